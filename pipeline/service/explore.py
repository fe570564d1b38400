"""Looking into the events: from a fleet down to one serial number, and by the words of descriptions."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pipeline.ata import chapter_of, code_of, is_section, stored_as
from pipeline.errors import InputError
from pipeline.periods import Period, periods_between
from pipeline.review.data.events import Event, events_in
from pipeline.review.data.grid import by_kind
from pipeline.review.data.snapshot import LEVELS, SeriesKey, Snapshot, months_of
from pipeline.review.rates.figures import confidence_of, figures_of
from pipeline.review.rates.matching import series_of
from pipeline.review.rates.series import Series
from pipeline.service.arguments import choice_of, period_if_any
from pipeline.service.context import Context
from pipeline.stats.rates import rate
from pipeline.store import exploring
from pipeline.store.exploring import Picked

STEPS = ("fleet", "ata", "section", "tail", "part", "serial")  # each lies within the one before
SPLITS = ("fleet", "operator", *STEPS[1:], "kind")
ANY_KIND = "any"
_PAIR = ["fleet", "operator"]  # which get their shown names together
_USUAL_PERIODS, _MOST_WORDS = 12, 10


@dataclass(frozen=True)
class Scope:
    """Which events, and what to split them by. What is empty is left open, or takes its usual value."""

    start: str = ""
    end: str = ""
    kind: str = ""
    fleet: str = ""
    operator: str = ""
    ata: str = ""  # a chapter or a section
    tail: str = ""
    part: str = ""
    serial: str = ""
    words: str = ""
    by: str = ""

    @property
    def splits(self) -> list[str]:
        """Those that are still open."""
        fixed = vars(self) | {"section": is_section(self.ata), "kind": self.kind != ANY_KIND}
        return [level for level in SPLITS if not fixed[level]]

    def within(self, name: str) -> "Scope":
        """One step down, into a line of its split."""
        return replace(self, by="", **{"ata" if self.by == "section" else self.by: name})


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


@dataclass(frozen=True)
class Choices:
    periods: list[Period]
    kinds: list[str]
    fleets: list[str]
    operators: list[str]


def choices(context: Context) -> Choices:
    """What there is to explore. `periods` is empty while there are no data."""
    with context.reading() as snapshot:
        return snapshot.remembered("choices", lambda: _choices(snapshot))


def explore(context: Context, scope: Scope) -> Explored:
    """Counts by period and by group, with rates wherever there is flying to divide by."""
    with context.reading() as snapshot:
        scope = _settled(context, snapshot, scope)
        return snapshot.remembered(scope, lambda: _explored(snapshot, scope))


def events(context: Context, scope: Scope, *, skip: int = 0, most: int = 50) -> list[Event]:
    """The events themselves, newest first, each with its file and row."""
    with context.reading() as snapshot:
        picked, names = _picked(snapshot, _settled(context, snapshot, scope)), snapshot.names
        return events_in(names.shown(exploring.newest_events(snapshot.connection, picked, skip, most)))


def _choices(snapshot: Snapshot) -> Choices:
    if not (span := snapshot.span(snapshot.settings.review.every)):
        return Choices([], [], [], [])
    names = (sorted(set(snapshot.names.groups[f"shown_{level}"]) - {""}) for level in ("fleet", "operator"))
    return Choices(periods_between(*span), list(snapshot.coverage.kinds), *names)


def _settled(context: Context, snapshot: Snapshot, typed: Scope) -> Scope:
    every = context.settings.review.every
    if not (span := snapshot.span(every)):
        raise InputError(snapshot.too_coarse(every) or "There are no data yet. Load a file first.")
    start, end = period_if_any(typed.start), period_if_any(typed.end)
    last = Period.of_month(end.last_month, every) if end else span[1]
    first = Period.of_month(start.first_month, every) if start else min(last, span[1]) - (_USUAL_PERIODS - 1)
    if start and end and first > last:
        raise InputError(f"The first period, {start}, is after the last, {end}. Swap them.")
    first, last = max(first, span[0]), min(last, span[1])
    if first > last:
        raise InputError(f"The data run from {span[0]} to {span[1]}. Choose periods among those.")
    given = {name: " ".join(text.split()) for name, text in vars(typed).items()}
    given |= {level: snapshot.names.find(level, given[level]) for level in LEVELS if given[level]}
    logged = [kind for kind in snapshot.coverage.kinds if snapshot.kinds_texts([kind])]
    kind = typed.kind or (ANY_KIND if typed.words or typed.serial or not logged else logged[0])
    given |= {
        "start": str(first),
        "end": str(last),
        "kind": kind if kind == ANY_KIND else snapshot.kind(kind),
    }
    scope = Scope(**given)
    if scope.by and (asked := choice_of(scope.by, SPLITS)) in scope.splits:
        return replace(scope, by=asked)
    return replace(scope, by=next((step for step in STEPS if step in scope.splits), ""))


def _picked(snapshot: Snapshot, scope: Scope) -> Picked:
    groups, among = snapshot.names.groups, dict[str, list[str]]()
    for level in ("fleet", "operator"):
        groups = groups[groups[f"shown_{level}"] == name] if (name := getattr(scope, level)) else groups
    if scope.ata:
        column, code = stored_as(scope.ata)
        among[column] = [code]
    if scope.tail:
        among["tail"] = snapshot.names.stored("tail", scope.tail)
    if scope.kind != ANY_KIND:
        among["kinds"] = snapshot.kinds_texts([scope.kind])
    words = [phrase or word for phrase, word in re.findall(r'"([^"]+)"|([^\s"]+)', scope.words)]
    if len(words) > _MOST_WORDS or len(scope.words) > 200:
        raise InputError(f"Search for {_MOST_WORDS} words at most.")
    return Picked(
        months_of(Period.parse(scope.start), Period.parse(scope.end)),
        list(zip(groups["fleet"], groups["operator"], strict=True))
        if scope.fleet or scope.operator
        else None,
        among,
        {name: getattr(scope, name) for name in ("part", "serial") if getattr(scope, name)},
        words,
    )


def _explored(snapshot: Snapshot, scope: Scope) -> Explored:
    picked, first = _picked(snapshot, scope), Period.parse(scope.start)
    months = snapshot.remembered(
        ("months", replace(scope, by="")),
        lambda: exploring.event_counts(snapshot.connection, picked, ["month"]),
    )
    logged = months.groupby(months["month"] // first.months)["events"].sum()
    periods = [
        Line(str(each), float(logged.get(each.number, 0)))
        for each in periods_between(first, Period.parse(scope.end))
    ]
    total, groups = Line("", float(months["events"].sum())), _counts(snapshot, picked, scope.by)
    lines = {name: Line(name, number) for name, number in groups.items()}
    if scope.kind != ANY_KIND and not (scope.part or scope.serial or scope.words):
        whole = _series(snapshot, scope, "")
        if len(whole.keys) == 1:
            periods = list(_by_period(snapshot, whole, periods))
            (total,) = _summed(snapshot, whole, [total])
        if scope.by in (*LEVELS, "section"):
            split = _series(snapshot, scope, scope.by)
            names = split.keys["ata" if scope.by == "section" else scope.by].tolist()
            names = [name if scope.by != "section" or is_section(name) else "" for name in names]
            own = [lines.get(name, Line(name, 0)) for name in names]
            rated = (line for line in _summed(snapshot, split, own) if line.name)
            lines |= {
                line.name: line for line in rated if line.events > 0 or line.exposure > 0 or scope.by in _PAIR
            }
    ordered = sorted(lines.values(), key=lambda line: (not line.name, -np.nan_to_num(line.events), line.name))
    return Explored(scope, total, int(months["rows"].sum()), periods, ordered)


def _counts(snapshot: Snapshot, picked: Picked, by: str) -> dict[str, float]:
    if not by:
        return {}
    columns = _PAIR if by in _PAIR else ["kinds" if by == "kind" else by]
    rows = exploring.event_counts(snapshot.connection, picked, columns)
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
    series = series_of(snapshot, first, last, levels, [scope.kind], only=key._replace(ata=""))
    if not scope.ata:
        return series
    codes = series.keys["ata"]
    own = np.asarray((codes if is_section(scope.ata) else codes.map(chapter_of)) == scope.ata, dtype=bool)
    if split or own.any():
        return series.take(own)
    # A chapter without an event has no series, but it was flown all the same.
    flown = _series(snapshot, replace(scope, ata=""), "")
    return replace(flown, events=flown.events * 0, keys=flown.keys.assign(ata=scope.ata, by="ata"))


def _by_period(snapshot: Snapshot, series: Series, logged: list[Line]) -> Iterator[Line]:
    found, basis = figures_of(series, snapshot.settings).rate, series.keys["basis"].iloc[0]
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
