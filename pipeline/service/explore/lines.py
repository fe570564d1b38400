"""The tables of a view: counts, with rates wherever there is flying to divide by."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeline.ata import chapter_of, code_of, is_section
from pipeline.periods import Period, periods_between
from pipeline.review.data.grid import by_kind
from pipeline.review.data.snapshot import LEVELS, SeriesKey, Snapshot
from pipeline.review.rates.figures import confidence_of, figures_of
from pipeline.review.rates.matching import series_of
from pipeline.review.rates.series import Series
from pipeline.service.explore.scope import ANY_KIND, Scope
from pipeline.stats.rates import rate
from pipeline.store.records.exploring import EventCounts

_PAIR = ["fleet", "operator"]  # which get their shown names together


@dataclass(frozen=True)
class Line:
    """`events` are all that were logged. The rate is of those that are `counted`, per the kind's `per`."""

    name: str  # empty where the log names none
    events: float  # NaN for a period in which the kind is not reported
    counted: float = math.nan
    exposure: float = math.nan
    basis: str = ""
    rate: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    doubtful: bool = False


@dataclass(frozen=True)
class Explored:
    scope: Scope  # with names as they are shown, and the usual values filled in
    total: Line
    rows: int  # that hold those events
    periods: list[Line]
    groups: list[Line]  # most events first


def explored(snapshot: Snapshot, scope: Scope, months: EventCounts, split: EventCounts) -> Explored:
    """`months` and `split` are the counts of its events, by month and by `columns_of` its split."""
    first = Period.parse(scope.start)
    logged = months.groupby(months["month"] // first.months)["events"].sum()
    periods = [
        Line(str(each), float(logged.get(each.number, 0)))
        for each in periods_between(first, Period.parse(scope.end))
    ]
    total, groups = Line("", float(months["events"].sum())), _counts(snapshot, split.copy(), scope.by)
    lines = {name: Line(name, number) for name, number in groups.items()}
    if scope.kind != ANY_KIND and not (scope.part or scope.serial or scope.words):
        whole = _series(snapshot, scope, "")
        if len(whole.keys) == 1:
            periods = list(_by_period(snapshot, scope, whole, periods))
            (total,) = _summed(snapshot, whole, [total])
        if scope.by in (*LEVELS, "section"):
            parts = _series(snapshot, scope, scope.by)
            names = parts.keys["ata" if scope.by == "section" else scope.by].tolist()
            names = [name if scope.by != "section" or is_section(name) else "" for name in names]
            own = [lines.get(name, Line(name, 0)) for name in names]
            rated = (line for line in _summed(snapshot, parts, own) if line.name)
            lines |= {
                line.name: line for line in rated if line.events > 0 or line.exposure > 0 or scope.by in _PAIR
            }
    ordered = sorted(lines.values(), key=lambda line: (not line.name, -np.nan_to_num(line.events), line.name))
    return Explored(scope, total, int(months["rows"].sum()), periods, ordered)


def columns_of(by: str) -> list[str]:
    """Those that a split is counted by."""
    return _PAIR if by in _PAIR else ["kinds" if by == "kind" else by] * bool(by)


def _counts(snapshot: Snapshot, rows: pd.DataFrame, by: str) -> dict[str, float]:
    if not by:
        return {}
    if by in _PAIR:
        rows = snapshot.names.shown(rows)
    elif by == "kind":
        rows = by_kind(rows)
    elif by == "tail":
        rows[by] = [snapshot.names.tails.get(key, key) for key in rows[by]]
    elif by == "section":
        rows[by] = [code_of("", digits) for digits in rows[by]]
    return {str(name): float(number) for name, number in rows.groupby(by)["events"].sum().items()}


def _series(snapshot: Snapshot, scope: Scope, split: str) -> Series:
    """The scope's own series, or one for each line of a split. They are matched as a review's are."""
    key = SeriesKey(scope.fleet, scope.operator, scope.ata, scope.tail)
    first, last, levels = Period.parse(scope.start), Period.parse(scope.end), [*key.by, split]
    series = series_of(
        snapshot, first, last, levels, [scope.kind], only=key._replace(ata=""), subset=scope.subset
    )
    if not scope.ata:
        return series
    codes = series.keys["ata"]
    own = np.asarray((codes if is_section(scope.ata) else codes.map(chapter_of)) == scope.ata, dtype=bool)
    if split or own.any():
        return series.take(own)
    # A chapter without an event has no series, but it was flown all the same.
    flown = _series(snapshot, replace(scope, ata=""), "")
    return replace(flown, events=flown.events * 0, keys=flown.keys.assign(ata=scope.ata, by="ata"))


def _by_period(snapshot: Snapshot, scope: Scope, series: Series, logged: list[Line]) -> Iterator[Line]:
    settings = snapshot.settings.without_stated_rates() if scope.subset else snapshot.settings
    found, basis = figures_of(series, settings).rate, series.keys["basis"].iloc[0]
    per = snapshot.settings.per(series.keys["kind"].iloc[0])
    for at, line in enumerate(logged):
        counted, exposure = float(series.events[0, at]), float(series.exposure[0, at])
        number = math.nan if math.isnan(counted) and not line.events else line.events
        observed, lower, upper = (
            float(each[0, at]) * per for each in (found.observed, found.lower, found.upper)
        )
        doubtful = bool(series.doubtful[0, at])
        yield Line(line.name, number, counted, exposure, basis, observed, lower, upper, doubtful)


def _summed(snapshot: Snapshot, series: Series, logged: list[Line]) -> Iterator[Line]:
    """Over the periods that have a sound rate."""
    sound, keys = series.sound, series.key_columns
    counted, exposure = (
        np.where(sound.any(axis=1), np.where(sound, each, 0).sum(axis=1), np.nan)
        for each in (series.events, series.exposure)
    )
    found, reported = rate(counted, exposure, confidence_of(snapshot.settings)), ~np.isnan(series.events)
    for at, line in enumerate(logged):
        per = snapshot.settings.per(keys["kind"][at])
        number = line.events if line.events or reported[at].any() else math.nan
        observed, lower, upper = (
            float(each[at]) * per for each in (found.observed, found.lower, found.upper)
        )
        sums = float(counted[at]), float(exposure[at])
        yield Line(line.name, number, *sums, keys["basis"][at], observed, lower, upper)
