"""Units: what events and usage are matched on. One is an operator's part of a fleet, or one aircraft."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.periods import Period
from pipeline.review.data.coverage import GROUP, Coverage
from pipeline.review.data.grid import distinct, months_spanned, pooled, row_in, summed
from pipeline.review.data.snapshot import SeriesKey, Snapshot, belongs, months_of, within
from pipeline.stats.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Flown:
    """By unit and month. A whole period's amount and grain stand in its first month."""

    amount: Floats
    sent: Bools
    idle: Bools  # sent, and zero
    grain: Ints

    @classmethod
    def of(cls, rows: pd.DataFrame, units: pd.DataFrame, months: range) -> Self:
        shape, unit = (len(units), len(months)), row_in(units, rows)
        column, own_grain, amount = rows["month"].to_numpy() - months.start, rows["grain"], rows["amount"]
        grain = np.zeros(shape, dtype=np.int64)
        np.maximum.at(grain, (unit, column), own_grain.to_numpy())
        row, offset = months_spanned(own_grain.to_numpy())
        covered = unit[row], column[row] + offset
        sent = summed(*covered, 1, shape) > 0
        idle = sent & (summed(*covered, amount.to_numpy()[row], shape) == 0)
        return cls(summed(unit, column, amount, shape), sent, idle, grain)

    def where(self, units: Bools, other: Self) -> Self:
        theirs = vars(other)
        return type(self)(**{k: np.where(units[:, None], mine, theirs[k]) for k, mine in vars(self).items()})


@dataclass(frozen=True)
class Units:
    """The units with events or usage in some months. All series of one set of units share it."""

    keys: pd.DataFrame
    months: range
    group: Ints  # each unit's row in the coverage
    flown: Mapping[str, Flown]  # by basis
    eventful: Bools  # [unit, month] it has events of any kind

    def of_groups(self, coverage: Coverage, mask: Bools) -> Bools:
        """A matrix of the coverage, by unit and month."""
        return np.asarray(_in_months(coverage, mask, self.months)[self.group])


@dataclass(frozen=True)
class Pools:
    """The units that make up each group of a grouping: a fleet, say, or an operator across fleets."""

    keys: pd.DataFrame
    of_unit: Ints
    period_months: int
    in_hours: Bools
    awaited: Bools  # [pool, period] data are known to be outstanding

    def by_period(self, cells: NDArray[Any]) -> Floats:
        """Months added up to periods."""
        return _by_period(cells, self.period_months)

    def by_month(self, cells: Bools) -> Bools:
        return np.repeat(cells, self.period_months, axis=1)

    def total(self, cells: NDArray[Any]) -> Floats:
        """A matrix by unit and month, added up by pool and period."""
        return pooled(self.by_period(cells), self.of_unit, len(self.keys))

    def has(self, cells: Bools) -> Bools:
        return self.total(cells) > 0


def units_of(snapshot: Snapshot, first: Period, last: Period, by_tail: bool, only: SeriesKey) -> Units:
    def work_out() -> Units:
        months, levels = months_of(first, last), [*GROUP, "tail"] if by_tail else GROUP
        events = within(snapshot.events(first, last, levels[len(GROUP) :]), only)
        exposures = {basis: snapshot.exposure(first, last, basis) for basis in ("hours", "cycles")}
        usage = {
            basis: within(e.of_tails if by_tail else e.of_groups, only) for basis, e in exposures.items()
        }
        keys = distinct(pd.concat([distinct(rows, levels) for rows in (events, *usage.values())]), levels)
        at = row_in(keys, events), events["month"].to_numpy() - months.start
        return Units(
            keys,
            months,
            row_in(snapshot.coverage.groups, keys),
            {basis: Flown.of(rows, keys, months) for basis, rows in usage.items()},
            summed(*at, 1, (len(keys), len(months))) > 0,
        )

    return snapshot.remembered(("units", first, last, by_tail, only), work_out)


def pools_of(
    units: Units, levels: Sequence[str], coverage: Coverage, only: SeriesKey, period_months: int
) -> Pools:
    """Without `levels`, all units make one pool."""
    keys = distinct(units.keys, levels) if levels else pd.DataFrame(index=range(min(len(units.keys), 1)))
    of_unit, size = row_in(keys, units.keys), len(keys)
    # Groups of no pool are added up in a spare last row. An aircraft waits for nobody.
    of_group = np.full(len(coverage.groups), size)
    if "tail" not in levels and size:
        members = belongs(coverage.groups, only)
        of_group[members] = row_in(keys, coverage.groups)[members] % (size + 1)
    awaited = pooled(_in_months(coverage, coverage.awaited, units.months), of_group, size + 1)[:size]
    in_hours = np.bincount(of_unit, coverage.in_hours[units.group], size) > 0
    return Pools(keys, of_unit, period_months, in_hours, _by_period(awaited, period_months) > 0)


def _by_period(cells: NDArray[Any], months: int) -> Floats:
    return np.asarray(cells.reshape(len(cells), cells.shape[1] // months, months).sum(axis=2))


def _in_months(coverage: Coverage, mask: Bools, months: range) -> Bools:
    """The columns of a coverage matrix for `months`, which may reach beyond it."""
    column = np.arange(months.start, months.stop) - coverage.months.start
    inside = (column >= 0) & (column < len(coverage.months))
    return np.asarray(mask[:, np.where(inside, column, 0)] & inside)
