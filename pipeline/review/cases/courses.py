"""The series of single alerts, from well before their rise."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np

from pipeline.periods import Every, Period
from pipeline.review.alerts import key_of
from pipeline.review.excess import Rise, rises_of
from pipeline.review.figures import Figures, figures_of
from pipeline.review.ledger import Ledger, SeriesKey
from pipeline.review.matching import series_of
from pipeline.store import reviews
from pipeline.store.alerts import Alert

PERIODS_BEFORE = 24


def last_within(period: Period, every: Every) -> Period:
    """The last period of another length that is over when `period` is."""
    return Period.of_month(period.last_month + 1, every) - 1


def latest_reviewed(ledger: Ledger, now: datetime) -> Period:
    """The review, of any length, that reaches furthest. There is one wherever there is an alert."""
    reviewed = sorted(reviews.current(ledger.connection), key=lambda each: (each.last_month, -each.months))
    return min(reviewed[-1], ledger.settings.period_at(now, reviewed[-1].every))


def courses_of(ledger: Ledger, alerts: Sequence[Alert], period: Period) -> dict[int, Figures]:
    """By alert, its one series up to `period`. An alert whose data are no longer there has none."""
    courses = {}
    for every in {alert.opened.every for alert in alerts}:
        own, span = [alert for alert in alerts if alert.opened.every == every], ledger.span(every)
        last = last_within(period, every)
        if not span or last < span[0]:
            continue
        # One stretch for all, so that the ledger reads its totals once.
        first = min(last, max(span[0], min(alert.began for alert in own) - PERIODS_BEFORE))
        alike = defaultdict(list)
        for alert in (alert for alert in own if alert.kind in ledger.coverage.kinds):
            alike[tuple(key_of(alert).by), alert.basis].append(alert)
        for (by, basis), some in alike.items():
            kinds, fleets = sorted({alert.kind for alert in some}), {alert.fleet for alert in some}
            only = SeriesKey(fleet=fleets.pop() if len(fleets) == 1 else "")
            figures = figures_of(series_of(ledger, first, last, by, kinds, basis, only), ledger.settings)
            for alert in some:
                row = figures.series.row_of.get(key_of(alert))
                if row is not None and figures.series.sound[row].any():
                    courses[alert.id] = figures.take(np.array([row]))
    return courses


def rises_up_to(
    ledger: Ledger, alerts: Sequence[Alert], period: Period, courses: Mapping[int, Figures] | None = None
) -> list[Rise]:
    """Of alerts whose periods have the length of `period`. Their `courses`, if at hand, may run further."""
    known = courses_of(ledger, alerts, period) if courses is None else courses
    return rises_of(ledger, {alert: known[alert.id].series for alert in alerts if alert.id in known}, period)
