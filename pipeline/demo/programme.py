"""The simulated list of deferred defects, and the events of the engines."""

import numpy as np
import pandas as pd

from pipeline.demo.flying import LAST_DAY, in_heavy_check

# By chapter: the category of the MEL, and the days within which its defects are put right.
_DEFERRED = {"21": ("C", 9), "23": ("C", 8), "25": ("D", 60), "30": ("B", 3), "33": ("C", 9), "49": ("C", 10)}
_SHARE_DEFERRED, _LISTED_FROM = 0.3, "2024-10"
_FORGOTTEN = ("ZZ-QAD", "2025-12-11", "C", "49-11", "APU does not start")
# Kind, events per 1,000 hours, and what the log says.
_ENGINES = [
    ("engine_shutdown", 0.012, "Engine shut down in flight on low oil pressure"),
    ("engine_removal", 0.06, "Engine removed after a borescope inspection"),
]


def deferral_list(log: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Some of the defects that pilots reported. One has been forgotten."""
    rows = log[
        (log["source"] == "pilot") & (log["date"] >= _LISTED_FROM) & log["ata"].str[:2].isin(_DEFERRED)
    ]
    rows = rows[random.random(len(rows)) < _SHARE_DEFERRED].rename(columns={"date": "raised"})
    category, days = (
        rows["ata"].str[:2].map({k: each[at] for k, each in _DEFERRED.items()}) for at in (0, 1)
    )
    taken = random.integers(1, np.asarray(days, dtype=np.int64) + 1)
    closed = rows["raised"] + taken.astype("timedelta64[D]")
    rows = rows.assign(category=category, closed=closed.where(closed <= LAST_DAY))
    forgotten = pd.DataFrame([_FORGOTTEN], columns=["tail", "raised", "category", "ata", "description"])
    rows = pd.concat([rows, forgotten.astype({"raised": rows["raised"].dtype})]).sort_values(
        "raised", kind="stable"
    )
    rows["id"] = [f"D{number:04d}" for number in range(1, len(rows) + 1)]
    return rows[["tail", "raised", "category", "id", "ata", "closed", "description"]]


def engine_log(usage: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    flown = usage[~in_heavy_check(usage)]
    drawn = [
        flown.loc[random.random(len(flown)) < rate / 1000 * flown["hours"], ["date", "tail"]].assign(
            kind=kind, description=text
        )
        for kind, rate, text in _ENGINES
    ]
    return pd.concat(drawn).sort_values("date", kind="stable")
