"""The evidence on each task's interval."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipeline.ata import chapter_of
from pipeline.feeds.values.codes import task_key
from pipeline.maintenance.results import results_of
from pipeline.periods import Period
from pipeline.privacy import Code, Private
from pipeline.review.alerts.listing import standing_alerts
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings.feeds import alias
from pipeline.stats.intervals import Judgement, Verdict, chance_of_rise, is_evidence, judge
from pipeline.store.records import maintenance
from pipeline.store.records.maintenance import Decision

EXTEND = 1.2
RISE_BY_CHANCE = 0.01  # it is looked at anew in every review
EARLIER = "it is from before the change of interval"
_MISSED = 1.5  # a yield from the result before, above which one between them went unrecorded


class Result(NamedTuple):
    id: int
    day: date
    tail: str
    ref: str
    finding: str  # its own; empty where its sheet left that to the cards
    worst: str  # with those of its cards
    classed: Decision | None
    description: str
    since: float | None
    derived: bool
    card: bool
    left_out: str
    place: str
    extra: dict[str, str]
    mark: str


@dataclass(frozen=True)
class Change:
    """An adopted interval, and the significant findings among the results that count on either side of it."""

    adopted: Decision
    before: tuple[int, int]
    after: tuple[int, int]
    rise: bool


@dataclass(frozen=True)
class Task:
    fleet: str
    task: Code[str]
    title: str
    ata: str
    category: str
    interval: float
    unit: Code[str]
    times: float  # as long, for the interval that is considered
    acceptable: float
    done: int
    judged: Judgement
    found: Code[dict[str, int]]  # the results that count, by their worst finding
    first_found: date | None  # of the significant findings
    alerts: tuple[int, ...]  # that are open on its chapter
    change: Change | None
    results: Private[Sequence[Result]] = ()

    @property
    def verdict(self) -> Verdict:
        return self.judged.verdict

    @property
    def needs_action(self) -> bool:
        return self.verdict == Verdict.SHORTEN or bool(self.change and self.change.rise)


@dataclass(frozen=True)
class Tasks:
    """Ranked: what has to be shortened, then the best candidates for a longer interval."""

    listed: list[Task]
    unlisted: Counter[tuple[str, str]]  # results, by fleet and task, that the list has no task for


def tasks_on(snapshot: Snapshot, day: date, times: float = EXTEND) -> Tasks:
    if not maintenance.has_tasks(snapshot.connection):
        return Tasks([], Counter())
    return snapshot.remembered(("tasks", day, times), lambda: _tasks(snapshot, day, times))


def _tasks(snapshot: Snapshot, day: date, times: float) -> Tasks:
    connection, settings = snapshot.connection, snapshot.settings
    listed, decisions = maintenance.task_list(connection), maintenance.decisions(connection)
    listed["fleet"] = listed["fleet"].map(lambda fleet: alias(fleet, settings.aliases.fleet)).astype("str")
    listed["restricted"] = listed["restricted"].fillna(False)
    listed = listed.drop_duplicates(["fleet", "task"], keep="last")
    rows = results_of(snapshot, listed, decisions, day)
    by_task: dict[Any, pd.DataFrame] = dict(iter(rows.groupby("listed")))
    alerts = [
        each
        for each in standing_alerts(connection, settings)
        if each.ata and each.open_in(Period.of(day, each.opened.every))
    ]
    found = []
    for at, task in listed.to_dict("index").items():
        task["ata"] = task["ata"] or "".join(re.findall(r"^(\d\d)(?:\d{4}|[-.]\d\d)", task["task"]))
        own = (
            a.id
            for a in alerts
            if (a.fleet or task["fleet"], chapter_of(a.ata)) == (task["fleet"], task["ata"])
        )
        adopted = _adopted(task, decisions, day)
        results = by_task.get(at, rows.iloc[:0])
        found.append(_task(task, results, adopted, tuple(own), times, settings.tasks.acceptable))
    others = rows[rows["listed"] < 0]
    return Tasks(sorted(found, key=_rank), Counter(zip(others["fleet"], others["number"], strict=True)))


def _rank(task: Task) -> tuple[Any, ...]:
    judged = task.judged
    figure = {Verdict.SHORTEN: -(judged.lower or 0), Verdict.EXTEND: judged.upper_extended}
    nearness = figure.get(task.verdict, judged.more_needed or np.inf)
    return not task.needs_action, list(Verdict).index(task.verdict), nearness, task.fleet, task.task


def adoptions(fleet: str, task: str, decisions: Sequence[Decision]) -> list[Decision]:
    """Those that were not taken back, in the order in which they were recorded."""
    found: list[Decision] = []
    for each in decisions:
        if not each.result and (each.fleet.casefold(), task_key(each.task)) == (
            fleet.casefold(),
            task_key(task),
        ):
            found = [*found, each] if each.interval else found[:-1]
    return found


def _adopted(task: dict[Any, Any], decisions: Sequence[Decision], day: date) -> Decision | None:
    """The one in force. A task list with an interval that no adoption knows of is the later word."""
    own = [each for each in adoptions(task["fleet"], task["task"], decisions) if each.unit == task["unit"]]
    if task["interval"] not in {value for each in own for value in (each.before, each.interval)}:
        return None
    begun = [each for each in own if each.day and each.day <= day]
    if not begun:
        task["interval"] = own[0].before
    return max(reversed(begun), key=lambda each: each.day or day, default=None)


def _task(
    task: dict[Any, Any],
    rows: pd.DataFrame,
    adopted: Decision | None,
    alerts: tuple[int, ...],
    times: float,
    acceptable: float,
) -> Task:
    interval = (adopted and adopted.interval) or task["interval"]
    days, since = rows["day"].dt.date.to_numpy(), rows["since"].to_numpy()
    earlier = days < (adopted.day if adopted else date.min)
    former = adopted.before if adopted and adopted.before else interval
    yields, longest = since / np.where(earlier, former, interval), max(interval, former)
    missed = rows["derived"].to_numpy() & (since > _MISSED * longest)
    yields, since = (np.where(missed, np.nan, each) for each in (yields, since))
    worst, left_out = rows["worst"].to_numpy(), rows["left_out"].to_numpy()
    counts = is_evidence(yields, worst != "none") & (left_out == "")
    reasons = {
        EARLIER: earlier,
        "the result before it seems to be missing": ~counts & missed,
        "the usage since it was last done is not known": ~counts & np.isnan(yields),
        "it was clean, but done at under 80% of the interval": ~counts,
    }
    left_out = np.where(left_out == "", np.select(list(reasons.values()), list(reasons), ""), left_out)
    significant, now = counts & (worst == "significant"), counts & ~earlier
    change = None
    if adopted:
        before, after = (
            (int((significant & own).sum()), int((counts & own).sum())) for own in (earlier, now)
        )
        change = Change(
            adopted, before, after, bool(after[0]) and chance_of_rise(before, after) < RISE_BY_CHANCE
        )
    restricted = bool(task["restricted"]) or bool(re.search(r"(?<!\d)0?[58](?!\d)", task["category"]))
    shown = rows.assign(day=days, ref=rows["item"], since=since, left_out=left_out)[list(Result._fields)]
    return Task(
        **{name: task[name] for name in ("fleet", "task", "title", "ata", "category")},
        interval=int(interval) if interval % 1 == 0 else interval,
        unit=task["unit"],
        times=times,
        acceptable=acceptable,
        done=int(rows["done"].sum()),
        judged=judge(
            yields[now], int((significant & now).sum()), times, acceptable, restricted, bool(alerts)
        ),
        found=dict(Counter(worst[now].tolist())),
        first_found=min(days[significant & now], default=None),
        alerts=alerts,
        change=change,
        results=list(map(Result._make, shown.astype(object).where(shown.notna(), None).to_numpy())),
    )
