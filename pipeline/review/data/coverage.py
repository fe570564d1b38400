"""Who reports which kind in which month, and where the data look incomplete. Missing is not zero."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Annotated

import numpy as np
import pandas as pd

from pipeline.columns import Columns
from pipeline.periods import Period, month_number
from pipeline.review.data.completeness import Arrived, Completeness, completeness_of
from pipeline.review.data.grid import by_kind, distinct, over_months, row_in, summed
from pipeline.review.data.logs import Doubt, judge_logs, logs_of
from pipeline.review.data.unnamed import Kin
from pipeline.review.data.usage_cover import UsageCover, usage_cover, usage_short
from pipeline.settings import Settings
from pipeline.settings.feeds import CONFIRMED
from pipeline.stats.arrays import Bools, Ints
from pipeline.store.loading.sources import SourceFacts
from pipeline.store.records.totals import Sent

GROUP = ["fleet", "operator"]
_OF_EVENTS = ["feed", "group", "column", "kinds", "rows", "events", "last_day"]
Groups = Annotated[pd.DataFrame, Columns(*GROUP)]


@dataclass(frozen=True)
class Coverage:
    """Arrays run over [kind,] group and month. `months` holds whole years, so any period fits in it."""

    sent: Sent  # under the names to show
    groups: Groups
    kinds: list[str]
    months: range
    in_hours: Bools  # [group] its fleet reports hours
    flown: Bools  # usage was sent
    covered: Bools  # by that, or by usage of the fleet under no operator or under all of them
    anonymous: Bools  # [kind, group] the fleet's events mostly name no operator
    reported: Bools
    doubt: Ints  # a Doubt for each reported month
    awaited: Bools  # [group, month] data are known to be outstanding
    reached: Mapping[str, int]  # the last month that each expected feed has reached
    dormant: frozenset[str] = frozenset()  # those of `kinds` that have no series unless they are asked for
    completeness: Completeness | None = None

    @property
    def usual_kinds(self) -> list[str]:
        return [kind for kind in self.kinds if kind not in self.dormant]

    @cached_property
    def coarsest(self) -> int:
        """The months of the longest period that any row is a total of."""
        return int(self.sent["grain"].max())

    def columns(self, months: range) -> slice:
        return slice(months.start - self.months.start, months.stop - self.months.start)


def coverage_of(
    sent: Sent,
    earlier: pd.DataFrame,
    settings: Settings,
    last_loads: Mapping[str, datetime],
    sources: Sequence[SourceFacts] = (),
) -> Coverage:
    """`sent` must not be empty. If it is only the recent part, `earlier` has the rare kinds from before."""
    groups = distinct(sent, GROUP)
    months = range(int(sent["month"].min()) // 12 * 12, (int(sent["month"].max()) // 12 + 1) * 12)
    cells = over_months(sent.assign(group=row_in(groups, sent)))
    cells["column"] = cells["month"] - months.start
    flown = np.asarray(cells["record"]) == "usage"
    usage, events = cells[flown], by_kind(cells[_OF_EVENTS][~flown])
    kinds = list(dict.fromkeys([*settings.kinds, *sorted(events["kind"].unique())]))
    kin = Kin.of(groups, ["fleet"])
    flying = usage_cover(usage, events, groups, kin, len(months))
    reached = _reached(cells, settings, last_loads)

    # Where the same rows give usage and events, a kind is reported exactly as far as the usage goes.
    beside = by_kind(usage[usage["mixed"]], "reports")
    beside = beside[beside["kind"].isin(kinds)]
    from_logs = events[row_in(distinct(beside, ["feed", "kind"]), events) < 0] if len(beside) else events
    shown = [
        distinct(from_logs, ["feed", "group", "kind"]),
        by_kind(earlier.assign(group=row_in(groups, earlier))),
    ]
    logs = logs_of(cells, pd.concat([each[["feed", "group", "kind"]] for each in shown]), groups, settings)
    logs = logs[logs["kind"].isin(kinds)].reset_index(drop=True)

    alive, log_doubt = judge_logs(logs, from_logs, flying.exposure, flying.covered)
    log_doubt[usage_short(usage, from_logs, flying.exposure)[logs["group"]]] = Doubt.USAGE_SHORT
    _heed_feed_settings(logs, alive, log_doubt, months, reached, settings)
    complete = completeness_of(cells, sources, flying.exposure, kinds, months, settings)
    if complete.sources:
        _keep_to_sources(logs, alive, complete, kinds, settings)
    reported, doubt = _by_kind(kinds, logs, alive, log_doubt, (beside, events), len(groups))
    _without_causes(reported, cells, events, kinds)
    absent = _heed_sources(reported, doubt, complete)
    anonymous = _anonymous(events, kinds, kin)
    _share_with_kin(reported, doubt, anonymous, kin, flying)
    awaited = flying.outstanding | _not_arrived(cells, reached, len(groups), months) | absent
    known = flying.in_hours, flying.flown, flying.covered, anonymous, reported, doubt, awaited
    dormant = frozenset(kind for kind in settings.dormant_kinds if not reported[kinds.index(kind)].any())
    return Coverage(sent, groups, kinds, months, *known, reached, dormant, complete)


def _heed_feed_settings(
    logs: pd.DataFrame,
    alive: Bools,
    doubt: Ints,
    months: range,
    reached: Mapping[str, int],
    settings: Settings,
) -> None:
    """A log has not arrived beyond the month that its expected feed has reached, and ends with `until`."""
    doubt[logs["feed"] == CONFIRMED] = Doubt.NONE  # they are confirmed only after their month is reviewed
    for feed, last in reached.items():
        doubt[np.outer(logs["feed"] == feed, np.asarray(months) > last)] = Doubt.NOT_ARRIVED
    for name, source in settings.feeds.items():
        if source.until:
            retired = np.asarray(months) > Period.parse(source.until).last_month
            alive[np.outer(logs["feed"] == name, retired)] = False


def _keep_to_sources(
    logs: pd.DataFrame, alive: Bools, complete: Completeness, kinds: list[str], settings: Settings
) -> None:
    """What the standard feed declares holds only where some log could have had such an event."""
    named = {
        (name, kind) for name, feed in settings.feeds.items() if name != "standard" for kind in feed.reports
    }
    stated = np.array([each in named for each in zip(logs["feed"], logs["kind"], strict=True)], dtype=bool)
    spoken = complete.speaks_for(kinds)[_kind_numbers(kinds, logs), logs["group"]]
    judged = np.asarray(complete.months) > max(each.unjudged_to or 0 for each in complete.sources)
    alive[np.outer(~(stated | spoken) & (logs["feed"] != CONFIRMED), judged)] = False


def _heed_sources(reported: Bools, doubt: Ints, complete: Completeness) -> Bools:
    """A source that falls short puts its kinds in doubt. Gives the groups and months that await one."""
    doubt[complete.over(complete.confirmed) & np.isin(doubt, (Doubt.SILENT, Doubt.COLLAPSED))] = Doubt.NONE
    short = complete.over(complete.state > Arrived.COMPLETE)
    doubt[short & reported & (doubt == Doubt.NONE)] = Doubt.SOURCE_SHORT
    reported &= ~complete.over(complete.alone, own=True)
    return np.asarray(complete.groups.T @ (complete.alone & (complete.state == Arrived.MISSING)))


def _by_kind(
    kinds: list[str],
    logs: pd.DataFrame,
    alive: Bools,
    doubt: Ints,
    shown: Iterable[pd.DataFrame],
    groups: int,
) -> tuple[Bools, Ints]:
    """A kind is reported while a log of it runs, and wherever `shown` has a row. The worst doubt counts."""
    reported = np.zeros((len(kinds), groups, alive.shape[1]), dtype=bool)
    worst = np.zeros(reported.shape, dtype=np.int64)
    at = _kind_numbers(kinds, logs), logs["group"].to_numpy()
    np.logical_or.at(reported, at, alive)
    np.maximum.at(worst, at, doubt * alive)
    for rows in shown:
        reported[_kind_numbers(kinds, rows), rows["group"], rows["column"]] = True
    return reported, worst


def _without_causes(reported: Bools, cells: pd.DataFrame, events: pd.DataFrame, kinds: list[str]) -> None:
    """A month whose late flights have no cause at all is not reported, unless another file has events."""
    if (cells["unreported"] == "").all():
        return
    silent = cells.loc[cells["unreported"] != "", ["sheet_id", "column", "unreported"]].drop_duplicates()
    # The sheet is a log of all its operators' fleets, also of those that had no late flight.
    operators = cells[["sheet_id", "feed", "operator"]].drop_duplicates()
    silent = silent.merge(operators).merge(cells[["feed", "operator", "group"]].drop_duplicates())
    silent = by_kind(silent, "unreported")
    for rows, said in ((silent[silent["kind"].isin(kinds)], False), (events, True)):
        reported[_kind_numbers(kinds, rows), rows["group"], rows["column"]] = said


def _kind_numbers(kinds: list[str], rows: pd.DataFrame) -> Ints:
    return np.asarray(pd.Index(kinds).get_indexer(pd.Index(rows["kind"])), dtype=np.int64)


def _anonymous(events: pd.DataFrame, kinds: list[str], kin: Kin) -> Bools:
    rows = summed(
        events["group"], _kind_numbers(kinds, events), events["rows"], (len(kin.family), len(kinds))
    )
    return np.asarray(((kin.of_unnamed(rows) > kin.of_named(rows)) & ~kin.unnamed).T)


def _share_with_kin(reported: Bools, doubt: Ints, anonymous: Bools, kin: Kin, flying: UsageCover) -> None:
    """A log that mostly names no operator speaks for the whole fleet; usage that names none, for all logs."""
    if not kin.unnamed.any():
        return
    whole = kin.unnamed & flying.flown & (kin.of_named(flying.borrowed) > 0)
    for follows, *matrices in zip(anonymous[:, :, None], reported, doubt, strict=True):
        for matrix in matrices:
            of_logs = whole * (kin.of_named(matrix * flying.borrowed) > 0)
            matrix[:] = np.maximum(matrix, np.where(follows, kin.of_unnamed(matrix), of_logs))


def _not_arrived(cells: pd.DataFrame, reached: Mapping[str, int], groups: int, months: range) -> Bools:
    """A feed that has sent nothing yet may be about any group."""
    awaited = np.zeros((groups, len(months)), dtype=bool)
    for feed, last in reached.items():
        members = cells.loc[cells["feed"] == feed, "group"].unique()
        awaited[members if len(members) else slice(None)] |= np.asarray(months) > last
    return awaited


def _reached(cells: pd.DataFrame, settings: Settings, last_loads: Mapping[str, datetime]) -> dict[str, int]:
    """A log of events may have nothing to say for a month, so a file sent after the month speaks for it."""
    reached = {}
    for name in (name for name, feed in settings.feeds.items() if feed.expected):
        own = cells[cells["feed"] == name]
        last = [-1]
        # A feed of both has reached a month when its usage has.
        if (own["record"] == "usage").any():
            last.append(own.loc[own["record"] == "usage", "month"].max())
        elif name in last_loads:
            last += [*own["month"].nlargest(1), month_number(last_loads[name].astimezone(settings.zone)) - 1]
        retired = settings.feeds[name].until
        if not retired or max(last) < Period.parse(retired).last_month:
            reached[name] = int(max(last))
    return reached
