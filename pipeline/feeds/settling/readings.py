"""Which readings of one aircraft's counters are believed, and what each has gained since the one before."""

from typing import Annotated, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.columns import Columns
from pipeline.feeds.record_types.usage import CYCLES_IN_A_DAY, HOURS_IN_A_DAY
from pipeline.store.loading.derived import READING, Readings

MOST_IN_A_DAY = {"total_hours": HOURS_IN_A_DAY, "total_cycles": CYCLES_IN_A_DAY}
# Another meter takes two readings that agree to be believed; one alone is sooner a slip of the pen.
_COST_OF_A_SWAP = 1.5
_LEAST_JUMP = 24 * 31  # so that a column of each month's own flying never passes for a series of meters
_USED_METER, _NEW_METER = 100, 1 / 20  # or a fall from over that many to under this share of them

# `gap` counts the days before a reading of another meter whose flying is unknown.
Judged = Annotated[pd.DataFrame, Columns(*READING, "sound", "gap", "hours", "cycles", optional=["airframe"])]


def judged(readings: Readings) -> Judged:
    """In the order in which they were taken, with the `hours` and `cycles` that each sound one has gained."""
    readings = _in_order(readings)
    days = day_numbers(readings)
    sound, gap = np.ones(len(days), dtype=bool), np.zeros(len(days), dtype=int)
    for name, most in MOST_IN_A_DAY.items():
        known = np.flatnonzero(readings[name].notna().to_numpy() & sound)
        sound[known] = _agreeing(readings[name].to_numpy()[known], days[known], most)
    gains = {}
    for name, most in MOST_IN_A_DAY.items():
        known = np.flatnonzero(readings[name].notna().to_numpy() & sound)
        totals, waits = readings[name].to_numpy(dtype=float)[known], np.diff(days[known])
        steps = np.diff(totals)
        swapped = ~_possible(steps, waits, most)
        since_fitted = np.where((totals[1:] <= most) & (waits > 0), totals[1:], 0)
        gains[name.removeprefix("total_")] = gained = np.full(len(days), np.nan)
        gained[known[1:]] = np.where(swapped, np.where(waits <= 1, since_fitted, np.nan), steps)
        gap[known[1:]] = np.maximum(gap[known[1:]], waits * (swapped & (waits > 1)))
    return readings.assign(sound=sound, gap=gap, **gains)


def day_numbers(rows: pd.DataFrame) -> NDArray[np.int64]:
    return rows["day"].to_numpy().astype("datetime64[D]").astype(np.int64)


def _in_order(readings: Readings) -> Readings:
    """On the day of a swap, the old meter is read before the new one."""
    order = ["day", *MOST_IN_A_DAY, "id"]
    readings = readings.sort_values(order)
    if readings["day"].is_unique:
        return readings
    total = readings["total_hours"].fillna(readings["total_cycles"])
    day_before = total.groupby(readings["day"]).last().shift().reindex(readings["day"]).to_numpy()
    is_new = (total.to_numpy() < day_before) & _another_meter(day_before, total.to_numpy())
    return readings.assign(is_new=is_new).sort_values(["day", "is_new"], kind="stable").drop(columns="is_new")


def _possible(gains: Any, waits: Any, most: float) -> NDArray[np.bool_]:
    return np.asarray((gains >= 0) & (gains <= most * np.clip(waits, 1, None)))


def _another_meter(before: Any, after: Any) -> NDArray[np.bool_]:
    restarted = (before > _USED_METER) & (after < _NEW_METER * before)
    return np.asarray(restarted | (abs(after - before) > _LEAST_JUMP))


def _agreeing(totals: NDArray[np.float64], days: NDArray[np.int64], most: float) -> NDArray[np.bool_]:
    """The most readings that agree with each other, so that one slip of the pen costs one reading.

    Of two runs of equal length the earlier readings are believed.
    """
    if _possible(np.diff(totals), np.diff(days), most).all():
        return np.ones(len(days), dtype=bool)
    length, previous = np.ones(len(days)), np.full(len(days), -1)
    for at in range(1, len(days)):
        swapped = (length[:at] - _COST_OF_A_SWAP) * _another_meter(totals[:at], totals[at])
        reach = np.where(
            _possible(totals[at] - totals[:at], days[at] - days[:at], most), length[:at], swapped
        )
        if reach.max() > 0:
            previous[at], length[at] = reach.argmax(), reach.max() + 1
    sound, at = np.zeros(len(days), dtype=bool), int(length.argmax())
    while at >= 0:
        sound[at], at = True, previous[at]
    return sound
