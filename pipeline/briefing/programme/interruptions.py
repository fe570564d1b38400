"""Dispatch reliability, and what drives the delays and cancellations that count against it."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from pipeline.periods import Period
from pipeline.review.data.grid import row_in
from pipeline.review.data.snapshot import Snapshot, months_of
from pipeline.review.rates.matching import series_of
from pipeline.store.records import totals

WINDOWS = (1, 3, 12)
COURSE = 13  # periods, so that a month stands beside the same one a year before
_KINDS = ("delay", "cancellation")
_SUMS = ["delays", "minutes", "timed", "cancellations"]


@dataclass(frozen=True)
class Dispatch:
    """Over `window` periods; in `periods` of them all three counts are reported."""

    window: int
    periods: int
    departures: float
    delays: float
    cancellations: float
    reliability: float


@dataclass(frozen=True)
class Toll:
    """`minutes` are those of the delays that are `timed`."""

    delays: float
    minutes: float
    timed: float
    cancellations: float


@dataclass(frozen=True)
class Driver:
    """A chapter, or else a cause. With neither, it stands for the events that name none."""

    ata: str
    cause: str
    now: Toll
    year: Toll


@dataclass(frozen=True)
class Drivers:
    """Those with the most interruptions in the period come first; `year` ends with it."""

    fleet: str
    by_chapter: bool
    rows: list[Driver]
    now: Toll
    year: Toll


@dataclass(frozen=True)
class Interruptions:
    """Rows have `ago`, in periods. A fleet that has `flights` has only the `events` of that flying."""

    period: Period
    events: pd.DataFrame = field(default_factory=pd.DataFrame)
    flights: pd.DataFrame = field(default_factory=pd.DataFrame)

    @classmethod
    def of(cls, snapshot: Snapshot, period: Period) -> Self:
        """Only operators and months with departures, delays and cancellations all reported have flights."""
        first = period - (COURSE - 1)
        series = series_of(snapshot, first, period, ["fleet"], _KINDS, "cycles")
        delays, cancellations = (series.counted["fleet", kind] for kind in _KINDS)
        both = replace(delays, used=delays.used & cancellations.used)
        fleets = series.keys[["fleet"]].drop_duplicates()
        sound = series.sound[: len(fleets)] & series.sound[len(fleets) :]
        events, flights = (
            rows.assign(ago=period.number - rows["month"] // period.months)
            for rows in (
                _charged(snapshot, first, period),
                snapshot.exposure(first, period, "cycles").of_groups,
            )
        )

        def counts(rows: pd.DataFrame) -> np.ndarray:
            covered = both.covers(rows)
            own = rows[covered]
            covered[covered] = sound[row_in(fleets, own), -1 - own["ago"].to_numpy()]
            return covered

        flights = flights[counts(flights)]
        return cls(period, events[counts(events) | ~events["fleet"].isin(flights["fleet"])], flights)

    def dispatch(self) -> dict[str, tuple[dict[int, Dispatch], tuple[Dispatch | None, ...]]]:
        """By fleet: over each window, and for each single period, the oldest first."""
        departures = self.flights.groupby(["fleet", "ago"])["amount"].sum().rename("departures").to_frame()
        table = departures.join(self.events.groupby(["fleet", "ago"])[["delays", "cancellations"]].sum())
        found = {}
        for fleet, rows in table.fillna(0).groupby("fleet"):
            own = dict(zip(rows.index.get_level_values("ago"), rows.to_numpy(dtype=float), strict=True))
            windows = {window: _dispatch(own, range(window)) for window in WINDOWS}
            course = tuple(_dispatch(own, [ago]) for ago in reversed(range(COURSE)))
            found[str(fleet)] = {window: each for window, each in windows.items() if each}, course
        return found

    def drivers(self) -> list[Drivers]:
        """By chapter where at least half of a fleet's interruptions have one, or none has a cause."""
        found = []
        recent = self.events[self.events["ago"] < 12 // self.period.months]
        for fleet, rows in recent.groupby("fleet"):
            number = rows["delays"] + rows["cancellations"]
            coded, worded = (number[rows[name] != ""].sum() for name in ("ata", "cause"))
            if not coded + worded:
                continue
            by_chapter = bool(2 * coded >= number.sum() or not worded)
            name = "ata" if by_chapter else "cause"
            year = rows.groupby(name)[_SUMS].sum()
            now = rows[rows["ago"] == 0].groupby(name)[_SUMS].sum().reindex(year.index, fill_value=0)
            drivers = [
                Driver(key * by_chapter, key * (not by_chapter), Toll(*latest), Toll(*whole))
                for key, latest, whole in zip(
                    year.index, now.to_numpy().tolist(), year.to_numpy().tolist(), strict=True
                )
            ]
            drivers.sort(key=lambda each: (not (each.ata or each.cause), *_rank(each.now), *_rank(each.year)))
            found.append(Drivers(str(fleet), by_chapter, drivers, Toll(*now.sum()), Toll(*year.sum())))
        return found


def _charged(snapshot: Snapshot, first: Period, last: Period) -> pd.DataFrame:
    programme, kinds = snapshot.settings.programme, snapshot.kinds_texts(_KINDS)
    rows = totals.interruptions(snapshot.connection, months_of(first, last), kinds, programme.delay_minutes)
    rows = snapshot.names.shown(rows[rows["grain"] <= last.months])
    if programme.chargeable_causes is not None:
        rows = rows[rows["cause"].str.casefold().isin(["", *map(str.casefold, programme.chargeable_causes)])]
    # A flight that was delayed and then cancelled is one interruption.
    cancelled = rows["kinds"].isin(snapshot.kinds_texts(["cancellation"]))
    late = ~cancelled & (rows["short"] == 0)
    rows = rows.assign(
        delays=rows["events"].astype(float) * late,
        minutes=rows["minutes"].fillna(0) * late,
        timed=rows["timed"].astype(float) * late,
        cancellations=rows["events"].astype(float) * cancelled,
    )
    return rows[rows["delays"] + rows["cancellations"] > 0]


def _dispatch(counts: dict[int, np.ndarray], agos: Collection[int]) -> Dispatch | None:
    known = [counts[ago] for ago in agos if ago in counts]
    departures, delays, cancellations = (math.fsum(each[at] for each in known) for at in range(3))
    if departures < max(delays + cancellations, 1):
        return None
    share = 1 - (delays + cancellations) / departures
    return Dispatch(len(agos), len(known), departures, delays, cancellations, share)


def _rank(toll: Toll) -> tuple[float, float]:
    return -toll.delays - toll.cancellations, -toll.minutes
