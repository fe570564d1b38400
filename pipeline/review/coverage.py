"""Who reports which kind in which month, and where the data look incomplete. Missing is not zero."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum

import numpy as np
import pandas as pd

from pipeline.periods import Period, month_number
from pipeline.review.grid import by_kind, distinct, numbered, over_months, pooled, row_in, summed
from pipeline.review.names import alias
from pipeline.settings import Settings
from pipeline.stats import volume
from pipeline.stats.arrays import Bools, Floats, Ints

GROUP = ["fleet", "operator"]
_ENDED_AFTER_MONTHS = 12


class Doubt(IntEnum):
    NONE = 0
    SILENT = 1
    COLLAPSED = 2
    USAGE_SHORT = 3
    NOT_ARRIVED = 4


@dataclass(frozen=True)
class Coverage:
    """Arrays run over [kind,] group and month. `months` holds whole years, so any period fits in it."""

    sent: pd.DataFrame  # store.totals.who_sent_what, under the names to show
    groups: pd.DataFrame
    kinds: list[str]
    months: range
    in_hours: Bools  # [group] its fleet reports hours
    flown: Bools  # usage was sent
    reported: Bools
    doubt: Ints  # a Doubt for each reported month
    awaited: Bools  # [group, month] data are known to be outstanding
    reached: Mapping[str, int]  # the last month that each expected feed has reached

    def columns(self, months: range) -> slice:
        return slice(months.start - self.months.start, months.stop - self.months.start)


def coverage_of(sent: pd.DataFrame, settings: Settings, last_loads: Mapping[str, datetime]) -> Coverage:
    """`sent` must not be empty."""
    groups = distinct(sent, GROUP)
    months = range(int(sent["month"].min()) // 12 * 12, (int(sent["month"].max()) // 12 + 1) * 12)
    shape = (len(groups), len(months))
    cells = over_months(sent.assign(group=row_in(groups, sent)))
    cells["column"] = cells["month"] - months.start
    usage, events = cells[cells["record"] == "usage"], by_kind(cells[cells["record"] == "events"])
    kinds = list(dict.fromkeys([*settings.kinds, *sorted(events["kind"].unique())]))

    in_hours = groups["fleet"].isin(usage.loc[usage["hours"] > 0, "fleet"]).to_numpy()
    amount = np.where(in_hours[usage["group"]], usage["hours"], usage["cycles"]) / usage["grain"].clip(1)
    exposure = summed(usage["group"], usage["column"], amount, shape)
    flown = summed(usage["group"], usage["column"], 1, shape) > 0

    reported = np.zeros((len(kinds), *shape), dtype=bool)
    doubt = np.zeros(reported.shape, dtype=np.int64)
    # Where the same rows give usage and events, a kind is reported exactly as far as the usage goes.
    beside = by_kind(usage[usage["mixed"]], "reports")
    beside = beside[beside["kind"].isin(kinds)]
    reported[pd.Index(kinds).get_indexer(pd.Index(beside["kind"])), beside["group"], beside["column"]] = True
    from_logs = events[row_in(distinct(beside, ["feed", "kind"]), events) < 0]
    logs = _logs(cells, from_logs, groups, settings)
    logs = logs[logs["kind"].isin(kinds)].reset_index(drop=True)

    reached = _reached(cells, settings, last_loads)
    at = (pd.Index(kinds).get_indexer(pd.Index(logs["kind"])), logs["group"].to_numpy())
    alive, log_doubt = _judge_logs(logs, from_logs, exposure, flown)
    log_doubt[_usage_short(usage, from_logs, exposure)[at[1]]] = Doubt.USAGE_SHORT
    awaited = _usage_outstanding(flown, summed(events["group"], events["column"], 1, shape) > 0)
    for feed, last in reached.items():
        beyond = np.asarray(months) > last
        log_doubt[np.outer(logs["feed"] == feed, beyond)] = Doubt.NOT_ARRIVED
        members = cells.loc[cells["feed"] == feed, "group"].unique()
        awaited[members if len(members) else slice(None)] |= beyond
    for name, source in settings.feeds.items():
        if source.until:
            retired = np.asarray(months) > Period.parse(source.until).last_month
            alive[np.outer(logs["feed"] == name, retired)] = False
    np.logical_or.at(reported, at, alive)
    np.maximum.at(doubt, at, log_doubt * alive)
    reported[pd.Index(kinds).get_indexer(pd.Index(events["kind"])), events["group"], events["column"]] = True
    return Coverage(sent, groups, kinds, months, in_hours, flown, reported, doubt, awaited, reached)


def _logs(
    cells: pd.DataFrame, events: pd.DataFrame, groups: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """One row for each feed, group and kind that the feed declares, or that the group's operator sent in it.

    A feed speaks only for the groups that appear in it: a log of one type says nothing about another.
    """
    senders = groups.assign(sender=groups["operator"].where(groups["operator"] != "", "\0" + groups["fleet"]))
    members = [distinct(cells, ["feed", "group"])]
    declared = [by_kind(distinct(cells[~cells["mixed"]], ["feed", "reports"]), "reports")[["feed", "kind"]]]
    for name, feed in settings.feeds.items():
        declared.append(pd.DataFrame({"feed": name, "kind": feed.reports}, dtype="str"))
        stated = [("fleet", feed.fleet, settings.aliases.fleet)]
        stated.append(("operator", feed.operator, settings.aliases.operator))
        matches = [groups[level] == alias(value, table) for level, value, table in stated if value]
        if matches:
            members.append(pd.DataFrame({"feed": name, "group": np.flatnonzero(np.all(matches, axis=0))}))
    member = pd.concat(members).astype({"feed": "str"}).join(senders["sender"], on="group")
    shown = distinct(events, ["feed", "group", "kind"]).join(senders["sender"], on="group")
    logs = [
        member.merge(pd.concat(declared), on="feed").assign(declared=True),
        member.merge(distinct(shown, ["feed", "sender", "kind"]), on=["feed", "sender"]).assign(
            declared=False
        ),
    ]
    return pd.concat(logs).drop_duplicates(["feed", "group", "kind"])


def _judge_logs(
    logs: pd.DataFrame, events: pd.DataFrame, exposure: Floats, flown: Bools
) -> tuple[Bools, Ints]:
    """For each log and month: whether the log was running, and any doubt about it.

    A log is judged alone and with its neighbours, since a small one says little about itself.
    """
    shape = (len(logs), exposure.shape[1])
    log = row_in(logs[["feed", "group", "kind"]], events)
    own_rows, own_events = (summed(log, events["column"], events[name], shape) for name in ("rows", "events"))
    alive, doubt = np.ones(shape, dtype=bool), np.zeros(shape, dtype=np.int64)
    for keys in (["feed"], ["feed", "sender"], ["feed", "group"], ["feed", "group", "kind"]):
        into = numbered(logs, keys)
        size = int(into.max(initial=-1)) + 1
        rows, counts = pooled(own_rows, into, size), pooled(own_events, into, size)
        declared = np.bincount(into, logs["declared"].to_numpy(dtype=float), size) > 0
        ahead = volume.before_the_log_began(
            rows, counts, pooled(flown[logs["group"]], into, size) > 0, declared
        )
        active = volume.activity(pooled(exposure[logs["group"]], into, size)) * ~ahead
        silent = volume.silent_for(rows, counts, active)
        alive &= (~ahead & (silent <= _ENDED_AFTER_MONTHS))[into]
        if len(keys) == 2:
            doubt[volume.collapsed(rows, active)[into]] = Doubt.COLLAPSED
        doubt[silent[into] > 0] = Doubt.SILENT
    return alive, doubt


def _usage_short(usage: pd.DataFrame, events: pd.DataFrame, exposure: Floats) -> Bools:
    """Months whose events go on although their usage has all but stopped, which would inflate the rate."""
    shape = (exposure.shape[0], exposure.shape[1])
    rows = summed(events["group"], events["column"], events["rows"], shape)
    usual_rows = volume.usual(np.where(exposure > 0, rows, np.nan))
    shrunk = (exposure > 0) & (volume.activity(exposure) < 0.25) & (rows >= np.maximum(0.6 * usual_rows, 5))

    def last_day(cells: pd.DataFrame) -> Floats:
        days = np.zeros(shape)
        np.maximum.at(days, (cells["group"], cells["column"]), cells["last_day"].dt.day.to_numpy(dtype=float))
        return days

    daily = usage[usage["grain"] == 0]
    flown_to = last_day(daily)
    kept_daily = (flown_to >= 27) & (summed(daily["group"], daily["column"], daily["rows"], shape) >= 25)
    cut_off = _before(kept_daily, 1) & _before(kept_daily, 2) & (flown_to > 0)
    return np.asarray(shrunk | (cut_off & (last_day(events) - flown_to > 7)))


def _usage_outstanding(flown: Bools, has_events: Bools) -> Bools:
    return np.asarray(~flown & has_events & (_before(flown, 1) | _before(flown, 2)))


def _before(mask: Bools, months: int) -> Bools:
    return np.pad(mask, ((0, 0), (months, 0)))[:, : mask.shape[1]]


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
