"""What the workspace does by itself, and what was changed in it: runs, the outbox and the log."""

from flask import Blueprint, render_template, url_for
from werkzeug import Response

from pipeline.jobs.outcome import Line
from pipeline.service import unattended
from pipeline.service.admin.settings import logged_changes
from pipeline.web.access.guards import EXPERTS, allow
from pipeline.web.forms import perform_apart, warn
from pipeline.web.office import workspace
from pipeline.web.paging import ROWS, paged
from pipeline.web.worker import Job

routes = Blueprint("status", __name__)


@routes.get("/status")
@allow(*EXPERTS)
def status() -> str:
    context = workspace()
    found = unattended.status(context)
    mail = dict.fromkeys([*found.outbox, *unattended.deliveries(context)[::-1][:ROWS]])
    return render_template("admin/status.html", status=found, mail=mail, log=paged(logged_changes(context)))


@routes.post("/status/run")
@allow(*EXPERTS)
def run() -> Response:
    def told(lines: list[Line]) -> str:
        warn(*lines)
        return "" if lines else "Nothing was due."

    return perform_apart("Doing what is due", Job.of(unattended.run), url_for("status.status"), told)
