"""Judging periods one after another. Nothing is stored here."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from pipeline.periods import Period, periods_between
from pipeline.review.alerts.state import State
from pipeline.review.data.snapshot import KEY, SeriesKey, Snapshot
from pipeline.review.rates.figures import Figures, Table, confidence_of
from pipeline.review.rates.reviewed import reviewed_figures
from pipeline.review.rates.series import Series
from pipeline.settings import Settings
from pipeline.stats import detection
from pipeline.stats.arrays import Bools, Floats, Ints

STATES = {detection.CLEAR: State.CLEAR, detection.WATCH: State.WATCH, detection.ALERT: State.ALERT}
_PERIODS_AT_ONCE = 48

Accepted = Mapping[Period, Collection[SeriesKey]]


@dataclass(frozen=True)
class Judged:
    """`verdicts` has a row for each series with data or a state; `memory` goes on to the next period."""

    period: Period
    verdicts: Table
    memory: Table


def no_memory() -> Table:
    return {name: np.empty(0, dtype=object) for name in KEY}


def evaluate(
    snapshot: Snapshot, first: Period, last: Period, memory: Table, accepted: Accepted, today: Period
) -> Iterator[Judged]:
    """Each period from `first` to `last`, given the memory that the period before `first` left."""
    for figures, periods in blocks(snapshot, first, last):
        for period in periods:
            judged = judge(
                figures, period, memory, snapshot.settings, accepted.get(period, ()), period >= today
            )
            memory = judged.memory
            yield judged


def blocks(snapshot: Snapshot, first: Period, last: Period) -> Iterator[tuple[Figures, list[Period]]]:
    """A long history in stretches, so that memory does not grow with it."""
    for offset in range(0, last.number - first.number + 1, _PERIODS_AT_ONCE):
        start = first + offset
        end = min(last, start + (_PERIODS_AT_ONCE - 1))
        snapshot.forget()
        yield reviewed_figures(snapshot, start, end), periods_between(start, end)


def judge(
    figures: Figures,
    period: Period,
    memory: Table,
    settings: Settings,
    accepted: Collection[SeriesKey] = (),
    unfinished: bool = False,
    rule: str | None = None,
) -> Judged:
    """One period's verdicts. `rule` replaces the rules that the settings choose."""
    series, column = figures.series, period.number - figures.series.first.number
    remembered = np.full(len(series.keys), -1)
    for at, key in enumerate(keys_of(memory)):
        if key in series.row_of:
            remembered[series.row_of[key]] = at
    rows = np.flatnonzero(_followed(series, column) | (remembered >= 0))
    known, before, after = remembered[rows] >= 0, detection.fresh(len(rows)), detection.fresh(len(rows))
    for name in before.keys() & memory.keys():
        before[name][known] = memory[name][remembered[rows[known]]]
    table = figures.cells(rows, np.full(len(rows), column), settings)
    table["provisional"] |= unfinished

    rules = {kind: rule or _rule_name(settings, kind) for kind in set(table["kind"])}
    is_accepted = np.isin(rows, [series.row_of.get(key, -1) for key in accepted])
    answers: Table = {name: np.zeros(len(rows)) for name in ("state", "span", "baseline", "level")}
    answers["reason"] = np.empty(len(rows), dtype=object)
    for name in set(rules.values()):
        own = np.array([rules[kind] == name for kind in table["kind"]])
        evidence = _evidence(figures, rows[own], column, table["provisional"][own], is_accepted[own])
        verdicts = detection.step(_rule(settings, name), evidence, _rows(before, own))
        for field, values in answers.items():
            values[own] = getattr(verdicts, field)
        for field, values in after.items():
            values[own] = verdicts.memory[field]

    table |= answers | {name: answers[name] * table["per"] for name in ("baseline", "level")}
    table["state"] = np.array([STATES[int(state)] for state in answers["state"]], dtype=object)
    kept = series.present[rows, column] | (answers["state"] != detection.CLEAR) | known
    changed = np.any([after[name] != values for name, values in detection.fresh(len(rows)).items()], axis=0)
    return Judged(period, _rows(table, kept), _rows({name: table[name] for name in KEY} | after, changed))


def keys_of(table: Table) -> list[SeriesKey]:
    return list(map(SeriesKey._make, zip(*(table[name] for name in KEY), strict=True)))


def _rows(table: Table, wanted: Bools) -> Table:
    return {name: values[wanted] for name, values in table.items()}


def _window(column: int) -> slice:
    return slice(max(0, column + 1 - detection.WINDOW), column + 1)


def _followed(series: Series, column: int) -> Bools:
    """A chapter or an aircraft is followed only while the rules can see an event of it."""
    eventful = (series.events[:, _window(column)] > 0).any(axis=1)
    return np.where(series.detailed, eventful, series.present[:, _window(column)].any(axis=1))


def _evidence(
    figures: Figures, rows: Ints, column: int, provisional: Bools, accepted: Bools
) -> detection.Evidence:
    series, at = figures.series, (rows, _window(column))

    def sound(values: Floats) -> Floats:
        seen = np.where(series.doubtful[at], np.nan, values[at])
        return np.pad(seen, ((0, 0), (detection.WINDOW - seen.shape[1], 0)), constant_values=np.nan)

    return detection.Evidence(
        events=sound(series.events),
        exposure=sound(series.exposure),
        reference=figures.references.rate[rows, column],
        required=figures.references.method[rows, column] == "requirement",
        provisional=provisional,
        accepted=accepted,
        pool=series.pools[rows],
    )


def _rule_name(settings: Settings, kind: str) -> str:
    return (kind in settings.kinds and settings.kinds[kind].rule) or settings.alerts.rule


def _rule(settings: Settings, name: str) -> detection.Rule:
    alerts = settings.alerts
    return detection.Rule(
        name=name,
        false_per_1000=alerts.false_per_1000,
        confidence=confidence_of(settings),
        sigmas=alerts.sigmas,
        sample_sd=alerts.sd == "sample",
        three_period=alerts.three_period,
        poisson_confidence=alerts.poisson_confidence,
    )
