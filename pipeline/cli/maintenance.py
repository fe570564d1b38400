"""`oil` and `tasks`: each engine's consumption, and the evidence on each task's interval."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.app import app, service_of
from pipeline.cli.findings import By
from pipeline.cli.options import FleetOption
from pipeline.cli.output import Format, FormatOption, print_json, print_result, print_rows, say, tell
from pipeline.text import count, listing

if TYPE_CHECKING:
    from pipeline.maintenance.tasks import Task

Number = Annotated[str, typer.Argument(metavar="TASK", help="Its number in the task list.")]
Extend = Annotated[float, typer.Option(metavar="K", help="Judge an interval so many times as long.")]
Note = Annotated[str, typer.Option(help="The reason, or the approval's reference.")]

group = typer.Typer(rich_markup_mode=None)
app.add_typer(group, name="tasks")


@app.command()
def oil(
    context: typer.Context,
    tail: Annotated[str | None, typer.Option(help="Only this aircraft.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """Show each engine's oil consumption per hour, as of its latest uplift.

    Example: fleetrel oil --tail ZZ-QAK
    """
    from pipeline.render.maintenance import OIL_COLUMNS, oil_row
    from pipeline.service.programme import maintenance as service

    found = service.oil(service_of(context), tail=tail)
    if found or form is not Format.table:
        print_rows(map(oil_row, found), form, OIL_COLUMNS)
    if not found:
        tell("There are no oil uplifts. Load some: fleetrel ingest FILE")


@group.callback(invoke_without_command=True)
def tasks(
    context: typer.Context,
    fleet: FleetOption = None,
    task: Annotated[str | None, typer.Option(help="Only this task.")] = None,
    extend: Extend = 1.2,
    form: FormatOption = Format.table,
) -> None:
    """Rank the tasks that need a shorter interval, and the candidates for a longer one.

    Example: fleetrel tasks --fleet Q400 --extend 1.1
    """
    if context.invoked_subcommand:
        return
    from pipeline.render.maintenance import TASK_COLUMNS, task_row
    from pipeline.service.programme import maintenance as service

    found = service.tasks(service_of(context), fleet=fleet, task=task, extend=extend)
    if found.listed or form is not Format.table:
        print_rows(map(task_row, found.listed), form, TASK_COLUMNS)
    if found.unlisted:
        names = listing([" ".join(each).strip() for each in found.unlisted])
        tell(f"Not judged: {count(found.unlisted.total(), 'result')} of tasks that the list lacks: {names}.")
    if not found.listed:
        tell("There is no task list. Load one: fleetrel ingest FILE")


@group.command()
def show(
    context: typer.Context,
    task: Number,
    fleet: FleetOption = None,
    extend: Extend = 1.2,
    dossier: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the dossier: a page, or an .xlsx workbook.")
    ] = None,
    form: FormatOption = Format.table,
) -> None:
    """Show one task with its results, or write its dossier for the authority.

    Example: fleetrel tasks show 252100-01 --dossier dossier.html
    """
    from pipeline.render import maintenance as wording
    from pipeline.render.pages import write_whole
    from pipeline.service.programme import maintenance as service

    workspace = service_of(context)
    file = service.task_dossier(workspace, task, fleet=fleet, extend=extend)
    columns = ("id", "day", "tail", "since", "finding", "left_out", "description")
    rows = [
        {name: getattr(each, name) for name in (*columns, "place", "extra")} for each in file.task.results
    ]
    if dossier:
        made = service.dossier_workbook if dossier.suffix.lower() == ".xlsx" else service.dossier_page
        write_whole(dossier, made(workspace, file))
        tell(f"Wrote {dossier}.")
    if form is Format.json:
        print_json(wording.task_row(file.task) | {"results": rows})
    elif form is Format.csv or not dossier:
        print_rows(rows, form, columns)
    tell(f"{wording.task_sentence(file.task)} {wording.recommendation(file.task)}")


@group.command("class")
def class_finding(
    context: typer.Context,
    result: Annotated[int, typer.Argument(metavar="RESULT", help="Its id, from `fleetrel tasks show`.")],
    finding: Annotated[str, typer.Argument(metavar="CLASS", help="none, unrelated, minor or significant.")],
    note: Note = "",
    by: By = None,
    form: FormatOption = Format.table,
) -> None:
    """Class what a result found, under your name.

    Example: fleetrel tasks class 7 minor --note "Within the manual's limits"
    """
    from pipeline.service.programme import maintenance as service

    _done(service.class_finding(service_of(context), result, finding, note=note, by=by), form)


@group.command()
def adopt(
    context: typer.Context,
    task: Number,
    interval: Annotated[float, typer.Option(help="The new interval, in the task's unit.")],
    day: Annotated[str, typer.Option("--from", metavar="DAY", help="The day from which it holds.")],
    fleet: FleetOption = None,
    note: Note = "",
    by: By = None,
    form: FormatOption = Format.table,
) -> None:
    """Record an approved change of interval. Later reviews say if the task then finds more.

    Example: fleetrel tasks adopt 252100-01 --interval 720 --from 2026-01-05
    """
    from pipeline.service.programme import maintenance as service

    _done(
        service.adopt_interval(service_of(context), task, interval, day, fleet=fleet, note=note, by=by), form
    )


@group.command()
def undo(
    context: typer.Context,
    task: Number,
    fleet: FleetOption = None,
    by: By = None,
    form: FormatOption = Format.table,
) -> None:
    """Take back the change of interval that was recorded last.

    Example: fleetrel tasks undo 252100-01
    """
    from pipeline.service.programme import maintenance as service

    _done(service.undo_adoption(service_of(context), task, fleet=fleet, by=by), form)


def _done(task: Task, form: Format) -> None:
    from pipeline.render import maintenance as wording

    if form is Format.table:
        say(f"It is on record. {wording.task_sentence(task)} {wording.recommendation(task)}")
    else:
        print_result(wording.task_row(task), form)
