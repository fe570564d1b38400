"""Simulated register, usage and event files of any size, for the benchmarks."""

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
CHAPTERS = (21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 38, 49, 52, 53, 56, 72, 73, 79)
FLEETS, OPERATORS = 10, 20
_FINDINGS = ("leaking", "inoperative", "intermittent", "worn beyond limits", "fails its self-test")


@dataclass(frozen=True)
class FleetFiles:
    register: Path
    usage: Path
    events: Path


def write_fleet(
    folder: Path, aircraft: int, years: int, events: int, *, usage: bool = True, seed: int = 1
) -> FleetFiles:
    """One usage row for each aircraft and day up to the end of LAST_YEAR, and `events` events in date order.

    Files are written a month at a time, so any size fits in memory. Without `usage` that file has no rows.
    """
    random = np.random.default_rng(seed)
    folder.mkdir(parents=True, exist_ok=True)
    files = FleetFiles(*(folder / f"{name}.csv" for name in ("aircraft", "usage", "events")))
    numbers = np.arange(aircraft)
    tails = np.array([f"SIM-{number:05d}" for number in numbers])
    register = {
        "tail": tails,
        "fleet": [f"Type {number % FLEETS + 1}" for number in numbers],
        "operator": [f"Operator {number + 1}" for number in random.integers(0, OPERATORS, aircraft)],
    }
    pd.DataFrame(register).to_csv(files.register, index=False)
    files.usage.write_text("date,tail,hours,cycles\n")
    files.events.write_text("id,date,tail,kind,ata,part,description\n")
    months = np.arange(f"{LAST_YEAR - years + 1}-01", f"{LAST_YEAR + 1}-01", dtype="datetime64[M]")
    lengths = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(int)
    written = 0
    for month, size in zip(months, random.multinomial(events, lengths / lengths.sum()), strict=True):
        days = np.arange(month, month + 1, dtype="datetime64[D]").astype(str)
        if usage:
            _usage(random, days, tails).to_csv(files.usage, mode="a", header=False, index=False)
        _events(random, days, tails, written, size).to_csv(files.events, mode="a", header=False, index=False)
        written += size
    return files


def _usage(random: np.random.Generator, days: np.ndarray, tails: np.ndarray) -> pd.DataFrame:
    cycles = random.integers(2, 7, len(days) * len(tails))
    hours = np.round(cycles * random.uniform(1.2, 2.4, len(cycles)), 2)
    return pd.DataFrame(
        {"date": days.repeat(len(tails)), "tail": np.tile(tails, len(days)), "hours": hours, "cycles": cycles}
    )


def _events(
    random: np.random.Generator, days: np.ndarray, tails: np.ndarray, first: int, size: int
) -> pd.DataFrame:
    sections = random.choice(CHAPTERS, size) * 100 + random.integers(1, 6, size) * 10
    parts = [f"PN-{section}-{n}" for section, n in zip(sections, random.integers(1, 20, size), strict=True)]
    findings, cards = random.choice(_FINDINGS, size), random.integers(0, 10**6, size)
    columns = {
        "id": [f"EV{number:09d}" for number in range(first, first + size)],
        "date": np.sort(random.choice(days, size)),
        "tail": random.choice(tails, size),
        "kind": random.choice(list(KINDS), size, p=list(KINDS.values())),
        "ata": sections,
        "part": parts,
        "description": [
            f"Unit {found}, see card {card}" for found, card in zip(findings, cards, strict=True)
        ],
    }
    return pd.DataFrame(columns)
