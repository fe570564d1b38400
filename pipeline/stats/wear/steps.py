"""The steps from each measurement to the next, which are independent under the model."""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import Floats, Ints
from pipeline.stats.wear.paths import WearPath


@dataclass(frozen=True)
class Steps:
    """Ages are shares of `oldest`, so that no power of them overflows. `owner` is the place of the path."""

    owner: Ints
    before: Floats
    after: Floats
    wear: Floats
    oldest: float
    units: int

    def lengths(self, alpha: float) -> Floats:
        return np.asarray(np.maximum(self.after**alpha - self.before**alpha, 1e-300))

    def per_unit(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.owner, values, minlength=self.units), dtype=float)

    def scatter(self, lengths: Floats, drift: Floats | float) -> float:
        """The sum in Żurek's eq. 22."""
        return float(((self.wear - drift * lengths) ** 2 / lengths).sum())

    def scatter_within_units(self, lengths: Floats) -> float:
        """The same about each unit's own drift."""
        return self.scatter(
            lengths, self.per_unit(self.wear)[self.owner] / self.per_unit(lengths)[self.owner]
        )


def steps_of(paths: tuple[WearPath, ...]) -> Steps:
    oldest = float(max(path.ages[-1] for path in paths)) or 1.0
    return Steps(
        owner=np.repeat(np.arange(len(paths)), [path.ages.size - 1 for path in paths]),
        before=np.concatenate([path.ages[:-1] for path in paths]) / oldest,
        after=np.concatenate([path.ages[1:] for path in paths]) / oldest,
        wear=np.concatenate([np.diff(path.deviations) for path in paths]),
        oldest=oldest,
        units=len(paths),
    )
