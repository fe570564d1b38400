"""The evidence on each task's interval."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipeline.ata import chapter_of
from pipeline.feeds.values.codes import task_key
from pipeline.maintenance.results import results_of
from pipeline.periods import Period
from pipeline.privacy import Code, Private
from pipeline.review.alerts.listing import Alert, standing_alerts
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
    is_result: bool  # and no card of another, nor one of which nothing says what it found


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
    adoptions: Private[Sequence[Decision]] = ()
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
    decisions, standing = (
        maintenance.decisions(snapshot.connection),
        standing_alerts(snapshot.connection, snapshot.settings),
    )
    alerts = [each for each in standing if each.ata and each.open_in(Period.of(day, each.opened.every))]
    question = "tasks", day, times, len(decisions), *(each.id for each in alerts)
    return snapshot.remembered(question, lambda: _tasks(snapshot, day, times, decisions, alerts))


def _tasks(
    snapshot: Snapshot, day: date, times: float, decisions: Sequence[Decision], alerts: Sequence[Alert]
) -> Tasks:
    settings, listed = snapshot.settings, maintenance.task_list(snapshot.connection)
    listed["fleet"] = listed["fleet"].map(lambda fleet: alias(fleet, settings.aliases.fleet)).astype("str")
    listed["restricted"] = listed["restricted"].fillna(False)
    listed = listed.drop_duplicates(["fleet", "task"], keep="last")
    rows = results_of(snapshot, listed, decisions, day)
    by_task: dict[Any, pd.DataFrame] = dict(iter(rows.groupby("listed")))
    found = []
    for at, task in listed.to_dict("index").items():
        task["ata"] = task["ata"] or "".join(re.findall(r"^(\d\d)(?:\d{4}|[-.]\d\d)", task["task"]))
        own = (
            a.id
            for a in alerts
            if (a.fleet or task["fleet"], chapter_of(a.ata)) == (task["fleet"], task["ata"])
        )
        changes = _adoptions(task, decisions)
        results = by_task.get(at, rows.iloc[:0])
        judged = _task(
            task, results, _in_force(task, changes, day), tuple(own), times, settings.tasks.acceptable
        )
        found.append(replace(judged, adoptions=changes))
    others = rows[rows["listed"] < 0]
    return Tasks(sorted(found, key=_rank), Counter(zip(others["fleet"], others["number"], strict=True)))


def _rank(task: Task) -> tuple[Any, ...]:
    judged = task.judged
    figure = {Verdict.SHORTEN: -(judged.lower or 0), Verdict.EXTEND: judged.upper_extended}
    nearness = figure.get(task.verdict, judged.more_needed or np.inf)
    return not task.needs_action, list(Verdict).index(task.verdict), nearness, task.fleet, task.task


def _adoptions(task: dict[Any, Any], decisions: Sequence[Decision]) -> list[Decision]:
    """Those that were not taken back. A task list with an interval that none knows of is the later word."""
    found: list[Decision] = []
    own = task["fleet"].casefold(), task_key(task["task"])
    for each in decisions:
        if not each.result and (each.fleet.casefold(), task_key(each.task)) == own:
            found = [*found, each] if each.interval else found[:-1]
    known_of = {(value, each.unit) for each in found for value in (each.before, each.interval)}
    return found if (task["interval"], task["unit"]) in known_of else []


def _in_force(task: dict[Any, Any], changes: Sequence[Decision], day: date) -> Decision | None:
    """Also gives the task the interval of that day."""
    begun = [each for each in reversed(changes) if each.day and each.day <= day]
    adopted = max(begun, key=lambda each: each.day or day, default=None)
    if changes:
        task["interval"] = adopted.interval if adopted else changes[0].before
    return adopted


def _task(
    task: dict[Any, Any],
    rows: pd.DataFrame,
    adopted: Decision | None,
    alerts: tuple[int, ...],
    times: float,
    acceptable: float,
) -> Task:
    interval = task["interval"]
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
    shown = rows.assign(
        day=days, ref=rows["item"], is_result=rows["left_out"] == "", since=since, left_out=left_out
    )[list(Result._fields)]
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
