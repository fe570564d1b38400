"""An engine's oil consumption, held against its own past.

The oil added over several uplifts is what was used, plus the errors of two fillings: the one before them
and the last. So a sum is no noisier than a single uplift, and a rise is a sum that exceeds RISE times the
usual consumption by more than such errors can.
"""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import Floats
from pipeline.stats.validation import known

USUAL_HOURS = 1000
LEAST_USUAL = (80, 6)  # hours, and uplifts
RECENT = (50, 4)
LEAST_RECENT = (20, 3)
RISE, BACK = 1.4, 1.2  # times the usual consumption
_ERRORS = 2.5
_SHORTEST_RISE, _LONGEST_RISE = 10, 400  # hours


@dataclass(frozen=True)
class Consumption:
    """Rates per hour, as of the last uplift. The two indexes are of uplifts."""

    recent: float | None
    usual: float | None
    recent_from: int
    rising_from: int | None
    course: Floats  # the recent consumption at each uplift, or NaN
    rises: int  # in all its past


def consumption(oil: Floats, hours: Floats, least_hours: float = 0) -> Consumption:
    """Each uplift with the hours since the one before, oldest first. A rise must span `least_hours`.

    During a rise the usual consumption stays what it was before, until the recent one is back near it.
    """
    used, flown = (np.concatenate(([0], np.cumsum(each))) for each in (oil, hours))

    def rate(start: int, end: int) -> float:
        return float((used[end] - used[start]) / max(flown[end] - flown[start], 1))

    def recent_start(end: int) -> int:
        by_hours = np.searchsorted(flown, flown[end] - max(RECENT[0], least_hours), "right") - 1
        return max(min(int(by_hours), end - RECENT[1]), 0)

    def usual_start(end: int) -> int:
        return max(min(int(np.searchsorted(flown, flown[end] - USUAL_HOURS)), end - LEAST_USUAL[1]), 0)

    rise: int | None = None
    course, start, rises = np.full(len(oil), np.nan), 0, 0
    for end in range(1, len(oil) + 1):
        start = recent_start(end)
        if rise is None:
            rise = _rise(oil, hours, used, flown, end, max(least_hours, _SHORTEST_RISE))
            rises += rise is not None
        elif rate(max(start, rise), end) < BACK * rate(usual_start(rise), rise):
            rise = None
        start = max(start, rise or 0)
        if rise or (flown[end] - flown[start] >= LEAST_RECENT[0] and end - start >= LEAST_RECENT[1]):
            course[end - 1] = rate(start, end)
    past = rise or start
    has_past = flown[past] >= LEAST_USUAL[0] and past >= LEAST_USUAL[1]
    recent = known(course[-1]) if len(oil) else None
    return Consumption(
        recent, rate(usual_start(past), past) if has_past else None, start, rise, course, rises
    )


def _rise(
    oil: Floats, hours: Floats, used: Floats, flown: Floats, end: int, least_hours: float
) -> int | None:
    """The likeliest first uplift of a rise that lasts up to `end`, if there is one."""
    starts = np.arange(max(np.searchsorted(flown, flown[end] - _LONGEST_RISE), LEAST_USUAL[1]), end - 1)
    starts = starts[(flown[starts] >= LEAST_USUAL[0]) & (flown[end] - flown[starts] >= least_hours)]
    firsts = np.searchsorted(flown, flown[starts] - USUAL_HOURS).clip(max=starts - LEAST_USUAL[1])
    past, span = flown[starts] - flown[firsts], flown[end] - flown[starts]
    past = past.clip(1)
    usual = (used[starts] - used[firsts]) / past
    over = (used[end] - used[starts] - RISE * usual * span) * (usual > 0)
    if not len(over) or over.max() <= 0:
        return None
    at = int(over.argmax())
    first, start = firsts[at], starts[at]
    before, since = np.split(oil[first:end] - usual[at] * hours[first:end], [start - first])
    # One large uplift may be an oil change or a slip of the pen. It counts as the next, or as a doubling.
    second, largest = np.sort(since)[-2:]
    slip = max(largest - max(second, usual[at] * hours[start + since.argmax()]), 0)
    # An entry that was missed makes a residual only lower, so the fillings are judged by the high ones.
    fillings = 2 * np.mean(before.clip(0) ** 2)
    of_usual = np.sum(before**2) * (span[at] / past[at]) ** 2
    error = np.sqrt(fillings * (1 + 10 / len(before)) + of_usual)
    return int(start) if second > 1e-9 and over[at] - slip > _ERRORS * error else None
