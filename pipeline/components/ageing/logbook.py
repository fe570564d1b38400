"""What each aircraft flew between two days. Components change at the end of a day's flying."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.periods import Period
from pipeline.review.data.grid import distinct, over_months, row_in
from pipeline.review.data.snapshot import Snapshot
from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.store.records import components

Days = NDArray[np.datetime64]

_RECENT_MONTHS = 3
_MOST_BLANK = 0.1


@dataclass(frozen=True)
class Logbook:
    """A row for each of `tails` and one for any other; a column for each month from `first_month`.

    `amounts` are NaN where the usage is missing, and `daily` where it came as daily rows. `grounded`
    marks the months taken as not flown: the aircraft has no rows, but has some before and after, and its
    operator reported its other aircraft.
    """

    snapshot: Snapshot
    basis: str
    tails: "pd.Index[str]"
    first_month: int
    amounts: Floats
    daily: Bools
    grounded: Bools
    # Each `tail` with its latest `fleet` and `operator`.
    aircraft: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def last_month(self) -> int:
        return int(self.first_month + self.amounts.shape[1] - 2)

    @property
    def last_day(self) -> pd.Timestamp:
        return pd.Timestamp(Period.of_month(self.last_month).last_day)

    def first_days(self, tails: "pd.Series[str]") -> Days:
        """Of the month in which each aircraft's usage begins."""
        months = np.isfinite(self.amounts).argmax(axis=1)[self.tails.get_indexer(pd.Index(tails))]
        return np.asarray((months + self.first_month - 1970 * 12).astype("M8[M]").astype("M8[D]"))

    def flown(self, tails: "pd.Series[str]", after: Days, until: Days) -> tuple[Floats, Bools]:
        """The usage after one day and up to another, and whether it is all known.

        Where a month's usage is missing, the amount is what was flown before that month.
        """
        rows, months = self.tails.get_indexer(pd.Index(tails)), self.amounts.shape[1]
        start, end = after.astype("M8[D]") + 1, until.astype("M8[D]") + 1
        places = np.where(np.isnan(self.amounts), np.arange(months), months)
        next_gap = np.minimum.accumulate(places[:, ::-1], axis=1)[:, ::-1]
        gap = next_gap[rows, self._column(start).clip(0, months - 1)]
        known_until = np.maximum((gap + self.first_month - 1970 * 12).astype("M8[M]").astype("M8[D]"), start)
        known_until = np.where(self._column(start) < 0, start, known_until)
        readings = self._readings(np.tile(rows, 2), np.concatenate((start, np.minimum(end, known_until))))
        return np.maximum(readings[rows.size :] - readings[: rows.size], 0.0), end <= known_until

    def monthly(self, tails: "pd.Series[str]") -> Floats:
        """Current usage: the mean of the last three months, as far as they are known."""
        recent = self.amounts[self.tails.get_indexer(pd.Index(tails)), -1 - _RECENT_MONTHS : -1]
        return np.asarray(np.nansum(recent, axis=1) / np.maximum(np.isfinite(recent).sum(axis=1), 1))

    def months_grounded(self, tails: "pd.Series[str]") -> int:
        return int(self.grounded[self.tails.get_indexer(pd.Index(tails.unique()))].sum())

    def _column(self, days: Days) -> Ints:
        return months_of_days(days) - self.first_month

    def _readings(self, rows: Ints, days: Days) -> Floats:
        """The known usage before each day. A month's total is shared out by its daily rows, or evenly."""
        amounts = np.nan_to_num(self.amounts)
        column = self._column(days)
        inside = (column >= 0) & (column < amounts.shape[1])
        column = column.clip(0, amounts.shape[1] - 1)
        month = days.astype("M8[M]")
        passed = (days - month).astype(int)
        share = inside * passed / ((month + 1).astype("M8[D]") - month).astype(int)
        exact = (share > 0) & self.daily[rows, column] & (amounts[rows, column] > 0)
        for at in np.unique(column[exact]).tolist():
            asked = np.flatnonzero(exact & (column == at))
            own, which = np.unique(rows[asked], return_inverse=True)
            sums = self._daily_sums(at, list(self.tails[own]))
            share[asked] = sums[which, passed[asked]] / np.maximum(sums[which, -1], 1e-300)
        return np.asarray(amounts.cumsum(axis=1)[rows, column] - (1 - share) * amounts[rows, column])

    def _daily_sums(self, column: int, tails: list[str]) -> Floats:
        """Each aircraft's usage in the first 0 to 31 days of a month, by each day's fullest source."""
        month, rows = self.first_month + column, {tail: row for row, tail in enumerate(tails)}
        # An aircraft that was registered anew has usage under each of its tails.
        rows |= {key: rows[tail] for key, tail in self.snapshot.names.tails.items() if tail in rows}
        keys, days, amounts = components.daily_usage(self.snapshot.connection, month, rows, self.basis)
        table = np.zeros((len(tails), 32))
        np.maximum.at(table, ([rows[key] for key in keys], days), amounts)
        return table.cumsum(axis=1)


def months_of_days(days: Days) -> Ints:
    return days.astype("M8[M]").astype(np.int64) + 1970 * 12


def logbook_of(snapshot: Snapshot, first: Period, last: Period, basis: str) -> Logbook:
    """From `first` to `last`, and a month beyond that is missing for all."""
    months = range(first.first_month, last.last_month + 2)
    rows = snapshot.exposure(first, last, basis).of_tails
    rows = rows[rows["tail"] != ""]
    tails = pd.Index(rows["tail"].unique(), dtype="str")
    spread = over_months(rows.assign(amount=rows["amount"] / rows["grain"].clip(1)))
    cells = tails.get_indexer(pd.Index(spread["tail"])), spread["month"].to_numpy(int) - months.start
    shape = (len(tails) + 1, len(months))
    amounts, sent, coarse = np.zeros(shape), np.zeros(shape, bool), np.zeros(shape, bool)
    np.add.at(amounts, cells, spread["amount"].to_numpy(float))
    np.logical_or.at(coarse, cells, spread["grain"].to_numpy() > 0)
    sent[cells] = True

    group = np.full(shape, np.nan)
    group[cells] = codes = spread.groupby(["fleet", "operator"]).ngroup().to_numpy()
    reported = np.zeros((codes.max(initial=0) + 2, len(months)), bool)
    reported[codes, cells[1]] = True
    owner = pd.DataFrame(group.T).ffill(limit_area="inside").fillna(-1).to_numpy(int).T
    blank = _left_blank(snapshot, rows, tails, months, basis)
    grounded = ~sent & ~blank & reported[owner, np.arange(len(months))]
    amounts[blank | ~(sent | grounded)] = np.nan
    aircraft = rows.sort_values("month").drop_duplicates("tail", keep="last")[["tail", "fleet", "operator"]]
    return Logbook(snapshot, basis, tails, months.start, amounts, sent & ~coarse, grounded, aircraft)


def _left_blank(
    snapshot: Snapshot, rows: pd.DataFrame, tails: "pd.Index[str]", months: range, basis: str
) -> Bools:
    """The months in which an aircraft has rows, but over a tenth of them lack the hours or cycles."""
    blanks = components.blank_usage(snapshot.connection, months[:-1], basis)
    blanks["tail"] = blanks["tail"].map(snapshot.names.tails).fillna(blanks["tail"]).astype("str")
    counted = rows.groupby(["tail", "month", "feed"], as_index=False)["rows"].sum()
    both = blanks.merge(counted, how="left", on=["tail", "month", "feed"])
    unknown = row_in(distinct(rows, ["tail", "month"]), both) < 0
    both = both[unknown | (both["blanks"] > _MOST_BLANK * both["rows"])]
    blank = np.zeros((len(tails) + 1, len(months)), bool)
    blank[tails.get_indexer(pd.Index(both["tail"])), both["month"].to_numpy(int) - months.start] = True
    return blank
