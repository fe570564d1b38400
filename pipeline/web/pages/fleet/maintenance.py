"""Oil consumption, task intervals, and what engineers decide about a task."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from pipeline.errors import InputError, StoreError, UsageError
from pipeline.maintenance.dossier import Dossier
from pipeline.maintenance.tasks import EXTEND, Task
from pipeline.render import maintenance as wording
from pipeline.service.context import Context
from pipeline.service.programme import maintenance
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.forms import perform, typed
from pipeline.web.office import workspace
from pipeline.web.paging import paged

routes = Blueprint("maintenance", __name__)

_EXTENSIONS = (1.1, EXTEND, 1.33, 1.5, 2.0)


@routes.app_context_processor
def _tools() -> dict[str, object]:
    return {
        "upkeep": wording,
        "has_oil": partial(_has, maintenance.has_oil),
        "has_tasks": partial(_has, maintenance.has_tasks),
        "engines_of": lambda tail: [each for each in maintenance.oil(workspace()) if each.tail == tail],
    }


def _has(data: Callable[[Context], bool]) -> bool:
    """The menu is also on the page that tells of a database fault."""
    with suppress(StoreError):
        return data(workspace())
    return False


@routes.get("/oil")
@allow(*EXPERTS)
def oil() -> ResponseReturnValue:
    engines = maintenance.oil(workspace())
    if "csv" in request.args:
        return downloads.table("oil", wording.OIL_COLUMNS, map(wording.oil_row, engines))
    return render_template("maintenance/oil.html", engines=paged(engines))


@routes.get("/tasks")
@allow(*EXPERTS)
def tasks() -> ResponseReturnValue:
    found, fleet = maintenance.tasks(workspace(), extend=_times()), request.args.get("fleet", "")
    words = request.args.get("words", "").casefold().split()
    listed = [
        each
        for each in found.listed
        if fleet in ("", each.fleet) and all(word in f"{each.task} {each.title}".casefold() for word in words)
    ]
    if "csv" in request.args:
        return downloads.table("tasks", wording.TASK_COLUMNS, map(wording.task_row, listed))
    shown = {"found": found, "page": paged(listed), "times": _times(), "extensions": _EXTENSIONS}
    return render_template("maintenance/tasks.html", **shown, address=_address)


@routes.get("/task")
@allow(*EXPERTS)
def task() -> str:
    file = _dossier()
    results = file.task.results[::-1]
    findings = [each for each in results if each.worst != "none" or each.classed]
    shown = paged(results if "all" in request.args or not findings else findings)
    return render_template(
        "maintenance/task.html",
        file=file,
        findings=findings,
        results=shown,
        address=partial(_address, file.task),
    )


@routes.get("/task/dossier.<any(html, xlsx):form>")
@allow(*EXPERTS)
def dossier(form: str) -> Response:
    context, file = workspace(), _dossier()
    if form == "html":
        return downloads.document(maintenance.dossier_page(context, file))
    name = "".join(
        letter if letter.isalnum() else "-" for letter in f"task {file.task.fleet} {file.task.task}"
    )
    return downloads.file(f"{name}.xlsx", maintenance.dossier_workbook(context, file))


@routes.post("/task/class")
@allow(*EXPERTS)
def class_finding() -> Response:
    result, said = request.form.get("result", 0, int), {"note": typed("note"), "by": me().name}
    work = partial(maintenance.class_finding, workspace(), result, typed("finding"), **said)
    return perform("Classing a finding", work, _back(), "The finding is classed, under your name.")


@routes.post("/task/adopt")
@allow(*EXPERTS)
def adopt() -> Response:
    said: dict[str, Any] = {"fleet": request.args.get("fleet"), "note": typed("note"), "by": me().name}
    change = request.args.get("task", ""), typed("interval"), typed("from")
    work = partial(maintenance.adopt_interval, workspace(), *change, **said)
    return perform("Recording an interval", work, _back(), "Reviews will watch the task at its new interval.")


@routes.post("/task/undo")
@allow(*EXPERTS)
def undo() -> Response:
    said = {"fleet": request.args.get("fleet"), "by": me().name}
    work = partial(maintenance.undo_adoption, workspace(), request.args.get("task", ""), **said)
    return perform("Taking back an interval", work, _back(), "The change is taken back.")


def _times() -> float:
    return next((each for each in _EXTENSIONS if each == request.args.get("extend", type=float)), EXTEND)


def _dossier() -> Dossier:
    asked = request.args
    try:
        return maintenance.task_dossier(
            workspace(), asked.get("task") or "?", fleet=asked.get("fleet"), extend=_times()
        )
    except (InputError, UsageError) as error:
        abort(404, error.message.text)


def _address(task: Task, endpoint: str = "task", **more: object) -> str:
    """Task numbers and fleets may hold any sign, so they are no part of the path."""
    named = {"fleet": task.fleet, "task": task.task, "extend": None if task.times == EXTEND else task.times}
    return url_for(f"maintenance.{endpoint}", **(named | more))  # type: ignore[arg-type]


def _back() -> str:
    return f"{url_for('maintenance.task')}?{urlencode(request.args)}"
