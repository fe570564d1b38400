"""The deferred defects, as they stood on the last day that the data speak of."""

from dataclasses import dataclass
from datetime import date, timedelta

from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.deferrals import Deferral, deferrals_between
from pipeline.service.context import Context
from pipeline.service.pages.warm import recalled


@dataclass(frozen=True)
class DeferralList:
    day: date
    items: list[Deferral]  # open ones first, and of those the longest overdue


def deferral_list(context: Context, *, everything: bool = False) -> DeferralList:
    """Those that are open, or were in the last year; with `everything`, older ones too."""
    today = context.now().astimezone(context.settings.zone).date()
    with context.reading() as snapshot:
        whole = recalled(context, "deferrals", lambda: _listed(snapshot, today))
    since = date.min if everything else whole.day - timedelta(365)
    return DeferralList(whole.day, [e for e in whole.items if e.open or (e.closed or e.raised) > since])


def _listed(snapshot: Snapshot, today: date) -> DeferralList:
    """Counted to today, every item of a list that was sent weeks ago would look overdue."""
    every = snapshot.settings.review.every
    period = span[1] if (span := snapshot.span(every)) else Period.of(today, every)
    days = [each.closed or each.raised for each in deferrals_between(snapshot, period, date.min, today)]
    day = min(today, max([period.last_day, *days]))
    items = sorted(deferrals_between(snapshot, period, date.min, day), key=lambda e: e.raised, reverse=True)
    return DeferralList(day, sorted(items, key=lambda each: (not each.open, -each.days_overdue * each.open)))
