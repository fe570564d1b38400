"""Simulated components for the demo: a hydraulic pump that wears out, with one rogue unit, and tyres."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
import pandas as pd

PUMP, TYRE = "HP-4120", "MT-3415"

_PUMP_POSITIONS = ("ENG 1", "ENG 2")
_PUMP_SHAPE = 3.2
_PUMP_SCALE_YEARS = 1.6
_NO_FAULT_REMOVALS_A_YEAR = 0.1
_SHOP_DAYS = 35
# Before the end of the usage: the days on which the rogue pump is fitted. It stays on the last aircraft.
_ROGUE_FITTED = (290, 205, 130, 62, 12)
_ROGUE_DAYS_ON = 24

_TYRE_POSITIONS = ("MLG L OUT", "MLG L IN", "MLG R IN", "MLG R OUT")
_TYRE_DAYS = 540
_TREAD, _LEAST_TREAD = 12.0, 2.0
_TYRE_LIFE_DAYS = 170
_CHECK_DAYS = 14
_CUTS_PER_LIFE = 0.08

_COMPONENTS = ["part", "serial", "tail", "position", "installed", "removed", "reason", "finding"]
_MEASUREMENTS = ["part", "serial", "date", "parameter", "value"]

_SETTINGS = f"""\
[parts.{PUMP}]
name = "Hydraulic pump"
quantity = {len(_PUMP_POSITIONS)}
basis = "hours"

[parts.{TYRE}]
name = "Main tyre"
quantity = {len(_TYRE_POSITIONS)}
basis = "cycles"
renewed_by = "removal"

[parts.{TYRE}.parameters.tread]
unit = "mm"
nominal = {_TREAD}
limit_reading = {_LEAST_TREAD}
"""

Row = dict[str, object]


@dataclass(frozen=True)
class SimulatedComponents:
    """Two tables in the standard layouts, with days as text, and the `[parts]` settings for them."""

    components: pd.DataFrame
    measurements: pd.DataFrame
    settings: str


def simulate_components(
    usage: pd.DataFrame, random: np.random.Generator, pump_fleet: str, tyre_fleet: str
) -> SimulatedComponents:
    """`usage` has daily rows of date, tail, fleet, hours and cycles, over a year or more."""
    usage = usage.assign(date=pd.to_datetime(usage["date"]))
    pumps = _pumps(_running_totals(usage[usage["fleet"] == pump_fleet], "hours"), random)
    recent = usage[usage["date"] > usage["date"].max() - pd.Timedelta(days=_TYRE_DAYS)]
    tyres, treads = _tyres(_running_totals(recent[recent["fleet"] == tyre_fleet], "cycles"), random)
    return SimulatedComponents(
        pd.DataFrame([*pumps, *tyres], columns=_COMPONENTS).sort_values("installed", kind="stable"),
        pd.DataFrame(treads, columns=_MEASUREMENTS).sort_values("date", kind="stable"),
        _SETTINGS,
    )


def _running_totals(usage: pd.DataFrame, basis: str) -> pd.DataFrame:
    """A column for each aircraft and a row for each day; NaN before its first flight and after its last."""
    daily = usage.pivot_table(basis, "date", "tail", aggfunc="sum").asfreq("D")
    return (
        daily.cumsum().ffill(limit_area="inside").set_axis(pd.DatetimeIndex(daily.index).strftime("%Y-%m-%d"))
    )


def _pumps(hours: pd.DataFrame, random: np.random.Generator) -> Iterator[Row]:
    a_year = 365 * float(hours.diff().mean().mean())
    serials = (f"P{number}" for number in count(10_001))
    rogue, flying = next(serials), hours.columns[hours.iloc[-max(_ROGUE_FITTED) :].notna().all()]
    hosts = dict(zip(_ROGUE_FITTED, np.resize(random.permutation(flying), len(_ROGUE_FITTED)), strict=True))
    for tail in hours:
        flown = hours[tail].dropna()
        days, totals, end = list(flown.index), flown.to_numpy(), len(flown) - 1
        for position in _PUMP_POSITIONS:
            visits = [end - ago for ago, host in hosts.items() if host == tail and position == "ENG 1"]
            on = 0
            while on <= end:
                life = _PUMP_SCALE_YEARS * a_year * random.weibull(_PUMP_SHAPE)
                suspected = random.exponential(a_year / _NO_FAULT_REMOVALS_A_YEAR)
                serial, finding = next(serials), "confirmed" if life < suspected else "no fault found"
                off = max(int(np.searchsorted(totals, totals[on] + min(life, suspected))), on + 1)
                reason = "unscheduled"
                if visits and visits[0] == on:
                    serial, off, finding = rogue, visits.pop(0) + _ROGUE_DAYS_ON, "no fault found"
                elif visits and visits[0] <= off:
                    off, reason, finding = visits[0], "scheduled", ""
                if off > end - _SHOP_DAYS:
                    finding = ""
                yield _installation(PUMP, serial, str(tail), position, days, on, off, reason, finding)
                on = off


def _tyres(cycles: pd.DataFrame, random: np.random.Generator) -> tuple[list[Row], list[Row]]:
    """A tyre comes off at the check after which it would pass its limit, or earlier if it is cut."""
    life = _TYRE_LIFE_DAYS * float(cycles.diff().mean().mean())
    allowed, serials = _TREAD - _LEAST_TREAD, (f"T{number}" for number in count(20_001))
    tyres: list[Row] = []
    treads: list[Row] = []
    for tail in cycles:
        flown = cycles[tail].dropna()
        days, totals = list(flown.index), flown.to_numpy()
        checks = np.arange(random.integers(1, _CHECK_DAYS + 1), len(days), _CHECK_DAYS)
        for position in _TYRE_POSITIONS:
            on = int(random.integers(_TYRE_LIFE_DAYS))  # the records begin with each position's next change
            while on < len(days):
                serial, rate = next(serials), allowed / life * random.lognormal(0, 0.12)
                off = max(
                    int(np.searchsorted(totals, totals[on] + random.exponential(life / _CUTS_PER_LIFE))),
                    on + 1,
                )
                reason, finding, worn, before = "unscheduled", "confirmed", 0.0, on
                for day in checks[(checks > on) & (checks < off)].tolist():
                    landings, before = totals[day] - totals[before], day
                    worn += rate * landings + random.normal(0, 0.35 * np.sqrt(landings / life))
                    tread = round(min(_TREAD - worn, _TREAD), 1)
                    treads.append(
                        dict(zip(_MEASUREMENTS, (TYRE, serial, days[day], "tread", tread), strict=True))
                    )
                    if worn > allowed * (1 - _CHECK_DAYS / _TYRE_LIFE_DAYS):
                        off, reason, finding = day, "scheduled", ""
                        break
                tyres.append(_installation(TYRE, serial, str(tail), position, days, on, off, reason, finding))
                on = off
    return tyres, treads


def _installation(
    part: str, serial: str, tail: str, position: str, days: Sequence[str], on: int, off: int, *why: str
) -> Row:
    """A unit that would come off after the last of `days` is still fitted."""
    end = (days[off], *why) if off < len(days) else ()
    return dict(zip(_COMPONENTS, (part, serial, tail, position, days[on], *end), strict=False))
