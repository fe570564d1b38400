"""A reliability programme's figures for each fleet: its flying and its dispatch reliability."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from pipeline.periods import Period
from pipeline.review.data.grid import row_in
from pipeline.review.data.snapshot import Snapshot, months_of
from pipeline.review.rates.matching import series_of
from pipeline.store import totals

WINDOWS = (1, 3, 12)
_INTERRUPTIONS = ("delay", "cancellation")


@dataclass(frozen=True)
class Dispatch:
    """Over the last `window` periods; in `periods` of them all three counts are reported."""

    window: int
    periods: int
    departures: float
    delays: float
    cancellations: float
    reliability: float


@dataclass(frozen=True)
class Flying:
    """One fleet in the period reviewed. What the data do not give is NaN."""

    fleet: str
    operators: int
    aircraft: float
    hours: float
    cycles: float
    daily_hours: float  # for each aircraft that flew
    daily_cycles: float
    dispatch: dict[int, Dispatch]


def flying_of(snapshot: Snapshot, period: Period) -> list[Flying]:
    hours, cycles = (snapshot.exposure(period, period, basis) for basis in ("hours", "cycles"))
    groups = pd.concat([hours.of_groups, cycles.of_groups])
    days, dispatch = (period.last_day - period.first_day).days + 1, _dispatch(snapshot, period)
    found = []
    for fleet in sorted(groups["fleet"].unique()):
        whole = [each.of_groups.loc[each.of_groups["fleet"] == fleet, "amount"] for each in (hours, cycles)]
        tails = [
            rows[(rows["fleet"] == fleet) & (rows["tail"] != "") & (rows["amount"] > 0)]
            for rows in (hours.of_tails, cycles.of_tails)
        ]
        daily = [rows["amount"].sum() / (rows["tail"].nunique() * days or math.nan) for rows in tails]
        found.append(
            Flying(
                fleet=fleet,
                operators=groups.loc[groups["fleet"] == fleet, "operator"].nunique(),
                aircraft=pd.concat(tails)["tail"].nunique() or math.nan,
                hours=float(whole[0].sum(min_count=1)),
                cycles=float(whole[1].sum(min_count=1)),
                daily_hours=float(daily[0]),
                daily_cycles=float(daily[1]),
                dispatch=dispatch.get(fleet, {}),
            )
        )
    return found


def _dispatch(snapshot: Snapshot, period: Period) -> dict[str, dict[int, Dispatch]]:
    """Only operators and months with departures, delays and cancellations all reported take part."""
    first, programme = period - (max(WINDOWS) - 1), snapshot.settings.programme
    series = series_of(snapshot, first, period, ["fleet"], _INTERRUPTIONS, "cycles")
    delays, cancellations = (series.counted["fleet", kind] for kind in _INTERRUPTIONS)
    both = replace(delays, used=delays.used & cancellations.used)
    if not both.used.any():
        return {}
    fleets = series.keys[["fleet"]].drop_duplicates()
    sound = series.sound[: len(fleets)] & series.sound[len(fleets) :]

    def kept(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows[both.covers(rows)]
        rows = rows.assign(ago=period.number - rows["month"] // period.months)
        return rows[sound[row_in(fleets, rows), -1 - rows["ago"]]]

    kinds, months = snapshot.kinds_texts(_INTERRUPTIONS), months_of(first, period)
    events = kept(
        snapshot.names.shown(
            totals.interruptions(snapshot.connection, months, kinds, programme.delay_minutes)
        )
    )
    if programme.chargeable_causes is not None:
        causes = events["cause"].fillna("").str.casefold()
        events = events[causes.isin(["", *(cause.casefold() for cause in programme.chargeable_causes)])]
    # A flight that was delayed and then cancelled is one interruption.
    cancelled = events["kinds"].isin(snapshot.kinds_texts(["cancellation"]))
    late, lost = events[~cancelled & (events["short"] == 0)], events[cancelled]
    flights = kept(snapshot.exposure(first, period, "cycles").of_groups)

    found: dict[str, dict[int, Dispatch]] = {}
    for fleet in flights["fleet"].unique():
        for window in WINDOWS:
            own = [rows[(rows["fleet"] == fleet) & (rows["ago"] < window)] for rows in (flights, late, lost)]
            departures, counts = (
                float(own[0]["amount"].sum()),
                [float(rows["events"].sum()) for rows in own[1:]],
            )
            if departures >= max(sum(counts), 1):
                share = 1 - sum(counts) / departures
                figures = Dispatch(window, own[0]["ago"].nunique(), departures, counts[0], counts[1], share)
                found.setdefault(fleet, {})[window] = figures
    return found
