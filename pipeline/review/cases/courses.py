"""The series of single alerts, from well before their rise."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from pipeline.periods import Every, Period
from pipeline.review.alerts import key_of
from pipeline.review.excess import Rise, rises_of
from pipeline.review.figures import Figures, figures_of
from pipeline.review.grouping import group_rises
from pipeline.review.ledger import Ledger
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
    return min(reviewed[-1], Period.of(now.astimezone(ledger.settings.zone).date(), reviewed[-1].every))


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
        for alert in own:
            key = key_of(alert)
            if alert.kind in ledger.coverage.kinds:
                series = series_of(ledger, first, last, key.by, [alert.kind], alert.basis, key)
                if np.any(series.sound):
                    courses[alert.id] = figures_of(series, ledger.settings)
    return courses


def findings_among(ledger: Ledger, alerts: Sequence[Alert], period: Period) -> list[list[Rise]]:
    """Their rises, grouped as the reports group them."""
    return group_rises(rises_up_to(ledger, alerts, period))


def rises_up_to(ledger: Ledger, alerts: Sequence[Alert], period: Period) -> list[Rise]:
    """Of alerts whose periods have the length of `period`."""
    courses = courses_of(ledger, alerts, period)
    return [
        rise
        for alert in alerts
        if alert.id in courses
        for rise in rises_of(ledger, courses[alert.id], [alert], period)
    ]
