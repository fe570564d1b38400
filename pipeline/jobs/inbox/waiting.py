"""What waits in the inboxes for a person: held files, and uploads that have come to a stop."""

import hashlib
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from pipeline.feeds.formats.files import name_of
from pipeline.jobs.inbox.arrivals import Arrival, Survey
from pipeline.jobs.inbox.memory import Hold, Memory, Seen, key_of, remembering
from pipeline.jobs.outcome import local
from pipeline.settings import Settings
from pipeline.store import Connection, Database
from pipeline.store.loading import journal

_PATIENCE = timedelta(hours=1)


def note_arrivals(database: Database, found: Survey, now: datetime) -> Memory:
    """A file that has changed is a new one, but the experts do not hear of the same events again."""
    with remembering(database) as (_, memory):
        before = memory.seen
        memory.seen = dict(before) if found.faults else {}  # an inbox may be away for a moment
        for arrival in (*found.arrivals, *found.uploads):
            old = before.get(key := key_of(arrival.path))
            hold = old.hold.model_copy(update={"circumstances": ""}) if old and old.hold else None
            same = old and old.stamp == arrival.stamp and old.since <= now
            memory.seen[key] = old if old and same else Seen(stamp=arrival.stamp, since=now, hold=hold)
        memory.cut_loads = {key: load for key, load in memory.cut_loads.items() if key in memory.seen}
    return memory


def held_files(connection: Connection, found: Survey, memory: Memory) -> dict[Path, Hold]:
    """Without those that somebody has since loaded by hand, which the next run archives."""
    held = {}
    for path in (each.path for each in found.arrivals):
        if (seen := memory.seen.get(key_of(path))) and seen.hold:
            loads = journal.list_loads(connection, file=name_of(path), withdrawn_at=None)
            if not any(
                load["id"] > seen.hold.after_load and _is_of(load["checksum"], path) for load in loads
            ):
                held[path] = seen.hold
    return held


def _is_of(checksum: str, path: Path) -> bool:
    with suppress(OSError), path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest() == checksum
    return False


def stalled(found: Survey, memory: Memory, settings: Settings, now: datetime) -> dict[Arrival, str]:
    """Those that a run has left, and that have not changed for long; each with a sentence."""
    patience, sentences = _PATIENCE + timedelta(minutes=settings.schedule.stall_minutes), {}
    for arrival in (*found.arrivals, *found.uploads):
        seen = memory.seen.get(key_of(arrival.path))
        if seen and not seen.hold and seen.stamp == arrival.stamp and now - seen.since > patience:
            advice = (
                "Its name says that it is unfinished. Have it sent again, and delete this one."
                if arrival in found.uploads
                else "A program may have it open. Close that, or have the file sent again."
            )
            sentences[arrival] = (
                f"{arrival.path} has lain unread since {local(seen.since, settings)}. {advice}"
            )
    return sentences
