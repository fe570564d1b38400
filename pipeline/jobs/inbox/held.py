"""Files that leave a question open. They stay in the inbox, unread, until something may have answered it."""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from pipeline.feeds import OpenQuestions
from pipeline.feeds.formats.files import name_of
from pipeline.feeds.layouts.catalog import FEEDS_FOLDER
from pipeline.jobs.inbox import queue
from pipeline.jobs.inbox.arrivals import Arrival, stamp_of
from pipeline.jobs.inbox.filing import free_name
from pipeline.jobs.inbox.memory import digest, key_of
from pipeline.jobs.outcome import Level, Line
from pipeline.settings import Settings
from pipeline.store import Database
from pipeline.store.loading import waiting
from pipeline.store.loading.waiting import WaitingFile
from pipeline.store.records import totals
from pipeline.text import count, readable

_UNSAFE = re.compile(r'["$`%!\\“”„\x00-\x1f\x7f]')  # within double quotes, in sh, cmd or PowerShell


def id_of(path: Path) -> str:
    return digest(key_of(path))


def entry_for(arrival: Arrival, now: datetime) -> WaitingFile:
    path = arrival.path
    checksum = queue.checksum_of(path)
    return WaitingFile(id_of(path), name_of(path), checksum, arrival.feed or "", now, inbox=key_of(path))


def circumstances(database: Database, settings: Settings, arrival: Arrival, now: datetime) -> str:
    """Answers are kept among the feeds, and a later load may settle a question too.

    The day is part of it, for whatever else has changed.
    """
    layouts = (settings.path(feed.layout) for feed in settings.feeds.values() if feed.layout)
    stamps = [(each, stamp_of(each)) for each in sorted({*settings.path(FEEDS_FOLDER).rglob("*"), *layouts})]
    with database.read() as connection:
        newest = totals.newest_load(connection)
    return digest((settings.model_dump_json(), stamps, newest, arrival.stamp, now.date()))


def hold(
    database: Database, settings: Settings, arrival: Arrival, asked: OpenQuestions, under: str, now: datetime
) -> Line:
    """`under` are the circumstances from before it was read."""
    path = _typable(arrival.path)
    again = OpenQuestions(str(path), asked.questions, feed=arrival.feed or "")
    texts = [f"{again}\nThe next run then archives the file. To give it up, delete it.", *asked.dangerous]
    reason, *dangerous = (readable(each.replace(name_of(arrival.path), path.name)) for each in texts)
    file = entry_for(replace(arrival, path=path), now)
    with database.write("loads") as connection:
        if before := waiting.find(connection, file.id):  # the experts do not hear of the same events again
            same = before.waits and before.checksum == file.checksum
            file = before if same else replace(file, warned=before.warned)
        file = replace(file, reason=reason, dangerous=dangerous, circumstances=under)
        title = f"The file {path.name} is held for {count(len(asked.questions), 'answer')}"
        queue.hold(connection, settings, file, title, [each.id for each in asked.questions], now)
    return Line(Level.ATTENTION, queue.report_on(file))


def _typable(path: Path) -> Path:
    """To answer, somebody pastes the file's name into a shell, which must find nothing in it to run."""
    name = _UNSAFE.sub("_", readable(path.name))
    return path if name == path.name else path.rename(free_name(path.parent, name))
