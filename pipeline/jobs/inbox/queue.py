"""The files that wait for a person, from the inboxes and the browser alike, and telling of them."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from pipeline.delivery.outbox import post, recipients_of, terms_of
from pipeline.jobs.inbox.memory import digest, path_of
from pipeline.render.notices import held_letter
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS
from pipeline.store import Connection, jobs
from pipeline.store.jobs import Notice
from pipeline.store.loading import waiting
from pipeline.store.loading.waiting import WaitingFile


def uploads_folder(settings: Settings) -> Path:
    return settings.own_file("uploads")


def place_of(settings: Settings, file: WaitingFile) -> Path:
    """Under its own name, which its rows are traced to."""
    return path_of(file.inbox) if file.inbox else uploads_folder(settings) / file.id / "file" / file.file


def checksum_of(path: Path) -> str:
    """Empty if it cannot be read."""
    with suppress(OSError), path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
    return ""


def waiting_files(connection: Connection) -> list[WaitingFile]:
    """Without those that somebody has taken out of their inbox."""
    found = (each for each in waiting.listed(connection) if each.waits)
    return [each for each in found if not each.inbox or os.path.lexists(path_of(each.inbox))]


def report_on(file: WaitingFile) -> str:
    start = f"{file.sent_by} sent {file.file} to the feed {file.feed}"
    if file.inbox:
        start = f"{path_of(file.inbox)} is held"
    dangerous = [f"It seems to hold a dangerous event: {each}" for each in file.dangerous[:3]]
    return "\n".join([f"{start}, and nothing of it is stored.", *dangerous, file.reason])


def hold(
    connection: Connection, settings: Settings, file: WaitingFile, title: str, about: object, now: datetime
) -> WaitingFile:
    """Put it in the queue. The administrator hears once of each thing that it waits `about`."""
    if settings.mail.admin:
        key = f"held {digest((file.id, file.checksum, about))}"
        jobs.add_notice(connection, Notice(key, title, report_on(file)), now)
    return waiting.put(connection, file)


def warn_experts(connection: Connection, settings: Settings, now: datetime) -> list[WaitingFile]:
    """Once for each audience, and again if a file's dangerous events change. Gives the files told of."""
    told = []
    for file in (each for each in waiting_files(connection) if each.dangerous):
        if marks := list(_warn_of(connection, settings, file, now)):
            waiting.change(connection, file.id, warned=[*file.warned, *marks])
            told.append(file)
    return told


def _warn_of(connection: Connection, settings: Settings, file: WaitingFile, now: datetime) -> Iterator[str]:
    """The fleet is not known yet, so the file's words go only to those from whom nothing is hidden."""
    for name, audience in settings.audiences.items():
        mark = digest((name, terms_of(name, settings), file.dangerous))
        ours = name == EXPERTS or (audience.report == "experts" and not audience.guarded)
        if ours and mark not in file.warned and recipients_of(name, settings):
            particulars = None if audience.guarded else (file.file, file.dangerous, file.reason)
            post(connection, settings, name, "held", held_letter(particulars, settings), now=now)
            yield mark
