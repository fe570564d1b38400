"""Oil consumption, and the evidence on the intervals of maintenance tasks.

`by` is who decides, by default the login name.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import partial

from pipeline.errors import InputError, Remedy, UsageError, suggest
from pipeline.feeds.record_types.tasks import CLASSES
from pipeline.feeds.values.codes import tail_key, task_key
from pipeline.jobs.findings import refresh_findings
from pipeline.maintenance.dossier import Dossier, dossier_of
from pipeline.maintenance.oil import Engine, engines_on
from pipeline.maintenance.tasks import EXTEND, Task, Tasks, tasks_on
from pipeline.render import maintenance as wording
from pipeline.render.pages import render_page
from pipeline.render.workbook import workbook_from
from pipeline.review.data.snapshot import Snapshot
from pipeline.service.arguments import DayLike, author_of, choice_of, day_of, text_of
from pipeline.service.context import Context
from pipeline.service.pages.warm import queried
from pipeline.settings.feeds import alias
from pipeline.store.records import maintenance
from pipeline.store.records.maintenance import Decision

_MOST_TIMES = 10


def has_oil(context: Context) -> bool:
    return bool(queried(context, maintenance.last_uplift))


def has_tasks(context: Context) -> bool:
    return queried(context, maintenance.has_tasks)


def oil(context: Context, *, tail: str | None = None) -> list[Engine]:
    """Each fitted engine's consumption as of its latest uplift; those that need action first."""
    with context.reading() as snapshot:
        found = engines_on(snapshot, _today(context))
        if not tail:
            return found
        shown = snapshot.names.tails.get(tail_key(tail)) or snapshot.names.find("tail", tail)
    return [each for each in found if each.tail == shown]


def tasks(
    context: Context, *, fleet: str | None = None, task: str | None = None, extend: float = EXTEND
) -> Tasks:
    """The evidence for intervals `extend` times as long: what must be shortened, then the best candidates."""
    with context.reading() as snapshot:
        found = tasks_on(snapshot, _today(context), _number(extend, "The extension", 1, _MOST_TIMES))
    return Tasks(_picked(context, found.listed, fleet, task), found.unlisted)


def task_dossier(context: Context, task: str, *, fleet: str | None = None, extend: float = EXTEND) -> Dossier:
    """One task with its results, its chapter in service, and any fitted life."""
    own = _only(tasks(context, fleet=fleet, task=task, extend=extend).listed)
    with context.reading() as snapshot:
        return dossier_of(snapshot, own, _today(context))


def dossier_page(context: Context, dossier: Dossier) -> str:
    return render_page("dossier.html.j2", context.settings, {"upkeep": wording}, file=dossier)


def dossier_workbook(context: Context, dossier: Dossier) -> bytes:
    return workbook_from(wording.dossier_tables(dossier), f"Task {dossier.task.task}", context.now())


def class_finding(
    context: Context, result: int, finding: str, *, note: str = "", by: str | None = None
) -> Task:
    """Class what a result found. This lasts when its row is sent again, and lapses when it is corrected."""
    finding, note = choice_of(finding, CLASSES), note.strip() and text_of(note, "The note")
    with _deciding(context) as (snapshot, listed):
        found = [(task, each) for task in listed for each in task.results if each.id == result]
        if not found:
            where = Remedy("The results are listed by: {}", "tasks", "show", "TASK")
            raise InputError(f"No result {result} counts now. A later file may have corrected it.", where)
        task, own = found[0]
        decision = Decision(context.now(), author_of(by), task.fleet, task.task, note, own.mark, finding)
        maintenance.add_decision(snapshot.connection, decision)
    return task_dossier(context, task.task, fleet=task.fleet).task


def adopt_interval(
    context: Context,
    task: str,
    interval: float | str,
    day: DayLike,
    *,
    fleet: str | None = None,
    note: str = "",
    by: str | None = None,
) -> Task:
    """Record an approved interval, in the task's unit. From that day its results are judged anew."""
    day, note = day_of(day), note.strip() and text_of(note, "The note")
    with _deciding(context) as (snapshot, listed):
        own = _only(_picked(context, listed, fleet, task))
        interval = _number(interval, "The interval", own.interval / _MOST_TIMES, own.interval * _MOST_TIMES)
        if interval == own.interval:
            raise InputError(f"{wording.span(interval, own.unit)} is its interval already. Give the new one.")
        made = partial(Decision, context.now(), author_of(by), own.fleet, own.task, note)
        maintenance.add_decision(
            snapshot.connection, made(day=day, interval=interval, before=own.interval, unit=own.unit)
        )
    return task_dossier(context, own.task, fleet=own.fleet).task


def undo_adoption(context: Context, task: str, *, fleet: str | None = None, by: str | None = None) -> Task:
    """Take back the change of interval that was recorded last."""
    with _deciding(context) as (snapshot, listed):
        own = _only(_picked(context, listed, fleet, task))
        if not own.adoptions:
            raise InputError(f"No change of interval is on record for task {own.task}.")
        decision = Decision(context.now(), author_of(by), own.fleet, own.task, "")
        maintenance.add_decision(snapshot.connection, decision)
    return task_dossier(context, own.task, fleet=own.fleet).task


@contextmanager
def _deciding(context: Context) -> Iterator[tuple[Snapshot, list[Task]]]:
    with context.database.write("reviews") as connection:
        snapshot = Snapshot(connection, context.settings)
        yield snapshot, tasks_on(snapshot, _today(context)).listed
        refresh_findings(snapshot, context.now())


def _picked(context: Context, listed: list[Task], fleet: str | None, task: str | None) -> list[Task]:
    fleet = fleet and alias(fleet, context.settings.aliases.fleet)
    for name, typed in (("fleet", fleet), ("task", task)):
        names = {getattr(each, name) for each in listed}
        listed = [each for each in listed if not typed or task_key(getattr(each, name)) == task_key(typed)]
        if typed and not listed:
            raise InputError(f"The task list has no {name} '{typed}'. {suggest(typed, names)}")
    return listed


def _only(found: list[Task]) -> Task:
    if len(found) != 1:
        raise InputError("Several fleets have this task.", Remedy("Name one with {}.", "--fleet", "FLEET"))
    return found[0]


def _number(given: float | str, what: str, least: float, most: float) -> float:
    try:
        number = float(given)
    except ValueError:
        number = math.nan
    if not least <= number <= most:
        raise UsageError(f"{what} must be a number from {least:g} to {most:g}, not '{given}'.")
    return number


def _today(context: Context) -> date:
    return context.now().astimezone(context.settings.zone).date()
