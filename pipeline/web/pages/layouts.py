"""The layout editor, and the layouts that are kept."""

from functools import partial

from flask import Blueprint, make_response, redirect, render_template, request, url_for
from werkzeug import Response

from pipeline.service import editor, layouts
from pipeline.service.editor import Editor, columns, filters, shape
from pipeline.service.uploads.reading import Read
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.forms import perform, perform_apart, say, typed, warn
from pipeline.web.office import workspace
from pipeline.web.pages.uploads import find_upload, show_preview
from pipeline.web.worker import Job

routes = Blueprint("layouts", __name__)


@routes.route("/upload/<upload_id>/layout", methods=["GET", "POST"])
@allow(*EXPERTS)
def edit(upload_id: str) -> Response:
    upload, back = find_upload(upload_id), url_for("uploads.preview", upload_id=upload_id)

    def show(result: Editor | Read) -> Response:
        if isinstance(result, Read):
            return show_preview(result)
        options = {"units": columns.UNITS, "tests": filters.TESTS, "across": shape.ACROSS}
        return make_response(render_template("layouts/editor.html", upload=upload, editor=result, **options))

    service = editor.use_layout if typed("done") else editor.edit_layout
    job: Job[Editor | Read] = Job.of(service, me(), upload_id, dict(request.form.lists()))
    return perform_apart(f"Reading {upload.file}", job, back, show)


@routes.get("/layouts")
@allow(*EXPERTS)
def listed() -> str:
    return render_template("layouts/layouts.html", layouts=layouts.kept_layouts(workspace()))


@routes.post("/loads/<int:number>/layout")
@allow(*EXPERTS)
def reopen(number: int) -> Response:
    def show(result: tuple[str, list[str]]) -> Response:
        warn(*result[1])
        return redirect(url_for("layouts.edit", upload_id=result[0]), 303)

    work = partial(layouts.queue_again, workspace(), me(), number, bool(typed("others")))
    return perform(f"Opening load {number}", work, url_for("loads.load", number=number), show)


@routes.post("/loads/<int:number>/forget")
@allow(*EXPERTS)
def forget(number: int) -> Response:
    work = partial(layouts.forget_layout, workspace(), number)
    return perform("Forgetting a layout", work, url_for("layouts.listed"), lambda told: say(*told))


@routes.app_template_global()
def layout_of(number: int) -> dict[str, object]:
    """For a load's page."""
    return {
        "kept": layouts.layouts_of(workspace(), number),
        "others": layouts.loads_like(workspace(), number),
    }
