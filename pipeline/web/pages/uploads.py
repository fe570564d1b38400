"""Load a file: send it, see how it was understood, answer its questions, confirm."""

import re

from flask import Blueprint, abort, redirect, render_template, request, url_for
from werkzeug import Response

from pipeline.errors import FleetrelError, InputError
from pipeline.feeds import STANDARD_COLUMNS, feed_names, standard_header
from pipeline.feeds.reshaping.crosstabs import CELL
from pipeline.feeds.settling.outcome import Reading
from pipeline.service.answers import answers_of
from pipeline.service.uploads import reading, shelf
from pipeline.service.uploads.reading import Read
from pipeline.service.uploads.shelf import Upload
from pipeline.service.users import Role, key_of
from pipeline.settings.feeds import Conventions
from pipeline.text import count
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.forms import perform_apart, refuse, say, typed, warn
from pipeline.web.office import office, workspace
from pipeline.web.worker import Job

routes = Blueprint("uploads", __name__)

_ANSWER, _OWN_ANSWER = "answer:", "own:"


@routes.app_template_global()
def meanings(sheet: Reading, title: str) -> list[str]:
    """What a column is read as."""
    if title == CELL and title in sheet.unread:
        return ["where it stood"]
    if not title or title in sheet.unread:
        return []
    named = re.compile(rf"(?:^|, ){re.escape(title)}( \(in [^)]*\))?(?:$|, )")
    found = ((name, named.search(titles)) for name, titles in sheet.columns.items())
    return [f"→ {name.replace('_', ' ')}{match[1] or ''}" for name, match in found if match] or ["read"]


@routes.get("/upload")
@allow(*EXPERTS, Role.SENDER)
def choose() -> str:
    return render_template(
        "loads/upload.html",
        feeds=_feeds(),
        records=STANDARD_COLUMNS,
        waiting=shelf.waiting(workspace(), me()),
    )


@routes.get("/upload/empty/<record>.csv")
@allow(*EXPERTS, Role.SENDER)
def empty_sheet(record: str) -> Response:
    return downloads.table(record, standard_header(record), []) if record in STANDARD_COLUMNS else abort(404)


@routes.post("/upload")
@allow(*EXPERTS, Role.SENDER, files=True)
def send() -> Response:
    back, account = url_for("uploads.choose"), me()
    files = [file for file in request.files.getlist("file") if file.filename]
    feed = typed("feed") or (account.feeds[0] if len(account.feeds) == 1 else "")
    if not files:
        return refuse("Choose a file first.", back)
    if not account.is_expert and feed and feed not in account.feeds:
        abort(403)
    try:
        sent = [
            shelf.receive(
                workspace(), account, file.filename or "", file.stream, feed, bool(typed("replace"))
            )
            for file in files
        ]
    except InputError as error:
        return refuse(error.message, back)
    title = f"Reading {sent[0].file if len(sent) == 1 else count(len(sent), 'file')}"
    return perform_apart(title, Job.of(reading.read_next, account, [each.id for each in sent]), back, _show)


@routes.post("/upload/inbox")
@allow(*EXPERTS)
def from_inbox() -> Response:
    back = url_for("month.this_month")
    try:
        upload = shelf.from_inbox(workspace(), me(), typed("path"))
    except InputError as error:
        return refuse(error.message, back)
    return perform_apart(f"Reading {upload.file}", Job.of(reading.read_upload, me(), upload.id), back, _show)


@routes.get("/upload/<upload_id>")
@allow(*EXPERTS, Role.SENDER)
def preview(upload_id: str) -> str:
    upload = _find(upload_id)
    read = office().previews.get((upload.id, me().key))
    return render_template(
        "loads/preview.html",
        feeds=_feeds(),
        upload=upload,
        read=read if read and read.upload == upload else None,
    )


@routes.post("/upload/<upload_id>/read")
@allow(*EXPERTS, Role.SENDER)
def read(upload_id: str) -> Response:
    upload = _find(upload_id)
    answers = {} if typed("anew") else dict(upload.answers)
    for start in (_ANSWER, _OWN_ANSWER):  # words of one's own win over a choice
        answers |= {
            name.removeprefix(start): typed(name)
            for name in request.form
            if name.startswith(start) and typed(name)
        }
    job = Job.of(reading.read_upload, me(), upload.id, answers=answers)
    return perform_apart(
        f"Reading {upload.file}", job, url_for("uploads.preview", upload_id=upload.id), _show
    )


@routes.post("/upload/<upload_id>/options")
@allow(*EXPERTS, Role.SENDER)
def options(upload_id: str) -> Response:
    upload, back = _find(upload_id), url_for("uploads.preview", upload_id=upload_id)
    conventions = {name: typed(name) for name in Conventions.model_fields}
    try:
        answers = upload.answers | answers_of([typed("answer")] if typed("answer") else [])
        shelf.restate(workspace(), me(), upload, typed("feed"), bool(typed("replace")), conventions)
    except FleetrelError as error:
        return refuse(error.message, back)
    job = Job.of(reading.read_upload, me(), upload.id, answers=answers)
    return perform_apart(f"Reading {upload.file}", job, back, _show)


@routes.post("/upload/<upload_id>/load")
@allow(*EXPERTS, Role.SENDER)
def load(upload_id: str) -> Response:
    def go_on(result: tuple[Read, Read | None]) -> Response:
        done, following = result
        if not (done.stored and done.loaded):
            warn("The file is not loaded. Look at it again, as it now stands.")
            return _show(done)
        office().previews.pop((upload_id, me().key), None)
        loaded = done.loaded
        aside = f" Set aside: {count(loaded.set_aside, 'row')}." * bool(loaded.set_aside)
        say(f"{loaded.file} is loaded. {loaded.summary}{aside}")
        return _show(following) if following else redirect(url_for("loads.load", number=loaded.load), 303)

    if not (seen := office().previews.get((upload_id, me().key))):
        return redirect(url_for("uploads.preview", upload_id=upload_id), 303)
    own = [each.id for each in shelf.waiting(workspace(), me()) if key_of(each.by) == me().key]
    job = Job.of(reading.load_and_read_next, me(), seen.upload, own)
    return perform_apart(f"Loading {seen.upload.file}", job, url_for("uploads.choose"), go_on)


@routes.post("/upload/<upload_id>/discard")
@allow(*EXPERTS, Role.SENDER)
def discard(upload_id: str) -> Response:
    upload = _find(upload_id)
    shelf.discard(workspace(), upload)
    office().previews.pop((upload.id, me().key), None)
    say(f"{upload.file} is discarded. Nothing of it was stored.")
    return redirect(url_for("uploads.choose"), 303)


def _feeds() -> list[str]:
    return feed_names(workspace().settings) if me().is_expert else list(me().feeds)


def _find(upload_id: str) -> Upload:
    try:
        return shelf.find(workspace(), me(), upload_id)
    except InputError:
        abort(404, "This file no longer waits: it was loaded or discarded.")


def _show(result: Read | None) -> Response:
    if result is None:
        return redirect(url_for("uploads.choose"), 303)
    office().previews[result.upload.id, me().key] = result
    return redirect(url_for("uploads.preview", upload_id=result.upload.id), 303)
