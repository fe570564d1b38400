"""The files that were loaded, their sources, and their rows set aside. A sender sees only its own."""

import io
import zipfile
from functools import partial
from tempfile import TemporaryDirectory

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from pipeline.errors import InputError
from pipeline.feeds import Loaded
from pipeline.service import loads, set_aside, sources
from pipeline.service.loads import PastLoad
from pipeline.service.uploads import mending, senders
from pipeline.service.uploads.reading import withdraw_as
from pipeline.service.users import Role
from pipeline.text import count
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.forms import changed, perform, perform_apart, refuse, say, typed, warn
from pipeline.web.office import workspace
from pipeline.web.paging import ROWS, Page, asked_page, paged
from pipeline.web.worker import Job

routes = Blueprint("loads", __name__)

_LOAD = ("load", "loaded_at", "file", "feed", "added", "unchanged", "corrected", "set_aside", "withdrawn")
_MOST_ROWS_LISTED = 1000


@routes.get("/loads")
@allow(*EXPERTS, Role.SENDER)
def listed() -> ResponseReturnValue:
    past = _visible()[::-1]
    if "csv" in request.args:
        return downloads.table("loads", _LOAD, map(vars, past))
    return render_template("loads/loads.html", loads=paged(past))


@routes.get("/loads/<int:number>")
@allow(*EXPERTS, Role.SENDER)
def load(number: int) -> str:
    past = _load(number)
    changes = loads.changes_of(workspace(), number) if me().is_expert else []
    return render_template("loads/load.html", load=past, changes=changes, **_rows(number))


@routes.post("/loads/<int:number>/source")
@allow(*EXPERTS)
def move(number: int) -> Response:
    work = partial(sources.move_load, workspace(), number, typed("new-source") or typed("source"))
    back = url_for("loads.load", number=number)
    return perform("Moving a file", work, back, lambda name: f"It now belongs to the source {name}.")


@routes.post("/loads/<int:number>/withdraw")
@allow(*EXPERTS)
def withdraw(number: int) -> Response:
    job = Job.of(withdraw_as, me().name, number, bool(typed("forget")))
    return perform_apart(f"Withdrawing load {number}", job, url_for("loads.load", number=number), " ".join)


@routes.app_template_global()
def all_sources() -> list[sources.SourceState]:
    return sources.sources(workspace())


@routes.app_template_global()
def source_names(feed: str) -> list[str]:
    return sources.names(workspace(), feed)


@routes.get("/sources")
@allow(*EXPERTS)
def list_sources() -> str:
    return render_template("loads/sources.html", sources=all_sources())


@routes.get("/sources/<int:number>")
@allow(*EXPERTS)
def source(number: int) -> str:
    own = next((each for each in all_sources() if each.id == number), None) or abort(
        404, "There is no such source."
    )
    files = [each for each in _visible() if each.source == own.name and not each.withdrawn]
    return render_template("loads/source.html", source=own, loads=paged(files[::-1]))


@routes.post("/sources/<int:number>/rename")
@allow(*EXPERTS)
def rename(number: int) -> Response:
    work = partial(sources.rename_source, workspace(), number, typed("name"))
    return perform("Renaming a source", work, url_for("loads.source", number=number), "It is renamed.")


@routes.post("/sources/<int:number>/confirm")
@allow(*EXPERTS)
def confirm(number: int) -> Response:
    ended, undo = bool(typed("ended")), bool(typed("undo"))
    work = partial(
        sources.confirm_source, workspace(), number, to=typed("to"), ended=ended, undo=undo, by=me().name
    )
    done = "That is saved. The next review takes it up."
    return perform("Confirming a source", work, url_for("loads.source", number=number), done)


@routes.get("/set-aside")
@allow(*EXPERTS)
def waiting() -> str:
    dismissed = set_aside.set_aside(workspace(), dismissed=True, most=_MOST_ROWS_LISTED)
    return render_template("loads/set_aside.html", **_rows(None), dismissed=dismissed)


@routes.get("/set-aside/download")
@allow(*EXPERTS)
def download() -> Response:
    """As files to mend in a spreadsheet and load again: one for each sheet."""
    with TemporaryDirectory() as folder:
        files = list(set_aside.export_set_aside(workspace(), folder, load=request.args.get("load", type=int)))
        if not files:
            abort(404, "No row that could be mended is set aside.")
        if len(files) == 1:
            return downloads.file(files[0].name, files[0].read_bytes())
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for file in files:
                archive.write(file, file.name)
    return downloads.file("set-aside.zip", packed.getvalue())


@routes.post("/set-aside/retry")
@allow(*EXPERTS)
def retry() -> Response:
    def told(results: list[Loaded]) -> str:
        taken, left = (
            sum(each.added + each.corrected for each in results),
            sum(each.set_aside for each in results),
        )
        return f"Read again: {count(taken, 'record')} stored, and {count(left, 'row')} still set aside."

    job = Job.of(set_aside.retry_set_aside, load=request.form.get("load", type=int))
    return perform_apart("Trying the rows again", job, _list(), told)


@routes.post("/set-aside/dismiss")
@allow(*EXPERTS)
def dismiss() -> Response:
    ids, number = request.form.getlist("id", int), request.form.get("load", type=int)
    everything = bool(typed("all"))
    if not (ids or everything):
        return refuse("Tick the rows to dismiss first.", _list())
    work = partial(
        set_aside.dismiss_set_aside,
        workspace(),
        () if everything else ids,
        load=number,
        everything=everything,
        seen=typed("seen") or None,
    )
    return perform("Dismissing rows", work, _list(), lambda rows: f"Dismissed {count(rows, 'row')}.")


@routes.post("/set-aside/restore")
@allow(*EXPERTS)
def restore() -> Response:
    everything = bool(typed("all"))
    ids = () if everything else request.form.getlist("id", int)
    if not (ids or everything):
        return refuse("Tick the rows to restore first.", _list())
    work = partial(set_aside.restore_set_aside, workspace(), ids, everything=everything)
    return perform("Restoring rows", work, _list(), lambda rows: f"Restored {count(rows, 'row')}.")


@routes.get("/set-aside/<int:number>")
@allow(*EXPERTS)
def row(number: int) -> str:
    try:
        return render_template("loads/mend.html", row=mending.row_to_mend(workspace(), number))
    except InputError as error:
        abort(404, error.message)


@routes.post("/set-aside/<int:number>")
@allow(*EXPERTS)
def mend(number: int) -> Response:
    def go_on(loaded: Loaded) -> Response:
        if loaded.set_aside:
            warn(f"The row still cannot be used: {' '.join(loaded.problems)}")
        else:
            say(" ".join(["The row is mended and stored.", *loaded.problems]))
        return redirect(url_for("loads.waiting"), 303)

    positions = range(len(request.form))
    cells = {at: typed(f"cell-{at}") for at in positions if changed(f"cell-{at}")}
    back = url_for("loads.row", number=number)
    if not cells:
        return refuse("No cell was changed. Correct the one that the reason names.", back)
    return perform_apart("Mending a row", Job.of(mending.mend_row, number, cells, by=me().name), back, go_on)


def _visible() -> list[PastLoad]:
    return [
        each
        for each in loads.loads(workspace())
        if me().is_expert or senders.sees(me(), each.feed, each.sent_by)
    ]


def _load(number: int) -> PastLoad:
    """Another feed's load is answered like one that does not exist."""
    return next((each for each in _visible() if each.load == number), None) or abort(
        404, "There is no such load."
    )


def _rows(number: int | None) -> dict[str, object]:
    page, _ = asked_page(_MOST_ROWS_LISTED)
    found = set_aside.set_aside(workspace(), load=number, most=page * ROWS)
    rows = found.rows[(page - 1) * ROWS :]
    more = found.more and page * ROWS < _MOST_ROWS_LISTED
    return {
        "rows": Page(rows, page, page + more),
        "reasons": found.reasons,
        "number": number,
        "token": found.token,
    }


def _list() -> str:
    number = request.form.get("load", type=int)
    return url_for("loads.load", number=number) if number else url_for("loads.waiting")
