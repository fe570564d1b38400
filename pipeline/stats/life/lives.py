"""The ages at which units failed or were last seen working."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pipeline.errors import InputError
from pipeline.stats import power_law
from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.validation import column, require


@dataclass(frozen=True)
class Lives:
    """Each row is `count` units, observed from age `entry` to age `time`. Made by `lives_from`.

    Where failures were found at inspections, `after` is the age at which each row was last seen working.
    """

    time: Floats
    failed: Bools
    count: Floats
    entry: Floats
    units: int
    failures: int
    after: Floats | None = None

    @property
    def suspensions(self) -> int:
        return self.units - self.failures

    @property
    def has_late_entry(self) -> bool:
        return bool(self.entry.any())

    @property
    def last_working(self) -> Floats:
        return self.time if self.after is None else self.after

    def only(self, rows: Bools) -> "Lives":
        """The lives of one group."""
        return _lives(self.time, self.failed, self.count, self.entry, self.last_working, rows)

    def failing(self, rows: Bools) -> "Lives":
        """The lives for one failure mode: a unit that failed otherwise counts until last seen working."""
        failed = self.failed & rows
        time = np.where(failed, self.time, self.last_working)
        return _lives(time, failed, self.count, self.entry, self.last_working, time > self.entry)

    def at_middles(self) -> "Lives":
        """Each failure in the middle of its interval: a start for a search, and no estimate."""
        return replace(self, time=(self.time + self.last_working) / 2, after=None)

    def profile(self, location: float = 0.0) -> power_law.Profile:
        """The Weibull likelihood of the ages beyond `location`, which lies before the first failure."""
        if not location:
            return power_law.profile(self.time, self.count * self.failed, self.count, self.entry)
        beyond = self.time > location
        count = self.count[beyond]
        return power_law.profile(
            self.time[beyond] - location, count * self.failed[beyond], count, self.entry[beyond] - location
        )


def lives_from(
    time: ArrayLike,
    event: ArrayLike = 1,
    count: ArrayLike = 1,
    entry: ArrayLike = 0,
    rows: Sequence[int] | None = None,
    after: ArrayLike | None = None,
) -> Lives:
    """Check the columns: event 1 failed, 0 still working. `rows` are the numbers that refusals name.

    A failure found at an inspection happened between `after` and `time`; NaN there means at `time`.
    Rows that say nothing are left out: a count of zero, or a suspension at the age of entry.
    """
    return labelled_lives(time, event, count, entry, rows, after)[0]


def labelled_lives(
    time: ArrayLike,
    event: ArrayLike = 1,
    count: ArrayLike = 1,
    entry: ArrayLike = 0,
    rows: Sequence[int] | None = None,
    after: ArrayLike | None = None,
) -> tuple[Lives, Bools]:
    """The same, and which rows were kept, so that their groups or modes can follow them."""
    times = column("time", time)
    if not times.size:
        raise InputError("There are no lives. Give at least one row with a time.")
    events = column("event", event, times.size)
    counts = column("count", count, times.size)
    entries = column("entry", entry, times.size)
    failed = events == 1
    require(failed | (events == 0), "event", events, "write 1 for failed or 0 for still working", rows)
    usable = np.isfinite(times) & ((times > 0) | ((times == 0) & ~failed))
    require(usable, "time", times, "it must be an age above zero", rows)
    whole = (counts >= 0) & (counts <= 1e15) & (counts == np.floor(counts))
    require(whole, "count", counts, "it must be a whole number of units", rows)
    observed = entries < times
    ordered = (entries >= 0) & (observed | ((entries == times) & ~failed))
    require(ordered, "entry", entries, "it must be zero or more, and below the time", rows)
    working = times
    if after is not None:
        given = column("last inspection", after, times.size)
        rule = "it must be zero or more, and not above the age at which the failure was found"
        require(~(failed & ((given < 0) | (given > times))), "last inspection", given, rule, rows)
        working = np.where(failed & ~np.isnan(given), np.maximum(given, entries), times)
    keep = observed & (counts > 0)
    return _lives(times, failed, counts, entries, working, keep), keep


def _lives(time: Floats, failed: Bools, count: Floats, entry: Floats, working: Floats, keep: Bools) -> Lives:
    after = working[keep] if working is not time and (working < time)[keep].any() else None
    if not keep.all():
        time, failed, count, entry = time[keep], failed[keep], count[keep], entry[keep]
    return Lives(time, failed, count, entry, int(count.sum()), int(count @ failed), after)
