"""One review from end to end: its figures stored and its reports written, in one transaction."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from pipeline.periods import Every, Period
from pipeline.review.briefing import Briefing
from pipeline.review.ledger import Ledger
from pipeline.review.record import period_to_review, record_reviews
from pipeline.settings import Settings
from pipeline.store import Database, reviews
from pipeline.store.reviews import StoredReview


@dataclass(frozen=True)
class Published:
    review: StoredReview
    revised: list[Period]  # other periods, reported before, whose figures have now changed
    briefing: Briefing | None  # None without reports
    pages: dict[str, Path]  # by audience


def publish(
    database: Database,
    settings: Settings,
    period: Period | None = None,
    *,
    now: datetime,
    every: Every | None = None,
    report: bool = True,
) -> Published:
    """Review `period`, by default the last complete one with data."""
    with database.write("reviews") as connection:
        ledger = Ledger(connection, settings)
        period = period_to_review(
            ledger, period.every if period else every or settings.review.every, now, period
        )
        before = reviews.current(connection, period.every)
        review = record_reviews(ledger, period, now)
        after = reviews.current(connection, period.every)
        revised = [each for each, old in before.items() if old.reported_at and after[each].id != old.id]
        revised = [each for each in revised if each != period]
        if not report:
            return Published(review, revised, None, {})

        from pipeline.jobs.reports import make_reports  # Jinja and XlsxWriter are slow to load

        briefing, reports = make_reports(ledger, review, now)
        return Published(review, revised, briefing, {each.name: each.page for each in reports})
