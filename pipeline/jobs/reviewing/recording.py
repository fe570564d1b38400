"""Bringing the stored reviews up to date, with all that follows from them. No report is made."""

from datetime import datetime

from pipeline.cases import open_for_adopted
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.reviewed import view_for
from pipeline.review.revisions.record import record_reviews
from pipeline.store.reviewing.reviews import StoredReview


def record(snapshot: Snapshot, period: Period, now: datetime) -> StoredReview:
    review = record_reviews(snapshot, period, now)
    open_for_adopted(view_for(snapshot, period), period, now)
    return review
