"""One fleet's oil uplifts, with a leak, and its maintenance tasks with their results."""

import numpy as np
import pandas as pd

from pipeline.stats.arrays import Floats

_FLEET, _OIL_FROM = "Q400", "2025-08"
_LEAK = ("ZZ-QAK", "2", "2025-12-12", 2.2)  # tail, engine, from when, and times the usual
# Task, title, chapter, category, interval in hours, and the share with a significant finding at that age.
_TASKS = [
    ("252100-01", "Inspect the seat tracks", "25", "7", 600, 0.006),
    ("262300-02", "Test the cargo fire bottle's circuit", "26", "8", 1200, 0.0),
    ("271000-03", "Check the aileron cables' tension", "27", "6", 900, 0.24),
    ("335100-01", "Clean the landing lights", "33", "9", 750, 0.085),
    ("521000-04", "Lubricate the passenger door", "52", "7", 3200, 0.0),
]
_FOUND = {"25": "Track corroded", "27": "Tension below the limit", "33": "Lens cracked"}


def uplifts(
    used: Floats,
    random: np.random.Generator,
    filling: float = 0.5,
    checked: float = 0.8,
    missed: float = 0.05,
) -> Floats:
    """The whole cans on record for each day, of an engine that `used` so many.

    It is `checked` on some days, and filled to within about `filling` cans. Some entries are `missed`.
    """
    cans, low = np.zeros(len(used)), 0.0
    errors, visits = random.normal(0, filling, len(used)), random.random(len(used)) < checked
    for day, amount in enumerate(used):
        low += amount
        if amount and visits[day]:
            cans[day] = max(round(low + errors[day] - 0.3), 0)
            low -= cans[day]
    return np.where(random.random(len(used)) < missed, 0, cans)


def oil_log(usage: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    logs = []
    for tail, days in usage[(usage["fleet"] == _FLEET) & (usage["date"] >= _OIL_FROM)].groupby("tail"):
        for position in "12":
            leaks = (days["date"] >= _LEAK[2]) & ((tail, position) == _LEAK[:2])
            rate = 0.25 * random.lognormal(0, 0.15) * np.where(leaks, _LEAK[3], 1)
            cans = uplifts(days["hours"].to_numpy() * rate, random).astype(int)
            own = days[["date", "tail"]].assign(position=position, quantity=cans, unit="qt")
            logs.append(own.assign(serial=f"PE{random.integers(10**5, 10**6)}")[cans > 0])
    return pd.concat(logs).sort_values(["date", "tail", "position"])


def task_list() -> pd.DataFrame:
    columns = ["task", "title", "ata", "category", "interval"]
    return pd.DataFrame([each[:-1] for each in _TASKS], columns=columns).assign(fleet=_FLEET, unit="hours")


def task_results(usage: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Most are done just before they fall due, and some early."""
    rows = []
    for tail, days in usage[usage["fleet"] == _FLEET].groupby("tail"):
        flown, dates = days["hours"].cumsum().to_numpy(), days["date"].to_numpy()
        for task, _, ata, _, interval, share in _TASKS:
            early = random.random(30) < 0.15
            ages = interval * np.where(early, random.uniform(0.4, 0.8, 30), random.uniform(0.9, 1, 30))
            done = np.searchsorted(flown, ages.cumsum())
            for day, age in zip(done[done < len(flown)], ages, strict=False):
                found = random.random() < 1 - (1 - share) ** ((age / interval) ** 2)
                said = ("significant", _FOUND[ata]) if found else ("none", "")
                rows.append((dates[day], tail, task, said[0], round(age), said[1]))
    columns = ["date", "tail", "task", "finding", "since", "description"]
    return pd.DataFrame(rows, columns=columns).sort_values(["date", "tail", "task"])
