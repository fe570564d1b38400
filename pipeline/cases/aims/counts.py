"""The events and exposure that an action is judged on, period by period."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeline.ata import chapter_of
from pipeline.cases.aims.aim import Aim
from pipeline.cases.aims.removals import removals_of
from pipeline.periods import Period
from pipeline.review.alerts.expectation import in_service, weights_of
from pipeline.review.alerts.in_service import rest_of_the_log
from pipeline.review.data.grid import row_in, summed
from pipeline.review.data.snapshot import SeriesKey, Snapshot, months_of, within
from pipeline.review.rates.figures import Figures
from pipeline.review.rates.matching import series_of
from pipeline.review.rates.series import Series
from pipeline.review.repeats.apart import stored_apart
from pipeline.stats.arrays import Floats
from pipeline.stats.detection import season
from pipeline.stats.detection.adjustment import log_factors
from pipeline.stats.thinning import thinned_to
from pipeline.store.reviewing.alerts import Alert

_COLUMNS = ("id", "kinds", "count", "ata", "section", "part", "source")


@dataclass(frozen=True)
class Counts:
    """A row for each of `tails`, or one for all, and a column for each period of `course`."""

    course: Figures  # one series, which says what periods are sound
    events: Floats
    exposure: Floats
    weights: Floats  # by period: the season, and how full the log is
    reference: float | None  # None where it must come from these counts before the rise
    tails: tuple[str, ...] = ()
    shared_out: bool = False  # some events or flying name no aircraft, and are spread over all


def counts_of_the_alert(snapshot: Snapshot, alert: Alert, course: Figures) -> Counts:
    """As the rule counted them. `course` is the alert's own series."""
    series, last = course.series, course.series.periods[-1]
    events = series.events
    if alert.in_service:
        events = in_service(series, stored_apart(snapshot, series.first, last), last)
    return Counts(
        course, events, series.exposure, weights_of(snapshot, alert, series.first, last), alert.baseline
    )


def counts_by_aircraft(
    snapshot: Snapshot, alert: Alert, aim: Aim, whole: Figures, embodied: Collection[str] = ()
) -> Counts:
    """`whole` is the series of the alert's fleet or operator, in all chapters.

    The reports of a chronic aircraft count, since they may be just what the action is to end.
    """
    series, target = whole.series, aim.inside(alert)
    first, last, group = series.first, series.periods[-1], SeriesKey(alert.fleet, alert.operator)
    months = months_of(first, last)
    usage = within(snapshot.exposure(first, last, alert.basis).of_tails, group)
    if alert.kind:
        counted = series.counted[",".join(group.by), alert.kind]
        events = snapshot.event_rows(
            months, group._replace(ata=target.ata, kind=alert.kind), columns=_COLUMNS
        )
        wanted = counted.covers(events) & (not target.part or np.asarray(events["part"] == target.part))
        events = events[wanted & (alert.kind in _dangerous(snapshot) or ~snapshot.found_in_checks(events))]
        usage = usage[counted.covers(usage)]
    else:
        events, recorded = removals_of(snapshot, alert, first, last)
        usage = usage[row_in(recorded[["operator", "month"]], usage) >= 0]
    seen = set(usage["tail"]) - {""} or set(snapshot.event_rows(months, group, columns=["count"])["tail"])
    tails = sorted({*seen, *events["tail"], *embodied, *target.tails} - {""}) or [""]

    def by_aircraft(rows: pd.DataFrame, column: str) -> Floats:
        """The last row is for those that name none."""
        row = pd.Index(tails).get_indexer(pd.Index(rows["tail"])) % (len(tails) + 1)
        period = rows["month"].to_numpy() // first.months - first.number
        return summed(row, period, rows[column], (len(tails) + 1, len(series.periods)))

    counts, flown = by_aircraft(events, "count"), by_aircraft(usage, "amount")[:-1]
    share = np.where(flown.any(axis=0), flown / flown.sum(axis=0).clip(1e-9), 1 / len(tails))
    exposure = share * np.nan_to_num(series.exposure[0])
    # An aircraft can have an event in a period without flying, which its fleet's rate counts too.
    loose = counts[-1] + (counts[:-1] * (share == 0)).sum(axis=0)
    own = np.isin(tails, target.tails or tails)
    is_own_series = alert.raised and target == Aim().inside(alert)
    same_chapter = alert.grounds and alert.raised and chapter_of(target.ata) == chapter_of(alert.ata)
    return Counts(
        whole,
        (counts[:-1] * (share > 0) + share * loose)[own],
        exposure[own],
        weights_of(snapshot, alert, first, last)
        if same_chapter or is_own_series
        else np.prod(learnt_weights(snapshot, replace(alert, ata=target.ata), first, last), axis=0),
        alert.baseline if is_own_series else None,
        tuple(np.array(tails)[own].tolist()),
        bool(target.tails or embodied)
        and bool(((counts[-1] > 0) | ~flown.any(axis=0))[series.sound[0]].any()),
    )


def learnt_weights(snapshot: Snapshot, alert: Alert, first: Period, last: Period) -> tuple[Floats, Floats]:
    """Where no rule has given them: the chapter's season before the rise, and how full the log is."""
    group, per_year = SeriesKey(alert.fleet, alert.operator), 12 // first.months
    numbers = np.arange(first.number, last.number + 1)
    seasons, fullness = np.ones((2, len(numbers)))
    if not alert.kind:
        return seasons, fullness
    series = series_of(snapshot, first, last, [*group.by, "ata"], [alert.kind], alert.basis, group)
    codes, (events, exposure) = series.key_columns["ata"], _sound(series)
    own = events[codes == chapter_of(alert.ata) if alert.ata else slice(None)].sum(axis=0)
    if (quiet := numbers < alert.began.number).any():
        alone = np.zeros(1, dtype=np.int64)
        harmonics, _ = season.season(own[None, quiet], exposure[None, quiet], alone, alone, per_year)
        seasons = season.factors(harmonics, numbers[quiet][-1] - numbers, per_year)[0]
    if alert.ata and np.isfinite(thinned_to(events[codes != ""], exposure, per_year)):
        rest = rest_of_the_log(events.sum(axis=0), own, exposure)
        fullness = log_factors(rest, float(np.nanmean(rest)))
    return seasons, fullness


def _sound(series: Series) -> tuple[Floats, Floats]:
    events = np.where(series.sound, series.events - series.check_events, 0.0)
    return events, np.where(series.sound, series.exposure, 0.0).max(axis=0, initial=0.0)


def _dangerous(snapshot: Snapshot) -> list[str]:
    return [name for name, kind in snapshot.settings.kinds.items() if kind.dangerous]
