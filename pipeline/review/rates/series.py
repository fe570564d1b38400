"""Series: events and exposure, period by period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.columns import Columns
from pipeline.periods import Period
from pipeline.review.data.grid import numbered, row_in
from pipeline.review.data.snapshot import KEY, SeriesKey
from pipeline.stats.arrays import Bools, Floats, Ints

# `by` has the levels, joined by commas. `own_basis` is the basis that the settings give the series.
SeriesKeys = Annotated[pd.DataFrame, Columns(*KEY, "by", "basis", "own_basis")]


@dataclass(frozen=True)
class Counted:
    """The months in which each unit's events and usage went into the rates of one kind."""

    units: pd.DataFrame
    months: range
    used: Bools
    period_months: int

    def covers(self, rows: pd.DataFrame) -> Bools:
        """Which of some rows of events or usage are part of a rate."""
        unit, column = row_in(self.units, rows), rows["month"].to_numpy() - self.months.start
        inside = (unit >= 0) & (column >= 0) & (column < len(self.months))
        inside &= rows["grain"].to_numpy() <= self.period_months
        inside[inside] = self.used[unit[inside], column[inside]]
        return np.asarray(inside)


@dataclass(frozen=True)
class Series:
    """Matrices with a row for each row of `keys` and a column for each period from `first` on."""

    keys: SeriesKeys
    first: Period
    counted: Mapping[tuple[str, str], Counted]  # by `by` and kind
    present: Bools  # the group has usage or events
    events: Floats  # NaN where the kind is not reported
    exposure: Floats  # NaN where there is no usage
    unmatched: Floats  # events left out, for want of usage or of a complete log
    doubtful: Bools  # all the data look incomplete, so the period has no tendency and is no one's reference
    provisional: Bools  # some data are outstanding, so the period clears no alert
    check_events: Floats = field(default_factory=lambda: np.zeros(0))  # those of `events` found in checks

    def __post_init__(self) -> None:
        if self.check_events.ndim == 1:
            object.__setattr__(self, "check_events", self.events * 0)

    @property
    def periods(self) -> list[Period]:
        return [self.first + column for column in range(self.events.shape[1])]

    @cached_property
    def key_columns(self) -> dict[str, NDArray[Any]]:
        return {str(name): np.asarray(values) for name, values in self.keys.items()}

    @cached_property
    def row_of(self) -> dict[SeriesKey, int]:
        keys = zip(*(self.key_columns[name] for name in KEY), strict=True)
        return {SeriesKey(*key): row for row, key in enumerate(keys)}

    @cached_property
    def pools(self) -> Ints:
        """The same number for series of one kind and grouping."""
        return numbered(self.keys, ["kind", "by"])

    @cached_property
    def detailed(self) -> Bools:
        """The series of single chapters or aircraft."""
        return np.asarray((self.key_columns["ata"] != "") | (self.key_columns["tail"] != ""))

    @cached_property
    def sound(self) -> Bools:
        """The periods that can be judged, and that others can be judged against."""
        return np.asarray(~np.isnan(self.events) & (self.exposure > 0) & ~self.doubtful)

    def take(self, rows: Bools | Ints) -> Self:
        matrices = {name: getattr(self, name)[rows] for name in _MATRICES}
        return replace(self, keys=self.keys.iloc[rows].reset_index(drop=True), **matrices)


_MATRICES = [each.name for each in fields(Series)][3:]


def joined(parts: Sequence[Series]) -> Series:
    matrices = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _MATRICES}
    keys = pd.concat([part.keys for part in parts], ignore_index=True)
    counted = {name: cells for part in parts for name, cells in part.counted.items()}
    return Series(keys, parts[0].first, counted, **matrices)
