"""Files from a script, which has a token and gets JSON."""

import threading
from dataclasses import asdict
from functools import partial
from typing import Any

from flask import Blueprint, abort, jsonify, request
from flask.typing import ResponseReturnValue

from pipeline.service import feeds
from pipeline.service.answers import answers_of
from pipeline.service.uploads import reading, shelf
from pipeline.service.uploads.reading import Read
from pipeline.service.users import Role
from pipeline.web.access.guards import EXPERTS, Door, allow, me
from pipeline.web.office import office, workspace
from pipeline.web.worker import Job

routes = Blueprint("scripts", __name__)

_COUNTS = ("added", "unchanged", "corrected", "set_aside")
_waiting = threading.BoundedSemaphore(8)  # scripts that wait for their loads must leave threads for the pages


@routes.post("/feeds/<name>")
@allow(Door.TOKEN, *EXPERTS, Role.SENDER, files=True)
def send(name: str) -> ResponseReturnValue:
    context, account, here = workspace(), me(), office()
    if not account.is_expert and name not in account.feeds:
        abort(403, "The token does not reach this feed.")
    if name not in [each.feed for each in feeds.feeds(context)]:
        abort(404, "There is no such feed.")
    files = [file for file in request.files.getlist("file") if file.filename]
    if len(files) != 1:
        abort(400, "Send one file, as the field 'file' of a multipart form.")
    answers, store = answers_of(request.values.getlist("answer")), not _flag("dry_run")
    if not _waiting.acquire(blocking=False):
        return jsonify(error="Too many files are waiting. Try again in a minute."), 429, {"Retry-After": "60"}
    try:
        upload = shelf.receive(
            context, account, files[0].filename or "", files[0].stream, name, _flag("replace")
        )
        job = Job.of(
            reading.read_upload,
            account,
            upload.id,
            store=store,
            trial=not store,
            answers=answers,
            accept=_flag("accept"),
        )
        read = here.tasks.in_turn(partial(here.apart, job, lambda *_: None))
    finally:
        _waiting.release()
    if read.refusal or not store:
        shelf.discard(context, upload)
    stopped = read.questions or (read.upload.held and not read.loaded)
    return jsonify(_result(read, store)), 422 if read.refusal else 409 if stopped else 200


def _flag(name: str) -> bool:
    value = request.values.get(name, "no").lower()
    if value not in ("1", "yes", "true", "on", "0", "no", "false", "off"):
        abort(400, f"The field '{name}' is yes or no.")
    return value in ("1", "yes", "true", "on")


def _result(read: Read, store: bool) -> dict[str, Any]:
    """As one entry of `fleetrel ingest --format json`, with `stored` and `error`."""
    loaded = None if read.questions else read.loaded
    error = read.refusal or None
    if read.questions:
        error = "Nothing was stored: questions are open. Send it again with answer=ID=CHOICE or accept=yes."
    elif not (loaded or error or store):
        error = "This file would wait for the reliability office."
    elif not (loaded or error):
        error = "Nothing was stored: the file waits for the reliability office. It need not be sent again."
    return {
        "file": read.upload.file,
        "feed": read.upload.feed,
        "stored": read.stored,
        "load": loaded and loaded.load,
        **{name: getattr(loaded, name, 0) for name in _COUNTS},
        "summary": loaded and loaded.summary,
        "problems": list(loaded.problems) if loaded else [],
        "questions": [
            {
                "id": each.id,
                "text": each.text,
                "choices": list(map(asdict, each.choices)),
                "suggested": each.suggested,
            }
            for each in read.questions
        ],
        "error": error,
    }
