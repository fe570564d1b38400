"""Collecting the inboxes: a file is loaded and archived, or refused and moved aside with a note."""

import hashlib
import itertools
import shutil
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from pipeline.errors import FleetrelError, InputError, StoreError
from pipeline.feeds import ingest, is_temporary, registers_first
from pipeline.jobs.admin import notify
from pipeline.jobs.arrivals import Arrival, create_inboxes, finished, survey
from pipeline.jobs.outcome import Level, Line, explained, local
from pipeline.render.pages import write_whole
from pipeline.settings import Settings
from pipeline.store import Database
from pipeline.store.jobs import Notice
from pipeline.text import count

NOTE_SUFFIX = ".why.txt"


def collect(database: Database, settings: Settings, now: datetime) -> Iterator[Line]:
    """A file leaves its inbox only after its load is stored, and loading it again would change nothing."""
    create_inboxes(settings)
    found = survey(settings)
    yield from (Line(Level.FAILED, fault) for fault in found.faults)
    for folder, sentence in found.strays.items():
        key = f"stray {_digest(folder)} {now:%Y-%m}"
        notify(database, settings, Notice(key, "A folder in the inbox is not read", sentence), now)
        yield Line(Level.ATTENTION, sentence)
    ready = {arrival.path: arrival for arrival in finished(found.arrivals, settings.schedule.settle_seconds)}
    yield from (_still_arriving(each) for each in found.arrivals if each.path not in ready)
    for path in registers_first(settings, list(ready)):
        try:
            yield _take(database, settings, ready[path], now)
        except StoreError:
            raise
        except Exception as error:
            yield Line(Level.FAILED, f"{path} stays in the inbox: {explained(error)}")


def refused_files(settings: Settings) -> list[Path]:
    """Those that nobody has taken away yet."""
    notes = settings.path(settings.schedule.refused).rglob(f"*{NOTE_SUFFIX}")
    files = (note.with_name(note.name.removesuffix(NOTE_SUFFIX)) for note in notes)
    return sorted(file for file in files if not is_temporary(file) and file.is_file())


def _take(database: Database, settings: Settings, arrival: Arrival, now: datetime) -> Line:
    if not arrival.unchanged:
        return _still_arriving(arrival)
    try:
        loaded = ingest(database, settings, arrival.path, now=now, feed=arrival.feed)
    except InputError as error:
        if not arrival.unchanged:
            return _still_arriving(arrival)
        if isinstance(error.__context__, OSError) and error.__context__.errno:
            raise FleetrelError(str(error)) from None  # the disk's fault, not the file's
        return _refuse(database, settings, arrival, str(error), now)
    text = (
        f"Loaded {loaded.file} through the feed {loaded.feed}: {loaded.added:,} added, "
        f"{loaded.unchanged:,} unchanged, {loaded.corrected:,} corrected, {loaded.set_aside:,} set aside."
    )
    if loaded.needs_a_person:
        text = "\n".join([text, *loaded.problems, *["See: fleetrel set-aside list"] * bool(loaded.set_aside)])
        what = f"{count(loaded.set_aside, 'row')} set aside" if loaded.set_aside else "A sheet was not read"
        notify(database, settings, Notice(f"load {loaded.load}", f"{what} in {loaded.file}", text), now)
    if not arrival.unchanged:
        return _still_arriving(arrival)
    month = f"{now.astimezone(settings.zone):%Y-%m}"
    _move(arrival.path, _free(settings.path(settings.schedule.archive) / loaded.feed / month, arrival.path))
    return Line(Level.ATTENTION if loaded.needs_a_person else Level.DONE, text)


def _refuse(database: Database, settings: Settings, arrival: Arrival, reason: str, now: datetime) -> Line:
    target = _free(settings.path(settings.schedule.refused) / (arrival.feed or ""), arrival.path)
    text = f"{reason}\nThe file is now {target}"
    key = f"refused {_digest((arrival.path, arrival.stamp))} {now:%Y-%m-%d}"
    notify(database, settings, Notice(key, f"The file {arrival.path.name} was refused", text), now)
    note = (
        f"Refused on {local(now, settings)}. Nothing of it was stored.\n\n{reason}\n\n"
        f"Once that is settled, move the file back to {arrival.path.parent}\n"
    )
    write_whole(target.with_name(target.name + NOTE_SUFFIX), note.encode(errors="replace"))
    _move(arrival.path, target)
    return Line(Level.ATTENTION, f"Refused {text}")


def _still_arriving(arrival: Arrival) -> Line:
    return Line(Level.DONE, f"{arrival.path} is still being written, and is left for the next run.")


def _free(folder: Path, file: Path) -> Path:
    """A name that overwrites nothing, and is short enough to take a number and the note's suffix."""
    stem, dot, suffixes = file.name.partition(".")
    while len(f"{stem}.{suffixes}".encode(errors="replace")) > 200:
        stem, suffixes = (stem[:-1], suffixes) if len(stem) > len(suffixes) else (stem, suffixes[1:])
    names = (f"{stem}{f' ({n})' * (n > 1)}{dot}{suffixes}" for n in itertools.count(1))
    return next(folder / name for name in names if not (folder / name).exists())


def _move(file: Path, target: Path) -> None:
    """Between disks it is a copy and a removal. If either fails, no copy is left to pile up run after run."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        shutil.move(file, target)
    except OSError:
        if file.exists():
            target.unlink(missing_ok=True)
        raise


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:24]
