"""Taking files out of the inbox, into the archive or aside with a note; and back, if they grow there."""

import itertools
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from pipeline.errors import StoreError
from pipeline.feeds import is_temporary
from pipeline.jobs.admin import notify
from pipeline.jobs.inbox import queue
from pipeline.jobs.inbox.arrivals import Arrival, stamp_of
from pipeline.jobs.inbox.memory import Filed, digest, key_of, path_of, recalled, remembering
from pipeline.jobs.outcome import Level, Line, explained, local
from pipeline.render.pages import write_whole
from pipeline.settings import Settings
from pipeline.store import Database
from pipeline.store.jobs import Notice
from pipeline.store.loading import waiting
from pipeline.store.loading.waiting import WaitingFile

NOTE_SUFFIX = ".why.txt"
_WATCHED = timedelta(days=7)
_LISTED = timedelta(days=90)  # an upload's sender can see what became of it


def archive(database: Database, settings: Settings, file: WaitingFile, now: datetime) -> str:
    """Move a file that was loaded. Gives a sentence if it must stay for now; its load stands all the same."""
    try:
        put_away(database, settings, file, file.feed, now)
    except (OSError, StoreError) as error:
        return f"{file.file} is loaded, but not archived yet. The next run tries again: {explained(error)}"
    return ""


def put_away(database: Database, settings: Settings, file: WaitingFile, folder: str, now: datetime) -> None:
    """Into a folder of the archive. An inbox may hold another file of its name by now, which stays."""
    path, root = queue.place_of(settings, file), settings.path(settings.schedule.archive)
    target = free_name(root / folder / f"{now.astimezone(settings.zone):%Y-%m}", path.name)
    if not file.inbox:
        if path.exists():
            _move(path, target, root)
        shutil.rmtree(path.parents[1], ignore_errors=True)
        return
    if (stamp := stamp_of(path)) and queue.checksum_of(path) == file.checksum:
        _file(database, Arrival(path, None, stamp), target, root, file.load, now)
    with database.write("loads") as connection:
        waiting.remove(connection, file.id)


def tidy_queue(database: Database, settings: Settings, now: datetime, inboxes: bool) -> Iterator[Line]:
    """Archive the uploads that could not be before, and forget what has left the `inboxes`."""
    with database.read() as connection:
        files = waiting.listed(connection)
    for file in files:
        there = os.path.lexists(queue.place_of(settings, file))
        if there and file.load and not file.inbox and (fault := archive(database, settings, file, now)):
            yield Line(Level.FAILED, fault)
        elif not there and (inboxes if file.inbox else not file.waits and now - file.sent_at > _LISTED):
            with database.write("loads") as connection:
                waiting.remove(connection, file.id)


def refuse(database: Database, settings: Settings, arrival: Arrival, reason: str, now: datetime) -> Line:
    root = settings.path(settings.schedule.refused)
    target = free_name(root / (arrival.feed or ""), arrival.path.name)
    text = f"{reason}\nThe file is now {target}"
    key = f"refused {digest((arrival.path, arrival.stamp))} {now:%Y-%m-%d}"
    notify(database, settings, Notice(key, f"The file {arrival.path.name} was refused", text), now)
    note = (
        f"Refused on {local(now, settings)}. Nothing of it was stored.\n\n{reason}\n\n"
        f"Once that is settled, move the file back to {arrival.path.parent}\n"
    )
    write_whole(_note_on(target), note.encode(errors="replace"))
    _file(database, arrival, target, root, None, now)
    return Line(Level.ATTENTION, f"Refused {text}")


def refused_files(settings: Settings) -> list[Path]:
    """Those that nobody has taken away yet."""
    notes = settings.path(settings.schedule.refused).rglob(f"*{NOTE_SUFFIX}")
    files = (note.with_name(note.name.removesuffix(NOTE_SUFFIX)) for note in notes)
    return sorted(file for file in files if not is_temporary(file) and file.is_file())


def fetch_back(database: Database, now: datetime) -> Iterator[Line]:
    """An upload that goes on after a long stall writes into its file wherever that has been moved."""
    with database.read() as connection:
        filed = recalled(connection).filed
    for key, entry in filed.items():
        file, origin = path_of(key), path_of(entry.origin)
        if _size(file) > entry.size:
            target = free_name(origin.parent, origin.name)
            if entry.load:
                with remembering(database) as (_, memory):
                    memory.cut_loads[key_of(target)] = entry.load
            _move(file, target, origin.parent)
            with suppress(OSError):
                _note_on(file).unlink()
            yield Line(Level.DONE, f"{file} has grown since it left the inbox, so it is read again.")
    if over := [
        key for key, entry in filed.items() if abs(now - entry.at) > _WATCHED or _size(path_of(key)) < 0
    ]:
        with remembering(database) as (_, memory):
            memory.filed = {key: entry for key, entry in memory.filed.items() if key not in over}


def free_name(folder: Path, name: str) -> Path:
    """One that overwrites nothing, and is short enough to take a number and the note's suffix."""
    stem, dot, suffixes = name.partition(".")
    while len(f"{stem}.{suffixes}".encode(errors="replace")) > 200:
        stem, suffixes = (stem[:-1], suffixes) if len(stem) > len(suffixes) else (stem, suffixes[1:])
    names = (f"{stem}{f' ({n})' * (n > 1)}{dot}{suffixes}" for n in itertools.count(1))
    return next(folder / name for name in names if not (folder / name).exists())


def _file(
    database: Database, arrival: Arrival, target: Path, root: Path, load: int | None, now: datetime
) -> None:
    with remembering(database) as (_, memory):
        origin = key_of(arrival.path)
        memory.filed[key_of(target)] = Filed(origin=origin, size=arrival.stamp[1], at=now, load=load)
        memory.seen.pop(origin, None)
    _move(arrival.path, target, root)


def _move(file: Path, target: Path, root: Path) -> None:
    """Between disks it is a copy, which gets its name once it is whole. Until then it lies in `root`."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):
        file.rename(target)
        return
    partial = root / f".{digest(file)}.partial"
    try:
        shutil.copy2(file, partial)
        with partial.open("rb+") as stream:
            os.fsync(stream.fileno())
        partial.replace(target)
        file.unlink()
    except OSError:
        partial.unlink(missing_ok=True)
        if file.exists():  # or copies would pile up, run after run
            target.unlink(missing_ok=True)
        raise


def _note_on(file: Path) -> Path:
    return file.with_name(file.name + NOTE_SUFFIX)


def _size(file: Path) -> int:
    try:
        return file.stat().st_size
    except OSError:
        return -1
