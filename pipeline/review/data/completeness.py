"""How far each source is complete, judged by its own pace. One never vouches for another."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import IntEnum

import numpy as np
import pandas as pd

from pipeline.periods import Period, month_number
from pipeline.review.data.grid import by_kind, distinct, summed
from pipeline.settings import Settings
from pipeline.settings.feeds import CONFIRMED
from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.store.loading.sources import SourceFacts

_PACE_OVER = 12  # months
_SURPRISE = 4.6  # rows expected; none comes by chance once in a hundred times
_DAYS_OF_GRACE = 7


class Arrived(IntEnum):
    NOT_DUE = 0
    COMPLETE = 1
    PARTIAL = 2
    MISSING = 3


@dataclass(frozen=True)
class Completeness:
    sources: Sequence[SourceFacts]
    months: range
    state: Ints  # [source, month] an Arrived
    last_day: Ints  # [source, month] of its rows; 0 if it has none
    confirmed: Bools  # [source, month] by a person
    alone: Bools  # [source, month] it is absent, while other logs go on and none has its kinds
    groups: Bools  # [source, group] it has rows of
    kinds: Bools  # [source, kind] it has sent or declares

    def complete_to(self, at: int) -> date | None:
        """For the source at that position."""
        if not len(reached := np.flatnonzero(np.isin(self.state[at], (Arrived.COMPLETE, Arrived.PARTIAL)))):
            return None
        end = Period.of_month(self.months[reached[-1]]).last_day
        if self.state[at, reached[-1]] == Arrived.PARTIAL:
            end = end.replace(day=min(end.day, self.last_day[at, reached[-1]]))
        return max(end, self.sources[at].confirmed_to or end)

    def awaited(self, columns: slice) -> list[str]:
        """The names of the logs that alone have their kinds, and are missing in those months."""
        late = (self.alone & (self.state == Arrived.MISSING))[:, columns].any(axis=1)
        return [self.sources[at].name for at in np.flatnonzero(late).tolist()]

    @property
    def _any_kind(self) -> Bools:
        return np.array([each.any_kind for each in self.sources], dtype=bool)[:, None]

    def speaks_for(self, kinds: Sequence[str]) -> Bools:
        """[kind, group] Some log would have had such an event."""
        could = self.kinds | self._any_kind
        wide = np.array([not each.narrow for each in self.sources], dtype=bool)[:, None]
        return np.asarray(could.T @ (self.groups | wide))

    def over(self, months: Bools, own: bool = False) -> Bools:
        """[kind, group, month] from [source, month]: its `own` kinds, or all that only it could have had."""
        kinds = self.kinds | (self._any_kind & ~self.kinds.any(axis=0) & (not own))
        found = np.zeros((kinds.shape[1], self.groups.shape[1], len(self.months)), dtype=bool)
        for at in np.flatnonzero(months.any(axis=1)):
            found[np.ix_(kinds[at], self.groups[at], months[at])] = True
        return found


def completeness_of(
    cells: pd.DataFrame,
    sources: Sequence[SourceFacts],
    exposure: Floats,
    kinds: Sequence[str],
    months: range,
    settings: Settings,
) -> Completeness:
    """`cells` are the rows sent, by `group` and `column`; `exposure` is by the same two."""
    sources = [each for each in sources if each.feed != CONFIRMED]  # those events are in another log too
    position = {sheet: at for at, each in enumerate(sources) for sheet in each.sheets}
    cells = cells[["sheet_id", "group", "column", "record", "kinds", "rows", "grain", "last_day"]].assign(
        source=cells["sheet_id"].map(position).fillna(-1).astype(int),
        day=np.where(cells["grain"] > 0, 31, cells["last_day"].dt.day),
    )
    cells = cells[cells["source"] >= 0]
    shape, column = (len(sources), len(months)), np.arange(len(months))
    is_log = np.array([each.is_log for each in sources], dtype=bool)[:, None]
    flown = np.asarray(cells["record"]) == "usage"
    own = cells[flown != is_log[cells["source"], 0]]
    rows, last_day = summed(own["source"], own["column"], own["rows"], shape), _latest(own, "source", shape)
    groups = summed(cells["source"], cells["group"], 1, (len(sources), len(exposure))) > 0
    has = _kinds(own, sources, kinds)
    # A log is held against its fleets' flying, and the flying against the calendar.
    flown_to = _latest(cells[flown], "group", (len(exposure), len(months)))
    days = np.array([Period.of_month(month).last_day.day for month in months])
    flown_to = np.array([flown_to[each].max(axis=0, initial=0) for each in groups]).reshape(shape)
    reach = np.where(is_log & (flown_to > 0), np.minimum(flown_to, days), days)
    active = np.where(is_log, groups @ exposure, column <= cells["column"].max())
    pace = _Pace.of(rows, active, np.minimum(last_day, days))
    sent = _spanned(cells, shape)

    near = (groups @ groups.T) & (is_log == is_log.T) & ~np.eye(len(sources), dtype=bool)
    rivals = near & ((has @ has.T) | ~is_log)
    taken_over = _taken_over(rivals, rows, last_day)
    alone = is_log & (near @ sent) & ~(rivals @ sent)
    # A log of its own, which has come each month, is awaited however few its rows.
    routine = has[:, [not (kind in settings.kinds and settings.kinds[kind].dangerous) for kind in kinds]]
    fixed = np.array([not each.any_kind for each in sources], dtype=bool)[:, None]
    regular = pace.unbroken & (
        ~is_log | (alone & routine.any(axis=1, keepdims=True) & (fixed | (pace.rows > 1)))
    )
    missing = ~sent & (active > 0) & (pace.before >= 0)
    overdue = (pace.expected_since >= _SURPRISE) & (pace.rows > 2)  # one or two rows show no pace
    missing &= (regular | overdue) & ((pace.months > 1) | ~(rivals @ sent))
    missing &= ~np.take_along_axis(taken_over, pace.before.clip(0), axis=1)
    partial = (
        (rows > 0)
        & (rows[:, ::-1].cumsum(axis=1)[:, ::-1] == rows)
        & ~(rivals @ (last_day >= reach) & taken_over)
    )
    partial &= last_day + _DAYS_OF_GRACE <= np.minimum(reach, pace.usual_end)
    partial &= (pace.rate * active * (1 - last_day / reach) >= _SURPRISE) & (rows < pace.rate * active)

    confirmed, ended, unjudged = _said(sources, months, reach, settings)
    ended |= missing & (column - pace.before > pace.months)  # it is awaited for as long as it has come
    state = np.select(
        [confirmed & (rows.cumsum(axis=1) > 0), ended & ~sent, unjudged, missing, partial],
        [Arrived.COMPLETE, Arrived.NOT_DUE, sent, Arrived.MISSING, Arrived.PARTIAL],
        sent,
    )
    absent = alone & ((state == Arrived.MISSING) | (ended & ~sent & ~unjudged & ~confirmed))
    return Completeness(sources, months, state, last_day, confirmed, absent, groups, has)


@dataclass(frozen=True)
class _Pace:
    """For each source and month, from the year that ends with its last rows `before` that month."""

    before: Ints
    rows: Floats
    months: Floats  # that have rows
    unbroken: Bools
    rate: Floats
    expected_since: Floats
    usual_end: Floats  # the day of the month

    @classmethod
    def of(cls, rows: Floats, active: Floats, last_day: Ints) -> "_Pace":
        column = np.arange(rows.shape[1])
        latest = np.maximum.accumulate(np.where(rows > 0, column, -1), axis=1)
        before = np.pad(latest, ((0, 0), (1, 0)), constant_values=-1)[:, :-1]
        start = np.clip((rows > 0).argmax(axis=1)[:, None], before + 1 - _PACE_OVER, None).clip(0, before + 1)

        def within(values: Floats | Ints | Bools, first: Ints = start, stop: Ints = before + 1) -> Floats:
            sums = np.pad(values.cumsum(axis=1, dtype=float), ((0, 0), (1, 0)))
            return np.asarray(np.take_along_axis(sums, stop, 1) - np.take_along_axis(sums, first, 1))

        flown, months = within(active), within(rows > 0)
        rate = np.divide(within(rows * (active > 0)), flown, out=np.zeros(rows.shape), where=flown > 0)
        since = within(active, before + 1, np.broadcast_to(column + 1, rows.shape))
        unbroken = (months == before + 1 - start) & (months > 0)
        return cls(
            before, within(rows), months, unbroken, rate, rate * since, within(last_day) / months.clip(1)
        )


def _latest(cells: pd.DataFrame, by: str, shape: tuple[int, int]) -> Ints:
    days = np.zeros(shape, dtype=np.int64)
    np.maximum.at(days, (cells[by], cells["column"]), cells["day"].to_numpy())
    return days


def _kinds(cells: pd.DataFrame, sources: Sequence[SourceFacts], kinds: Sequence[str]) -> Bools:
    has = np.array([[kind in each.kinds for kind in kinds] for each in sources], dtype=bool)
    has, shown = has.reshape(len(sources), len(kinds)), by_kind(distinct(cells, ["source", "kinds"]))
    has[shown["source"], pd.Index(kinds).get_indexer(pd.Index(shown["kind"]))] = True
    if {"delay", "cancellation"} <= set(kinds) and not has[:, kinds.index("cancellation")].any():
        has[:, kinds.index("cancellation")] = has[:, kinds.index("delay")]  # it would have had them too
    return has


def _spanned(cells: pd.DataFrame, shape: tuple[int, int]) -> Bools:
    """A sheet speaks for all the months from its first row to its last."""
    ends = cells.groupby(["source", "sheet_id"], as_index=False)["column"].agg(["min", "max"])
    wide = shape[0], shape[1] + 1
    steps = summed(ends["source"], ends["min"], 1, wide) - summed(ends["source"], ends["max"] + 1, 1, wide)
    return np.asarray(steps.cumsum(axis=1)[:, :-1] > 0)


def _taken_over(rivals: Bools, rows: Floats, last_day: Ints) -> Bools:
    """A source that reports the same began in the month after, or carried this one on: a new system, say."""
    begins = (rows > 0) & ((rows > 0).cumsum(axis=1) == 1)
    ends = np.array([(last_day * begins)[each].max(axis=0, initial=0) for each in rivals]).reshape(rows.shape)
    return np.asarray(np.pad(rivals @ begins, ((0, 0), (0, 1)))[:, 1:] | (ends >= last_day + _DAYS_OF_GRACE))


def _said(
    sources: Sequence[SourceFacts], months: range, reach: Ints, settings: Settings
) -> tuple[Bools, Bools, Bools]:
    """The months that a person has confirmed, those after a source's end, and those not judged here."""
    confirmed, ended, unjudged = np.zeros((3, *reach.shape), dtype=bool)
    month, logs = np.asarray(months), [each.feed for each in sources if each.is_log]
    for at, source in enumerate(sources):
        if day := source.confirmed_to:
            last = month_number(day)
            confirmed[at] = (month < last) | ((month == last) & (day.day >= reach[at]))
            ended[at] = source.ended & (month > last)
        unjudged[at] = month <= (source.unjudged_to or 0)
        if feed := settings.feeds.get(source.feed):
            unjudged[at] |= month > (Period.parse(feed.until).last_month if feed.until else months.stop)
            if feed.expected and logs.count(source.feed) == 1:  # any file of it speaks for the months before
                unjudged[at] |= month > source.last_month
    return confirmed, ended, unjudged
