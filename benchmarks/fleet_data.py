"""Simulated register, usage and event files of any size, for the benchmarks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

LAST_YEAR = 2024
KINDS = {
    "failure": 0.7,
    "delay": 0.2,
    "cancellation": 0.04,
    "incident": 0.03,
    "in_flight_damage": 0.02,
    "diversion": 0.00999,
    "accident": 0.00001,
}
THREE_KINDS = dict.fromkeys(("failure", "delay", "cancellation"), 1 / 3)
CHAPTERS = (21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 38, 49, 52, 53, 56, 72, 73, 79)
FLEETS, OPERATORS = 10, 20
_FINDINGS = ("leaking", "inoperative", "intermittent", "worn beyond limits", "fails its self-test")


@dataclass(frozen=True)
class FleetFiles:
    register: Path
    usage: Path
    events: Path

    @classmethod
    def within(cls, folder: Path) -> "FleetFiles":
        folder.mkdir(parents=True, exist_ok=True)
        return cls(*(folder / f"{name}.csv" for name in ("aircraft", "usage", "events")))


def write_fleet(
    folder: Path,
    aircraft: int,
    years: int,
    events: int,
    *,
    usage: bool = True,
    seed: int = 1,
    fleets: int = FLEETS,
    kinds: Mapping[str, float] = KINDS,
    december: FleetFiles | None = None,
) -> FleetFiles:
    """One usage row for each aircraft and day up to the end of LAST_YEAR, and `events` events in date order.

    Files are written a month at a time, so any size fits in memory. Without `usage` that file has no rows.
    The last month goes into the files of `december`, if there are any.
    """
    random, files = np.random.default_rng(seed), FleetFiles.within(folder)
    numbers = np.arange(aircraft)
    tails = np.array([f"SIM-{number:05d}" for number in numbers], dtype=object)
    register = {
        "tail": tails,
        "fleet": [f"Type {number % fleets + 1}" for number in numbers],
        "operator": [f"Operator {number + 1}" for number in random.integers(0, OPERATORS, aircraft)],
    }
    pd.DataFrame(register).to_csv(files.register, index=False)
    for each in filter(None, (files, december)):
        each.usage.write_text("date,tail,hours,cycles\n")
        each.events.write_text("id,date,tail,kind,ata,part,description\n")
    months = np.arange(f"{LAST_YEAR - years + 1}-01", f"{LAST_YEAR + 1}-01", dtype="datetime64[M]")
    lengths = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(int)
    written = 0
    for month, size in zip(months, random.multinomial(events, lengths / lengths.sum()), strict=True):
        days = np.arange(month, month + 1, dtype="datetime64[D]").astype(str).astype(object)
        into = december if december and month == months[-1] else files
        with into.usage.open("a") as flown, into.events.open("a") as logged:
            flown.writelines(_usage(random, days, tails) if usage else ())
            logged.writelines(_events(random, days, tails, range(written, written + size), kinds))
        written += size
    return files


def write_components(file: Path, aircraft: int, years: int, parts: int, seed: int = 1) -> None:
    """Each aircraft has one unit of `parts` part numbers of its type. Units wear out in about four years."""
    random, start = np.random.default_rng(seed), np.datetime64(f"{LAST_YEAR - years + 1}-01-01")
    place, fitted, serial = np.arange(aircraft * parts), np.zeros(aircraft * parts, dtype=int), 0
    file.write_text("part,serial,tail,installed,removed,reason,finding\n")
    while len(place):
        removed = fitted + 1 + (1600 * random.weibull(1.5, len(place))).astype(int)
        off, (number, part) = removed < 365 * years, np.divmod(place, parts)
        columns = {
            "part": [f"PN-{n % FLEETS + 1}-{p:03d}" for n, p in zip(number, part, strict=True)],
            "serial": [f"SN{serial + n:08d}" for n in range(len(place))],
            "tail": [f"SIM-{n:05d}" for n in number],
            "installed": (start + fitted).astype(str),
            "removed": np.where(off, (start + removed).astype(str), ""),
            "reason": np.where(off, "unscheduled", ""),
            "finding": np.where(off, "confirmed", ""),
        }
        pd.DataFrame(columns).to_csv(file, mode="a", header=False, index=False)
        place, fitted, serial = place[off], removed[off], serial + len(place)


def _usage(random: np.random.Generator, days: np.ndarray, tails: np.ndarray) -> Iterator[str]:
    cycles = random.integers(2, 7, len(days) * len(tails))
    hours = np.round(cycles * random.uniform(1.2, 2.4, len(cycles)), 2)
    columns = days.repeat(len(tails)), np.tile(tails, len(days)), hours, cycles
    return map("{},{},{},{}\n".format, *(column.tolist() for column in columns))


def _events(
    random: np.random.Generator, days: np.ndarray, tails: np.ndarray, ids: range, kinds: Mapping[str, float]
) -> Iterator[str]:
    size = len(ids)
    sections = random.choice(CHAPTERS, size) * 100 + random.integers(1, 6, size) * 10
    parts, findings, cards = (
        random.integers(1, 20, size),
        random.choice(_FINDINGS, size),
        random.integers(0, 10**6, size),
    )
    dates, aircraft = days[np.sort(random.choice(len(days), size))], random.choice(tails, size)
    named = random.choice(list(kinds), size, p=list(kinds.values()))
    columns = dates, aircraft, named, sections, parts, findings, cards
    line = 'EV{0:09d},{1},{2},{3},{4},PN-{4}-{5},"Unit {6}, see card {7}"\n'
    return map(line.format, ids, *(column.tolist() for column in columns))
