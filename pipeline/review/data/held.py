"""Totals that a snapshot has read, and the rows of them that a question needs."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pipeline.stats.arrays import Bools


@dataclass
class Held:
    """Totals for an unbroken stretch of months."""

    months: range = range(0)
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)

    def extend(self, wanted: range, read: Callable[[range], pd.DataFrame]) -> bool:
        """Read the months that it lacks, and say whether there were any."""
        have = self.months
        if wanted.start > have.stop or wanted.stop < have.start or not have:
            self.months, self.rows = wanted, read(wanted)
            return True
        before, after = range(wanted.start, have.start), range(have.stop, wanted.stop)
        if before:
            self.rows = pd.concat([read(before), self.rows], ignore_index=True)
        if after:
            self.rows = pd.concat([self.rows, read(after)], ignore_index=True)
        self.months = range(min(wanted.start, have.start), max(wanted.stop, have.stop))
        return bool(before or after)


def in_months(rows: pd.DataFrame, months: range) -> pd.DataFrame:
    month = np.asarray(rows["month"])
    wanted = (month >= months.start) & (month < months.stop)
    at = np.flatnonzero(wanted)
    # Rows that lie together, as they mostly do, need no copy.
    return rows.iloc[at[0] : at[-1] + 1] if len(at) and at[-1] - at[0] < len(at) else where(rows, wanted)


def where(rows: pd.DataFrame, wanted: Bools) -> pd.DataFrame:
    return rows.copy(deep=False) if wanted.all() else rows[wanted]
