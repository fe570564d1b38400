"""Files from a script, which has a token and gets JSON."""

import threading
from dataclasses import asdict
from functools import partial
from typing import Any

from flask import Blueprint, abort, jsonify, request
from flask.typing import ResponseReturnValue

from pipeline.errors import FleetrelError
from pipeline.feeds import Loaded
from pipeline.service import feeds, loads
from pipeline.service.answers import answers_of
from pipeline.service.uploads import pending, reading
from pipeline.service.uploads.reading import Read
from pipeline.service.users import Role
from pipeline.web.access.guards import EXPERTS, Door, allow, me
from pipeline.web.office import office, workspace
from pipeline.web.worker import Job

routes = Blueprint("scripts", __name__)

_COUNTS = ("added", "unchanged", "corrected", "set_aside")
_waiting = threading.BoundedSemaphore(8)  # scripts that wait for their loads must leave threads for the pages


@routes.get("/feeds/<name>")
@allow(Door.TOKEN, *EXPERTS, Role.SENDER)
def sent(name: str) -> ResponseReturnValue:
    """What has become of the files that the token's account has sent lately."""
    _check_feed(name)
    return jsonify(_files(name))


@routes.post("/feeds/<name>")
@allow(Door.TOKEN, *EXPERTS, Role.SENDER, files=True)
def send(name: str) -> ResponseReturnValue:
    _check_feed(name)
    files = [file for file in request.files.getlist("file") if file.filename]
    if len(files) != 1:
        abort(400, "Send one file, as the field 'file' of a multipart form.")
    options = {"answer": answers_of(request.values.getlist("answer")), "replace": _flag("replace")}
    accept, store = _flag("accept"), not _flag("dry_run")
    if not _waiting.acquire(blocking=False):
        return jsonify(error="Too many files are waiting. Try again in a minute."), 429, {"Retry-After": "60"}
    try:
        file = pending.receive(workspace(), me(), files[0].filename or "", files[0].stream, name, **options)
        read = _read(file, Job.of(reading.load_unseen, me(), file, accept=accept, dry_run=not store))
    finally:
        _waiting.release()
    stopped = read.questions or (read.upload.held and not read.loaded)
    result = _result(read, store) | {"discarded": [each for each in _files(name) if each["discarded"]]}
    return jsonify(result), 422 if read.refusal else 409 if stopped else 200


def _check_feed(name: str) -> None:
    if not me().is_expert and name not in me().feeds:
        abort(403, "The token does not reach this feed.")
    if name not in [each.feed for each in feeds.feeds(workspace())]:
        abort(404, "There is no such feed.")


def _read(file: pending.WaitingFile, job: Job[Read]) -> Read:
    """If the work breaks off, the queue says whether the file had been stored by then."""
    here, before = office(), {each.id for each in pending.files_of(workspace(), me()) if not each.waits}
    try:
        return here.tasks.in_turn(partial(here.apart, job, lambda *_: None))
    except FleetrelError:
        for each in pending.files_of(workspace(), me()):
            if (
                each.load
                and each.id not in before
                and (each.checksum, each.sent_by) == (file.checksum, file.sent_by)
            ):
                past = next(load for load in loads.loads(workspace()) if load.load == each.load)
                counts = {name: getattr(past, name) for name in _COUNTS}
                return Read(each, Loaded(each.file, each.feed, **counts, load=each.load), stored=True)
        raise


def _files(feed: str) -> list[dict[str, Any]]:
    return [
        {
            "file": each.file,
            "sent_at": each.sent_at.isoformat(),
            "waits": each.waits,
            "load": each.load,
            "discarded": each.discarded or None,
        }
        for each in pending.files_of(workspace(), me())
        if (each.feed, each.sent_by) == (feed, me().name)
    ]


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
