"""Event logs: which kinds each feed reports for each group, and the months in which one looks incomplete."""

from enum import IntEnum

import numpy as np
import pandas as pd

from pipeline.review.data.grid import by_kind, distinct, numbered, pooled, row_in, summed
from pipeline.review.data.names import alias
from pipeline.settings import Settings
from pipeline.stats import volume
from pipeline.stats.arrays import Bools, Floats, Ints

_ENDED_AFTER_MONTHS = 12
# Events a month, for a silence to mean anything. One kind may well stop while the rest of its log goes on.
_BUSY_LOG, _BUSY_KIND = 2, 10


class Doubt(IntEnum):
    NONE = 0
    SILENT = 1
    COLLAPSED = 2
    USAGE_SHORT = 3
    NOT_ARRIVED = 4
    SOURCE_SHORT = 5


def logs_of(
    cells: pd.DataFrame, events: pd.DataFrame, groups: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """One row for each feed, group and kind that the feed declares, or that the group's operator sent in it.

    A feed speaks only for the groups that appear in it: a log of one type says nothing about another.
    """
    senders = groups.assign(sender=groups["operator"].where(groups["operator"] != "", "\0" + groups["fleet"]))
    members = [distinct(cells, ["feed", "group"])]
    declared = [
        by_kind(distinct(cells[["feed", "reports"]][~cells["mixed"]], ["feed", "reports"]), "reports")[
            ["feed", "kind"]
        ]
    ]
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


def judge_logs(
    logs: pd.DataFrame, events: pd.DataFrame, exposure: Floats, flown: Bools
) -> tuple[Bools, Ints]:
    """For each log and month: whether the log was running, and any doubt about it.

    A log is judged alone and with its neighbours, since a small one says little about itself.
    """
    shape = (len(logs), exposure.shape[1])
    log = row_in(logs[["feed", "group", "kind"]], events)
    own_rows, own_events = (summed(log, events["column"], events[name], shape) for name in ("rows", "events"))
    alive, doubt = np.ones(shape, dtype=bool), np.zeros(shape, dtype=np.int64)
    declared = logs["declared"].to_numpy(dtype=bool)[:, None]
    for keys in (["feed"], ["feed", "sender"], ["feed", "group"], ["feed", "group", "kind"]):
        into, alone = numbered(logs, keys), "kind" in keys
        size = int(into.max(initial=-1)) + 1
        rows, counts = pooled(own_rows, into, size), pooled(own_events, into, size)
        vouched = pooled(declared, into, size)[:, 0] > 0
        ahead = volume.before_the_log_began(
            rows, counts, pooled(flown[logs["group"]], into, size) > 0, vouched
        )
        if alone:  # a declared kind that begins while its log is running is an outbreak
            ahead[vouched] = False
        active = volume.activity(pooled(exposure[logs["group"]], into, size)) * ~ahead
        silent = volume.silent_for(rows, counts, active, _BUSY_KIND if alone else _BUSY_LOG)[into]
        alive &= ~ahead[into] & (declared | (silent <= _ENDED_AFTER_MONTHS))
        if len(keys) == 2:
            doubt[volume.collapsed(rows, active)[into]] = Doubt.COLLAPSED
        doubt[silent > 0] = Doubt.SILENT
    return alive, doubt
