"""Judging periods one after another. Nothing is stored here."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.periods import Period
from pipeline.review.figures import Figures, confidence_of
from pipeline.review.grid import numbered, row_in
from pipeline.review.ledger import KEY, Ledger, SeriesKey
from pipeline.review.reviewed import reviewed_figures
from pipeline.settings import Settings
from pipeline.stats import detection
from pipeline.stats.arrays import Bools, Floats, Ints

STATES = {detection.CLEAR: "clear", detection.WATCH: "watch", detection.ALERT: "alert"}
_PERIODS_AT_ONCE = 48

Accepted = Mapping[Period, Collection[SeriesKey]]


@dataclass(frozen=True)
class Judged:
    """`verdicts` has a row for each series with data or a state; `memory` goes on to the next period."""

    period: Period
    verdicts: pd.DataFrame
    memory: pd.DataFrame


def no_memory() -> pd.DataFrame:
    return pd.DataFrame(columns=KEY, dtype="str").assign(**detection.fresh(0))


def evaluate(
    ledger: Ledger, first: Period, last: Period, memory: pd.DataFrame, accepted: Accepted, today: Period
) -> Iterator[Judged]:
    """Each period from `first` to `last`, given the memory that the period before `first` left."""
    for figures, periods in blocks(ledger, first, last):
        for period in periods:
            judged = judge(
                figures, period, memory, ledger.settings, accepted.get(period, ()), period >= today
            )
            memory = judged.memory
            yield judged


def blocks(ledger: Ledger, first: Period, last: Period) -> Iterator[tuple[Figures, list[Period]]]:
    """A long history in stretches, so that memory does not grow with it."""
    for offset in range(0, last.number - first.number + 1, _PERIODS_AT_ONCE):
        start = first + offset
        end = min(last, start + (_PERIODS_AT_ONCE - 1))
        ledger.forget()
        yield reviewed_figures(ledger, start, end), [start + n for n in range(end.number - start.number + 1)]


def judge(
    figures: Figures,
    period: Period,
    memory: pd.DataFrame,
    settings: Settings,
    accepted: Collection[SeriesKey] = (),
    unfinished: bool = False,
    rule: str | None = None,
) -> Judged:
    """One period's verdicts. `rule` replaces the rules that the settings choose."""
    column = period.number - figures.series.first.number
    remembered = row_in(memory[KEY], figures.series.keys)
    rows = np.flatnonzero(_followed(figures, column) | (remembered >= 0))
    table = figures.table(rows, np.full(len(rows), column), settings)
    table["provisional"] |= unfinished
    before = detection.fresh(len(rows))
    known = remembered[rows] >= 0
    for name in before.keys() & set(memory.columns):
        before[name][known] = memory[name].to_numpy(dtype=float)[remembered[rows][known]]

    rules = {kind: rule or _rule_name(settings, kind) for kind in table["kind"].unique()}
    is_accepted = pd.MultiIndex.from_frame(table[KEY]).isin(list(accepted)) if accepted else known & False
    after = detection.fresh(len(rows))
    answers = {name: np.zeros(len(rows)) for name in ("state", "span", "baseline", "level")}
    reasons = np.full(len(rows), "", dtype=object)
    for name in set(rules.values()):
        own = (table["kind"].map(rules) == name).to_numpy()
        evidence = _evidence(figures, rows[own], column, table[own], is_accepted[own])
        verdicts = detection.step(_rule(settings, name), evidence, {k: v[own] for k, v in before.items()})
        for field, values in answers.items():
            values[own] = getattr(verdicts, field)
        for field, values in after.items():
            values[own] = verdicts.memory[field]
        reasons[own] = verdicts.reason

    table = table.drop(columns="period").assign(
        state=pd.Series(answers["state"]).map(STATES).astype("str"),
        reason=pd.Series(reasons, dtype="str"),
        span=answers["span"].astype(np.int64),
        baseline=answers["baseline"] * table["per"],
        level=answers["level"] * table["per"],
    )
    changed = np.any([after[name] != values for name, values in detection.fresh(len(rows)).items()], axis=0)
    kept = figures.series.present[rows, column] | (answers["state"] != detection.CLEAR) | known
    return Judged(
        period, table[kept].sort_values(KEY, ignore_index=True), table[KEY].assign(**after)[changed]
    )


def _followed(figures: Figures, column: int) -> Bools:
    """A chapter or an aircraft is followed only while the rules can see an event of it."""
    series, window = figures.series, slice(max(0, column + 1 - detection.WINDOW), column + 1)
    detailed = ((series.keys["ata"] != "") | (series.keys["tail"] != "")).to_numpy()
    eventful, present = (series.events[:, window] > 0).any(axis=1), series.present[:, window].any(axis=1)
    return np.where(detailed, eventful, present)


def _evidence(
    figures: Figures, rows: Ints, column: int, table: pd.DataFrame, accepted: Bools
) -> detection.Evidence:
    series, window = figures.series, slice(max(0, column + 1 - detection.WINDOW), column + 1)

    def sound(values: Floats) -> Floats:
        seen = np.where(series.doubtful[rows, window], np.nan, values[rows, window])
        return np.pad(seen, ((0, 0), (detection.WINDOW - seen.shape[1], 0)), constant_values=np.nan)

    return detection.Evidence(
        events=sound(series.events),
        exposure=sound(series.exposure),
        reference=figures.references.rate[rows, column],
        required=figures.references.method[rows, column] == "requirement",
        provisional=table["provisional"].to_numpy(),
        accepted=accepted,
        pool=numbered(table, ["kind", "by"]),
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
