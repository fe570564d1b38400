"""Load a file: send it, see how it was understood, answer its questions, confirm."""

import re
from functools import partial
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from pipeline.errors import FleetrelError, InputError, Message
from pipeline.feeds import STANDARD_COLUMNS, feed_names, standard_header
from pipeline.feeds.reshaping.crosstabs import CELL
from pipeline.feeds.settling.outcome import Reading
from pipeline.service.answers import answers_of
from pipeline.service.uploads import pending, reading
from pipeline.service.uploads.pending import WaitingFile
from pipeline.service.uploads.reading import Read
from pipeline.service.users import Role, key_of
from pipeline.settings.feeds import Conventions
from pipeline.text import count
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me, visit
from pipeline.web.forms import perform, perform_apart, refuse, say, typed, warn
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
    files = pending.files_of(workspace(), me())
    return render_template(
        "loads/upload.html",
        feeds=_feeds(),
        records=STANDARD_COLUMNS,
        waiting=[each for each in files if each.waits],
        discarded=[each for each in files if each.discarded and key_of(each.sent_by) == me().key],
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
            pending.receive(
                workspace(), account, file.filename or "", file.stream, feed, replace=bool(typed("replace"))
            )
            for file in files
        ]
    except InputError as error:
        return refuse(error.message, back)
    title = f"Reading {sent[0].file if len(sent) == 1 else count(len(sent), 'file')}"
    return perform_apart(title, Job.of(reading.read_first, account, sent), back, show_preview)


@routes.post("/upload/inbox")
@allow(*EXPERTS)
def from_inbox() -> Response:
    back = url_for("month.this_month")
    try:
        upload = pending.in_inbox(workspace(), me(), typed("path"))
    except InputError as error:
        return refuse(error.message, back)
    return perform_apart(
        f"Reading {upload.file}", Job.of(reading.read_upload, me(), upload.id), back, show_preview
    )


@routes.get("/upload/<upload_id>")
@allow(*EXPERTS, Role.SENDER)
def preview(upload_id: str) -> ResponseReturnValue:
    upload = pending.look_up(workspace(), me(), upload_id)
    if upload and upload.load:  # in another tab, or by work that broke off after its commit
        visit().refusal = None
        say(f"{upload.file} is loaded.")
        return redirect(url_for("loads.load", number=upload.load), 303)
    upload = find_upload(upload_id)
    read = office().previews.get((upload.id, me().key))
    return render_template(
        "loads/preview.html",
        feeds=_feeds(),
        upload=upload,
        read=read
        if read and (read.upload.feed, read.upload.options) == (upload.feed, upload.options)
        else None,
    )


@routes.post("/upload/<upload_id>/read")
@allow(*EXPERTS, Role.SENDER)
def read(upload_id: str) -> Response:
    upload = find_upload(upload_id)
    answers = {} if typed("anew") else dict(upload.options.get("answer", {}))
    for start in (_ANSWER, _OWN_ANSWER):  # words of one's own win over a choice
        answers |= {
            name.removeprefix(start): typed(name)
            for name in request.form
            if name.startswith(start) and typed(name)
        }
    source = typed("new-source") or typed("source") if me().is_expert else ""
    return read_with(upload, answer=answers, **({"source": source} if source else {}))


@routes.post("/upload/<upload_id>/options")
@allow(*EXPERTS, Role.SENDER)
def options(upload_id: str) -> Response:
    upload = find_upload(upload_id)
    try:
        answers = upload.options.get("answer", {}) | answers_of([typed("answer")] if typed("answer") else [])
    except FleetrelError as error:
        return refuse(error.message, url_for("uploads.preview", upload_id=upload_id))
    said = {name: typed(name) for name in ("feed", *Conventions.model_fields)}
    return read_with(upload, **said, answer=answers, replace=bool(typed("replace")))


def read_with(upload: WaitingFile, **options: Any) -> Response:
    """Give a file options of `ingest_files`, as JSON, and go to its preview."""
    job = Job.of(reading.read_upload, me(), upload.id, options)
    return perform_apart(
        f"Reading {upload.file}", job, url_for("uploads.preview", upload_id=upload.id), show_preview
    )


@routes.post("/upload/<upload_id>/load")
@allow(*EXPERTS, Role.SENDER)
def load(upload_id: str) -> Response:
    def go_on(result: tuple[Read, Read | None]) -> Response:
        done, following = result
        if not (done.stored and done.loaded):
            warn("The file is not loaded, since something has changed meanwhile. Look at it again.")
            return show_preview(done)
        office().previews.pop((upload_id, me().key), None)
        loaded = done.loaded
        aside = f" Set aside: {count(loaded.set_aside, 'row')}." * bool(loaded.set_aside)
        say(f"{loaded.file} is loaded. {loaded.summary}{aside}")
        return (
            show_preview(following) if following else redirect(url_for("loads.load", number=loaded.load), 303)
        )

    back, last = url_for("uploads.preview", upload_id=upload_id), office().previews.get((upload_id, me().key))
    waiting = {each.id: each for each in pending.waiting_files(workspace(), me())}
    token = typed("seen") or (last.token if last else "")
    if not token or upload_id not in waiting:
        return redirect(back, 303)
    own = [each.id for each in waiting.values() if key_of(each.sent_by) == me().key]
    job = Job.of(reading.load_and_read_next, me(), upload_id, token, own)
    return perform_apart(f"Loading {waiting[upload_id].file}", job, back, go_on)


@routes.post("/upload/<upload_id>/discard")
@allow(*EXPERTS, Role.SENDER)
def discard(upload_id: str) -> Response:
    upload = find_upload(upload_id)
    office().previews.pop((upload.id, me().key), None)
    work = partial(pending.discard, workspace(), me(), upload.id, typed("reason")[:500])
    done = f"{upload.file} is discarded. Nothing of it was stored."
    return perform(f"Discarding {upload.file}", work, url_for("uploads.choose"), done)


def _feeds() -> list[str]:
    return feed_names(workspace().settings) if me().is_expert else list(me().feeds)


def find_upload(upload_id: str) -> WaitingFile:
    try:
        return pending.find(workspace(), me(), upload_id)
    except InputError:
        abort(404, "This file no longer waits: it was loaded or discarded.")


def show_preview(result: Read | None) -> Response:
    if result is None:
        return redirect(url_for("uploads.choose"), 303)
    office().previews[result.upload.id, me().key] = result
    unknown = me().is_expert and any(each.name == "--as" for each in Message(result.refusal).remedies)
    return redirect(
        url_for("layouts.edit" if unknown else "uploads.preview", upload_id=result.upload.id), 303
    )
