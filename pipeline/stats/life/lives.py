"""The ages at which units failed or were last seen working."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pipeline.errors import InputError
from pipeline.stats import power_law
from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.validation import column, require


@dataclass(frozen=True)
class Lives:
    """Each row is `count` units, observed from age `entry` to age `time`. Made by `lives_from`."""

    time: Floats
    failed: Bools
    count: Floats
    entry: Floats
    units: int
    failures: int

    @property
    def suspensions(self) -> int:
        return self.units - self.failures

    @property
    def has_late_entry(self) -> bool:
        return bool(self.entry.any())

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
) -> Lives:
    """Check the columns: event 1 failed, 0 still working. `rows` are the numbers that refusals name.

    Rows that say nothing are left out: a count of zero, or a suspension at the age of entry.
    """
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
    keep = observed & (counts > 0)
    if not keep.all():
        times, failed, counts, entries = times[keep], failed[keep], counts[keep], entries[keep]
    return Lives(times, failed, counts, entries, int(counts.sum()), int((counts * failed).sum()))
