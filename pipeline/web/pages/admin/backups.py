"""Backups of the whole workspace: making one, fetching it, and restoring it."""

import shutil
from pathlib import Path
from tempfile import mkdtemp

from flask import Blueprint, abort, redirect, render_template, request, send_file, url_for
from werkzeug import Response

from pipeline.service.admin import workspace as whole
from pipeline.service.context import Context
from pipeline.service.uploads.names import safe_name
from pipeline.service.users import Role
from pipeline.web.access.guards import allow, me
from pipeline.web.forms import perform_apart, refuse, say, typed
from pipeline.web.office import workspace
from pipeline.web.worker import Job

routes = Blueprint("backups", __name__)


@routes.get("/backups")
@allow(Role.ADMIN)
def listed() -> str:
    context = workspace()
    return render_template(
        "admin/backups.html", backups=whole.backups(context), empty=whole.is_empty(context)
    )


@routes.post("/backups")
@allow(Role.ADMIN)
def make() -> Response:
    job = Job.of(whole.back_up, me().name)
    return perform_apart("Backing up", job, url_for("backups.listed"), lambda file: f"{file.name} is made.")


@routes.get("/backups/<name>")
@allow(Role.ADMIN)
def download(name: str) -> Response:
    response = send_file(_kept(name), "application/zip", as_attachment=True)
    response.headers["Cache-Control"] = "no-store"
    return response


@routes.post("/backups/restore")
@allow(Role.ADMIN, files=True)
def restore() -> Response:
    def told(text: str) -> Response:
        say(text)
        return redirect(url_for("month.this_month"), 303)

    back, sent = url_for("backups.listed"), request.files.get("file")
    if sent and sent.filename:
        sent.save(file := Path(mkdtemp(), safe_name(sent.filename)))
        job = Job.of(_restore_and_delete, file, me().name)
    elif typed("name"):
        job = Job.of(whole.restore, _kept(typed("name")), me().name)
    else:
        return refuse("Choose a file first.", back)
    return perform_apart("Restoring a backup", job, back, told)


def _restore_and_delete(context: Context, file: Path, by: str) -> str:
    try:
        return whole.restore(context, file, by)
    finally:
        shutil.rmtree(file.parent)


def _kept(name: str) -> Path:
    found = [each.path for each in whole.backups(workspace()) if each.path.name == name]
    return found[0] if found else abort(404, "There is no such backup.")
