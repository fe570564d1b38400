"""Data quality, as `status` and the experts' report show it."""

from pipeline.review.quality.gaps import NOT_ARRIVED, set_aside_notes
from pipeline.review.quality.note import Note, months_text
from pipeline.review.quality.survey import FeedCover, Quality, quality_of

__all__ = ["NOT_ARRIVED", "FeedCover", "Note", "Quality", "months_text", "quality_of", "set_aside_notes"]
