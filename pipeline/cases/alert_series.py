"""The series of single alerts, from well before their rise."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from pipeline.cases.aims.removals import removal_series
from pipeline.periods import Every, Period
from pipeline.review.alerts.excess import Rise, rises_of
from pipeline.review.alerts.timeline import key_of
from pipeline.review.data.grid import summed
from pipeline.review.data.snapshot import SeriesKey, Snapshot, months_of
from pipeline.review.rates.figures import Figures, figures_of
from pipeline.review.rates.matching import series_of
from pipeline.store.reviewing import reviews
from pipeline.store.reviewing.alerts import Alert

PERIODS_BEFORE = 24


def last_within(period: Period, every: Every) -> Period:
    """The last period of another length that is over when `period` is."""
    return Period.of_month(period.last_month + 1, every) - 1


def latest_reviewed(snapshot: Snapshot, now: datetime) -> Period:
    """The review, of any length, that reaches furthest. Before the first, the last period with data."""
    reviewed = sorted(reviews.current(snapshot.connection), key=lambda each: (each.last_month, -each.months))
    every = snapshot.settings.review.every
    reviewed = reviewed or snapshot.periods(every) or [snapshot.settings.period_at(now, every)]
    return min(reviewed[-1], snapshot.settings.period_at(now, reviewed[-1].every))


def whole_of(alert: Alert) -> Alert:
    """On all chapters, parts and aircraft of its fleet or operator. Removals are always of one part."""
    return replace(alert, ata="", tail="", part="" if alert.kind else alert.part)


def series_of_alerts(snapshot: Snapshot, alerts: Sequence[Alert], period: Period) -> dict[int, Figures]:
    """By alert, its one series up to `period`. An alert whose data are no longer there has none."""
    by_alert = {}
    for every in {alert.opened.every for alert in alerts}:
        own, span = [alert for alert in alerts if alert.opened.every == every], snapshot.span(every)
        last = last_within(period, every)
        if not span or last < span[0]:
            continue
        # One stretch for all, so that the snapshot reads its totals once.
        first = min(last, max(span[0], min(alert.began for alert in own) - PERIODS_BEFORE))
        for alert in (alert for alert in own if alert.part and not alert.kind):
            if (removals := removal_series(snapshot, alert, first, last)).sound.any():
                by_alert[alert.id] = figures_of(removals, snapshot.settings)
        alike = defaultdict(list)
        for alert in (alert for alert in own if alert.kind in snapshot.coverage.kinds):
            alike[tuple(key_of(alert).by), alert.basis].append(alert)
        for (by, basis), some in alike.items():
            kinds, fleets = sorted({alert.kind for alert in some}), {alert.fleet for alert in some}
            only = SeriesKey(fleet=fleets.pop() if len(fleets) == 1 else "")
            figures = figures_of(series_of(snapshot, first, last, by, kinds, basis, only), snapshot.settings)
            for alert in some:
                row = figures.series.row_of.get(key_of(alert))
                if row is not None and figures.series.sound[row].any():
                    by_alert[alert.id] = _of_its_part(snapshot, alert, figures.take(np.array([row])))
    return by_alert


def _of_its_part(snapshot: Snapshot, alert: Alert, figures: Figures) -> Figures:
    if not alert.part:
        return figures
    series, key = figures.series, key_of(alert)
    rows = snapshot.event_rows(months_of(series.first, series.periods[-1]), key)
    rows = rows[(rows["part"] == alert.part) & series.counted[",".join(key.by), key.kind].covers(rows)]
    column = rows["month"].to_numpy() // series.first.months - series.first.number
    events, checks = (
        summed(0 * column, column, rows["count"] * wanted, (1, len(series.periods))) + 0 * series.events
        for wanted in (True, snapshot.found_in_checks(rows))
    )
    return figures_of(replace(series, events=events, check_events=checks), snapshot.settings)


def rises_up_to(
    snapshot: Snapshot, alerts: Sequence[Alert], period: Period, by_alert: Mapping[int, Figures] | None = None
) -> list[Rise]:
    """Of alerts whose periods have the length of `period`. Series given `by_alert` may run further."""
    known = series_of_alerts(snapshot, alerts, period) if by_alert is None else by_alert
    of_events = {alert: known[alert.id].series for alert in alerts if alert.id in known and alert.kind}
    return rises_of(snapshot, of_events, period)
