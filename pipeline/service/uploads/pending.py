"""The queue of waiting files, as an account sees and changes it."""

import json
import secrets
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import IO, Any

from pipeline.errors import InputError, Remedy, suggest
from pipeline.feeds import feed_names
from pipeline.jobs.inbox import filing, queue
from pipeline.jobs.inbox.memory import path_of
from pipeline.jobs.outcome import local
from pipeline.service.context import Context
from pipeline.service.uploads.names import safe_name
from pipeline.service.users import Account, key_of
from pipeline.settings.feeds import Conventions
from pipeline.settings.toml import validated
from pipeline.store import Connection
from pipeline.store.loading import waiting
from pipeline.store.loading.waiting import WaitingFile
from pipeline.text import readable

__all__ = ["WaitingFile"]

MOST_WAITING = 40  # for each account
_ABANDONED_SECONDS = 24 * 3600


def receive(
    context: Context, account: Account, name: str, content: IO[bytes], feed: str, **options: Any
) -> WaitingFile:
    """Write its bytes to the disk, which waits for no load. It is not in the queue yet."""
    _check_feed(context, account, feed)
    file = WaitingFile(secrets.token_hex(12), safe_name(name), "", feed, context.now(), account.name)
    path = queue.place_of(context.settings, file)
    try:
        path.parent.mkdir(parents=True)
        with path.open("wb") as stream:
            shutil.copyfileobj(content, stream)
    except BaseException:
        delete(context, file)
        raise
    return replace(file, checksum=queue.checksum_of(path), options=_said(options))


def enqueue(context: Context, file: WaitingFile) -> WaitingFile:
    """The same file from the same person waits once, with the options given last."""
    with context.database.write("loads") as connection:
        own = [each for each in waiting.listed(connection, sent_by=file.sent_by) if each.waits]
        for copy in own:
            if (copy.file, copy.feed, copy.checksum) == (file.file, file.feed, file.checksum):
                delete(context, file)
                return waiting.put(connection, replace(copy, options=file.options, held=False))
        if len(own) >= MOST_WAITING:
            delete(context, file)
            raise InputError(
                f"{MOST_WAITING} of your files wait already. Load or discard some of them first."
            )
        return waiting.put(connection, file)


def files_of(context: Context, account: Account) -> list[WaitingFile]:
    """Those that wait, and those that were lately loaded or discarded. Oldest first."""
    with context.database.read() as connection:
        files = [*queue.waiting_files(connection), *(f for f in waiting.listed(connection) if not f.waits)]
    return sorted((each for each in files if _is_open_to(each, account)), key=lambda each: each.sent_at)


def waiting_files(context: Context, account: Account) -> list[WaitingFile]:
    return [each for each in files_of(context, account) if each.waits]


def look_up(context: Context, account: Account, file_id: str) -> WaitingFile | None:
    """Whatever has become of it."""
    return next((each for each in files_of(context, account) if each.id == file_id), None)


def find(context: Context, account: Account, file_id: str) -> WaitingFile:
    with context.database.read() as connection:
        return _waiting(connection, account, file_id)


def in_inbox(context: Context, account: Account, path: str) -> WaitingFile:
    for file in waiting_files(context, account):
        if file.inbox and readable(str(path_of(file.inbox))) == path:
            return file
    raise InputError("This file is no longer held in the inbox.")


def restate(context: Context, account: Account, file_id: str, options: Mapping[str, Any]) -> WaitingFile:
    """Say how it is to be read, by options of `ingest_files` as JSON. An empty one is taken away."""
    validated(
        Conventions, {name: options.get(name) or None for name in Conventions.model_fields}, "The options"
    )
    with context.database.write("loads") as connection:
        file = _waiting(connection, account, file_id)
        if file.held and not account.is_expert:
            return file
        said = {"feed": file.feed, **file.options, **options}
        _check_feed(context, account, feed := said.pop("feed"))
        return waiting.put(connection, replace(file, feed=feed, options=_said(said)))


def discard(context: Context, account: Account, file_id: str, reason: str = "") -> WaitingFile:
    """Its sender is told by whom and why. A file from an inbox may be the only copy, and is archived."""
    file = find(context, account, file_id)
    if file.inbox:
        filing.put_away(context.database, context.settings, file, "discarded", context.now())
        return file
    with context.database.write("loads") as connection:
        _waiting(connection, account, file_id)
        told = f"Discarded by {account.name}, {local(context.now(), context.settings)}. {reason}"
        waiting.change(connection, file_id, discarded=told.strip())
    delete(context, file)
    return file


def delete(context: Context, file: WaitingFile) -> None:
    """The bytes of an upload."""
    shutil.rmtree(queue.uploads_folder(context.settings) / file.id, ignore_errors=True)


def tidy_uploads(context: Context) -> None:
    """Queue what an earlier release kept beside its files, and delete what never reached the queue."""
    for folder in queue.uploads_folder(context.settings).glob("*/"):
        with context.database.read() as connection:
            if waiting.find(connection, folder.name):
                continue
        if (about := folder / "about.json").exists():
            with suppress(OSError, ValueError), context.database.write("loads") as connection:
                waiting.put(connection, _as_released(context, json.loads(about.read_bytes())))
        elif time.time() - folder.stat().st_mtime > _ABANDONED_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)


def _as_released(context: Context, about: Mapping[str, Any]) -> WaitingFile:
    options = {"answer": about["answers"], "replace": about["replace"], **about["conventions"]}
    sent = datetime.fromisoformat(about["sent_at"]), about["by"]
    file = WaitingFile(about["id"], about["file"], "", about["feed"], *sent, options=_said(options))
    checksum = queue.checksum_of(queue.place_of(context.settings, file))
    return replace(
        file, checksum=checksum, reason=about["held"], held=bool(about["held"]), dangerous=about["dangerous"]
    )


def _said(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value}


def _waiting(connection: Connection, account: Account, file_id: str) -> WaitingFile:
    if (file := waiting.find(connection, file_id)) and file.waits and _is_open_to(file, account):
        return file
    raise InputError("This file no longer waits: it was loaded or discarded.", Remedy("See: {}", "loads"))


def _is_open_to(file: WaitingFile, account: Account) -> bool:
    return account.is_expert or (key_of(file.sent_by) == account.key and file.feed in account.feeds)


def _check_feed(context: Context, account: Account, feed: str) -> None:
    known = feed_names(context.settings) if account.is_expert else account.feeds
    if feed not in known and (feed or not account.is_expert):
        raise InputError(f"'{feed}' is not a feed that you can send to. {suggest(feed, known)}")
