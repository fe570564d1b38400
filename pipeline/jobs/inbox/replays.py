"""After a restore, files from before it wait for a person.

The restored database does not know what became of them. Loading them unseen would bring back loads that were
withdrawn since the backup and undo corrections, and the next review would mail those figures.
"""

import time
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from pipeline.errors import Remedy
from pipeline.jobs.inbox import held, queue
from pipeline.jobs.inbox.arrivals import Arrival
from pipeline.jobs.inbox.memory import forget
from pipeline.jobs.outcome import Level, Line
from pipeline.settings import Settings
from pipeline.store import Connection, Database, jobs
from pipeline.store.loading import journal, waiting
from pipeline.store.records import totals

_BOOKMARK, _NEWEST = "restored", "newest-load"
_REASON = (
    "It is older than the restore of this workspace. Its load may have been withdrawn or corrected after the "
    "backup was made, so it is not loaded unseen. Look at it, and load or discard it."
)


def note_restore(connection: Connection) -> None:
    """What was known of the inboxes goes too: its paths are those of the workspace that was backed up."""
    jobs.set_bookmark(connection, _BOOKMARK, {"at": time.time()})  # the clock that files are dated by
    forget(connection)
    for file in (each for each in waiting.listed(connection) if each.inbox):
        waiting.remove(connection, file.id)


def watch_for_restore(database: Database, settings: Settings) -> None:
    """An older copy that is put in the database's place by hand has fewer loads than a run has seen."""
    file, seen = settings.own_file(_NEWEST), 0
    with suppress(OSError, ValueError):
        seen = int(file.read_text("ascii"))
    with database.read() as connection:
        newest = totals.newest_load(connection) or 0
    if 0 < newest < seen:
        with database.write("loads") as connection:
            note_restore(connection)
    if newest != seen:
        with suppress(OSError):
            file.parent.mkdir(exist_ok=True)
            file.write_text(str(newest), "ascii")


def hold_if_replayed(database: Database, settings: Settings, arrival: Arrival, now: datetime) -> Line | None:
    """A file that counts already may pass, since loading it again changes nothing."""
    with database.read() as connection:
        if arrival.stamp[0] / 1e9 > jobs.bookmark(connection, _BOOKMARK).get("at", float("-inf")):
            return None
        file = held.entry_for(arrival, now)
        if any(not load.withdrawn_at for load in journal.list_loads(connection, checksum=file.checksum)):
            return None
    with database.write("loads") as connection:
        before = waiting.find(connection, file.id)
        if not (before and before.waits and before.checksum == file.checksum):
            file = replace(file, reason=f"{_REASON} {Remedy('To load it: {}', 'ingest', 'FILE')}")
            before = queue.hold(connection, settings, file, f"The file {file.file} is held", _BOOKMARK, now)
    return Line(Level.ATTENTION, queue.report_on(before))
