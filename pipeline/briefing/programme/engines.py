"""Engine shutdowns and removals over twelve months, per 1,000 engine hours."""

import math
from dataclasses import dataclass

import pandas as pd

from pipeline.periods import Period
from pipeline.review.data.snapshot import SeriesKey, Snapshot
from pipeline.review.rates.matching import series_of
from pipeline.settings.feeds import alias
from pipeline.settings.review import ENGINE_KINDS
from pipeline.store.records import deferrals

PER = 1000


@dataclass(frozen=True)
class EngineRate:
    """Over those `periods` of the last year that have a rate. Without a number of engines, `rate` is NaN."""

    fleet: str
    kind: str
    periods: int
    latest: float  # the events of the period reviewed
    events: float
    engine_hours: float
    rate: float


def engine_rates(snapshot: Snapshot, period: Period) -> list[EngineRate]:
    """For each fleet and kind that is reported."""
    kinds = [kind for kind in ENGINE_KINDS if kind in snapshot.coverage.usual_kinds]
    if not kinds:
        return []
    first = period - (12 // period.months - 1)
    series = series_of(snapshot, first, period, ["fleet"], kinds, "hours")
    flown = snapshot.exposure(first, period, "hours").of_groups
    flown = flown.assign(
        engine_hours=flown["amount"] * _engines(snapshot, flown),
        column=flown["month"] // period.months - first.number,
    )
    found = []
    for kind in kinds:
        counted = flown[series.counted["fleet", kind].covers(flown) & (flown["amount"] > 0)]
        for fleet, rows in counted.groupby("fleet"):
            row = series.row_of[SeriesKey(fleet=str(fleet), kind=kind)]
            sound, events = series.sound[row], series.events[row]
            if sound.any():
                hours = float(rows.loc[sound[rows["column"]], "engine_hours"].sum(skipna=False)) or math.nan
                total = float(events[sound].sum())
                found.append(
                    EngineRate(
                        str(fleet),
                        kind,
                        int(sound.sum()),
                        float(events[-1]),
                        total,
                        hours,
                        PER * total / hours,
                    )
                )
    return sorted(found, key=lambda each: each.fleet)


def _engines(snapshot: Snapshot, rows: pd.DataFrame) -> "pd.Series[float]":
    """Those of each row's aircraft; or of its fleet, if all for which the register says so have as many."""
    stated = deferrals.register(snapshot.connection).dropna(subset="engines")
    tails, aliases = snapshot.names.tails, snapshot.settings.aliases.fleet
    by_tail = {
        tails.get(tail, tail): number for tail, number in zip(stated["tail"], stated["engines"], strict=True)
    }
    fleets = stated["engines"].groupby(stated["fleet"].map(lambda fleet: alias(fleet, aliases)))
    by_fleet = fleets.first()[fleets.nunique() == 1].to_dict()
    return rows["tail"].map(by_tail).astype(float).fillna(rows["fleet"].map(by_fleet).astype(float))
