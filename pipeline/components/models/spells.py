"""Installations as lives: a row for each unbroken spell of a unit's service."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.components.findings import OldUnit
from pipeline.components.proposals import Fitted
from pipeline.stats import life

Labels = NDArray[np.str_]

_HALF_A_DAY = 0.5 / 30


def lives_of(rows: pd.DataFrame) -> life.Lives | None:
    """None if no unit has a known time in service."""
    sample = labelled_lives_of(rows, "mode")
    return sample[0] if sample else None


def labelled_lives_of(rows: pd.DataFrame, by: str) -> tuple[life.Lives, Labels] | None:
    """With each life's value in the column `by`. A unit that moves to another group enters that one late."""
    rows = rows[rows["watched_from"].notna()]
    moves = (rows[by] != rows[by].shift()).cumsum() * (by != "mode")
    spells = rows.assign(event=rows["failed"] & (rows["aged"] == 1), label=rows[by]).groupby(["spell", moves])
    last = ("age", "event", "monthly", "label")
    table = spells.agg({"watched_from": "first", "good_until": "max", **dict.fromkeys(last, "last")})
    entry, time, event = (table[name].to_numpy(float) for name in ("watched_from", "age", "event"))
    # A unit that fails on the day it is fitted must count, and needs an age above its entry to do so.
    at_once = entry + np.maximum(table["monthly"].to_numpy() * _HALF_A_DAY, 0.5)
    time = np.where(time > entry, time, np.where(event == 1, at_once, entry))
    if not (time > entry).any():
        return None
    after = np.minimum(table["good_until"].to_numpy(float), time)
    lives, kept = life.labelled_lives(time, event, 1, entry, after=after)
    return lives, table["label"].to_numpy(str)[kept]


def fitted_of(rows: pd.DataFrame) -> Fitted:
    """The units in service whose age is known."""
    unknown = int((rows["fitted"] & (rows["aged"] != 1)).sum())
    rows = rows[rows["fitted"] & (rows["aged"] == 1)]
    units = [OldUnit(*row) for row in rows[["serial", "tail", "position", "age"]].to_numpy().tolist()]
    return Fitted(
        rows["age"].to_numpy(float), np.ones(len(rows)), rows["monthly"].to_numpy(float), units, unknown
    )
