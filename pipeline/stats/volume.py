"""Telling a quiet log from a missing one. Each array has a row for each log and a column for each month."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from pipeline.stats.arrays import Bools, Floats, Ints

_USUAL_OVER = 24
_LEAST_HISTORY = 3
_SURPRISE = 1e-6
_COLLAPSED_TO = 0.2
_CELLS_AT_ONCE = 10_000


def before_the_log_began(rows: Floats, events: Floats, flown: Bools, declared: Bools) -> Bools:
    """The months ahead of a log's first row, where that silence is too long to have been chance.

    If ten rows follow within a stretch as long as the silence, chance explains it once in 2¹⁰ times.
    A log that is declared to report needs more to be doubted: a hundred events, and rows in six months.
    """
    month = np.arange(rows.shape[1])
    first = (rows > 0).argmax(axis=1)[:, None]
    ahead = month < first
    following = ~ahead & (month < first + (flown & ahead).sum(axis=1, keepdims=True))
    lasting = ((events * following).sum(axis=1) >= 100) & ((rows > 0).sum(axis=1) >= 6)
    busy = ((rows * following).sum(axis=1) >= 10) & ~declared
    return np.asarray(ahead & (lasting | busy)[:, None])


def usual(values: Floats, months: int = _USUAL_OVER) -> Floats:
    """The median of the months before each, leaving out those that are NaN."""
    padded, medians = np.pad(values, ((0, 0), (months, 0)), constant_values=np.nan), np.empty(values.shape)
    step = max(1, _CELLS_AT_ONCE // max(values.shape[1], 1))
    for start in range(0, len(values), step):
        windows = np.sort(sliding_window_view(padded[start : start + step], months, axis=1)[:, :-1])
        known = months - np.isnan(windows).sum(axis=2, keepdims=True)
        low, high = (np.take_along_axis(windows, at, axis=2) for at in ((known - 1) // 2, known // 2))
        medians[start : start + step] = np.where(known >= _LEAST_HISTORY, (low + high) / 2, np.nan)[:, :, 0]
    return medians


def activity(exposure: Floats) -> Floats:
    """Each month's flying as a share of the usual, at most 1."""
    flown = np.where(exposure > 0, exposure, np.nan)
    return np.asarray(np.where(exposure > 0, np.fmin(flown / usual(flown), 1.0), 0.0))


def collapsed(rows: Floats, active: Floats) -> Bools:
    """Months with at most a fifth of the usual rows, which neither chance nor less flying explains."""
    expected = np.nan_to_num(usual(np.where(active > 0, rows, np.nan))) * active
    return np.asarray((rows <= _COLLAPSED_TO * expected) & (special.pdtr(rows, expected) < _SURPRISE))


def silent_for(rows: Floats, events: Floats, active: Floats, busy: float) -> Ints:
    """Months since a log's last row, where its usual volume is `busy` and makes that implausible; else 0."""
    month = np.arange(rows.shape[1])
    last = np.maximum.accumulate(np.where(rows > 0, month, -1), axis=1)
    at_last = np.maximum(last, 0)
    flown, began = np.where(active > 0, events, np.nan), np.minimum(at_last + 1, len(month) - 1)
    level, lately = (
        np.take_along_axis(np.nan_to_num(usual(flown, months)), began, axis=1)
        for months in (_USUAL_OVER, _LEAST_HISTORY)
    )
    so_far = active.cumsum(axis=1)
    expected = np.maximum(level, lately) * (so_far - np.take_along_axis(so_far, at_last, axis=1))
    return np.where((last >= 0) & (level >= busy) & (expected > -np.log(_SURPRISE)), month - last, 0)
