"""What the reports of a review say, decided here so that rendering only formats it."""

from pipeline.briefing.audience import Gate, as_seen_by, briefing_for, sees
from pipeline.briefing.build import Briefing, briefing_of, changes_since_reported

__all__ = ["Briefing", "Gate", "as_seen_by", "briefing_for", "briefing_of", "changes_since_reported", "sees"]
