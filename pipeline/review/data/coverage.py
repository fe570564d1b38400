"""Who reports which kind in which month, and where the data look incomplete. Missing is not zero."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from pipeline.periods import Period, month_number
from pipeline.review.data.grid import by_kind, distinct, over_months, row_in, summed
from pipeline.review.data.logs import Doubt, judge_logs, logs_of
from pipeline.review.data.unnamed import Kin
from pipeline.settings import Settings
from pipeline.stats import volume
from pipeline.stats.arrays import Bools, Floats, Ints

GROUP = ["fleet", "operator"]


@dataclass(frozen=True)
class Coverage:
    """Arrays run over [kind,] group and month. `months` holds whole years, so any period fits in it."""

    sent: pd.DataFrame  # store.totals.who_sent_what, under the names to show
    groups: pd.DataFrame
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

    def columns(self, months: range) -> slice:
        return slice(months.start - self.months.start, months.stop - self.months.start)


def coverage_of(
    sent: pd.DataFrame, earlier: pd.DataFrame, settings: Settings, last_loads: Mapping[str, datetime]
) -> Coverage:
    """`sent` must not be empty. If it is only the recent part, `earlier` has the rare kinds from before."""
    groups = distinct(sent, GROUP)
    months = range(int(sent["month"].min()) // 12 * 12, (int(sent["month"].max()) // 12 + 1) * 12)
    shape = (len(groups), len(months))
    cells = over_months(sent.assign(group=row_in(groups, sent)))
    cells["column"] = cells["month"] - months.start
    usage, events = cells[cells["record"] == "usage"], by_kind(cells[cells["record"] == "events"])
    kinds = list(dict.fromkeys([*settings.kinds, *sorted(events["kind"].unique())]))

    in_hours = _in_hours(usage, groups)
    amount = np.where(in_hours[usage["group"]], usage["hours"], usage["cycles"]) / usage["grain"].clip(1)
    exposure = summed(usage["group"], usage["column"], amount, shape)
    flown = summed(usage["group"], usage["column"], 1, shape) > 0
    kin, eventful = Kin.of(groups, ["fleet"]), summed(events["group"], events["column"], 1, shape) > 0
    borrowed = kin.borrowing(flown, eventful)
    exposure = np.where(borrowed, kin.of_named(exposure) + kin.of_unnamed(exposure), exposure)

    reported = np.zeros((len(kinds), *shape), dtype=bool)
    doubt = np.zeros(reported.shape, dtype=np.int64)
    # Where the same rows give usage and events, a kind is reported exactly as far as the usage goes.
    beside = by_kind(usage[usage["mixed"]], "reports")
    beside = beside[beside["kind"].isin(kinds)]
    reported[pd.Index(kinds).get_indexer(pd.Index(beside["kind"])), beside["group"], beside["column"]] = True
    from_logs = events[row_in(distinct(beside, ["feed", "kind"]), events) < 0]
    shown = [from_logs, by_kind(earlier.assign(group=row_in(groups, earlier)))]
    logs = logs_of(cells, pd.concat([each[["feed", "group", "kind"]] for each in shown]), groups, settings)
    logs = logs[logs["kind"].isin(kinds)].reset_index(drop=True)

    reached = _reached(cells, settings, last_loads)
    at = (pd.Index(kinds).get_indexer(pd.Index(logs["kind"])), logs["group"].to_numpy())
    alive, log_doubt = judge_logs(logs, from_logs, exposure, flown | borrowed)
    log_doubt[_usage_short(usage, from_logs, exposure)[at[1]]] = Doubt.USAGE_SHORT
    awaited = _usage_outstanding(flown, eventful & ~borrowed)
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
    kind = pd.Index(kinds).get_indexer(pd.Index(events["kind"]))
    reported[kind, events["group"], events["column"]] = True

    # A log that mostly names no operator speaks for the whole fleet; usage that names none, for all its logs.
    rows = summed(events["group"], kind, events["rows"], (len(groups), len(kinds)))
    anonymous = ((kin.of_unnamed(rows) > kin.of_named(rows)) & ~kin.unnamed).T
    whole = kin.unnamed & flown & (kin.of_named(borrowed) > 0)
    for at_kind in range(len(kinds)) if kin.unnamed.any() else ():
        follows = anonymous[at_kind][:, None]
        for matrix in (reported[at_kind], doubt[at_kind]):
            shared = np.where(follows, kin.of_unnamed(matrix), whole * (kin.of_named(matrix * borrowed) > 0))
            matrix[:] = np.maximum(matrix, shared)
    return Coverage(
        sent,
        groups,
        kinds,
        months,
        in_hours,
        flown,
        flown | borrowed,
        anonymous,
        reported,
        doubt,
        awaited,
        reached,
    )


def _in_hours(usage: pd.DataFrame, groups: pd.DataFrame) -> Bools:
    """A fleet that began with cycles alone keeps to them until it has a history of hours too."""
    months = (usage["hours"] > 0).groupby([usage["fleet"], usage["month"]]).any().groupby("fleet")
    in_hours = months.first() | (months.sum() >= 12) | (months.mean() >= 1 / 3)
    return groups["fleet"].isin(in_hours.index[in_hours]).to_numpy()


def _usage_short(usage: pd.DataFrame, events: pd.DataFrame, exposure: Floats) -> Bools:
    """Months whose events go on although their usage has all but stopped, which would inflate the rate."""
    shape = (exposure.shape[0], exposure.shape[1])
    rows = summed(events["group"], events["column"], events["rows"], shape)
    usual_rows = volume.usual(np.where(exposure > 0, rows, np.nan))
    daily = usage[usage["grain"] == 0]
    # A total for the month is whole by its nature.
    by_day = summed(daily["group"], daily["column"], 1, shape) > 0
    shrunk = (
        by_day
        & (exposure > 0)
        & (volume.activity(exposure) < 0.25)
        & (rows >= np.maximum(0.6 * usual_rows, 5))
    )

    def last_day(cells: pd.DataFrame) -> Floats:
        days = np.zeros(shape)
        np.maximum.at(days, (cells["group"], cells["column"]), cells["last_day"].dt.day.to_numpy(dtype=float))
        return days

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
