"""Rows that name no operator, beside rows of the same aircraft that do."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipeline.review.data.grid import numbered, pooled
from pipeline.stats.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Kin:
    """Rows of a matrix in families that differ only by operator. Each has at most one `unnamed` member."""

    family: Ints
    unnamed: Bools  # one column, so that it applies to whole rows

    @classmethod
    def of(cls, keys: pd.DataFrame, levels: Sequence[str]) -> Self:
        return cls(numbered(keys, levels), (keys["operator"] == "").to_numpy()[:, None])

    def of_unnamed(self, matrix: ArrayLike) -> Floats:
        """For each row, that of its family's unnamed member."""
        return self._total(np.asarray(matrix) * self.unnamed)

    def of_named(self, matrix: ArrayLike) -> Floats:
        """For each row, the sum over its family's named members."""
        return self._total(np.asarray(matrix) * ~self.unnamed)

    def borrowing(self, flown: Bools, eventful: Bools) -> Bools:
        """Cells without usage whose events the family's usage covers.

        Unnamed events are covered if every operator known to have flown sent its usage. Named ones are
        covered by usage that is for the whole family.
        """
        named_flew, some_missing = self.of_named(flown) > 0, self.of_named(eventful & ~flown) > 0
        whole = (self.of_unnamed(flown) > 0) & ~named_flew
        return ~flown & np.where(self.unnamed, named_flew & ~some_missing, whole)

    def _total(self, matrix: Floats) -> Floats:
        return pooled(matrix, self.family, int(self.family.max(initial=-1)) + 1)[self.family]
