"""Uploads into the inboxes that have come to a stop."""

from datetime import datetime, timedelta

from pipeline.jobs.inbox.arrivals import Arrival, Survey
from pipeline.jobs.inbox.memory import Memory, Seen, key_of, recalled, remembering
from pipeline.jobs.outcome import local
from pipeline.settings import Settings
from pipeline.store import Connection, Database
from pipeline.store.loading import waiting

_PATIENCE = timedelta(hours=1)


def note_arrivals(database: Database, found: Survey, now: datetime) -> Memory:
    """A file that has changed is a new one."""
    with remembering(database) as (_, memory):
        before = memory.seen
        memory.seen = dict(before) if found.faults else {}  # an inbox may be away for a moment
        for arrival in (*found.arrivals, *found.uploads):
            old = before.get(key := key_of(arrival.path))
            same = old and old.stamp == arrival.stamp and old.since <= now
            memory.seen[key] = old if old and same else Seen(stamp=arrival.stamp, since=now)
        memory.cut_loads = {key: load for key, load in memory.cut_loads.items() if key in memory.seen}
    return memory


def stalled(connection: Connection, found: Survey, settings: Settings, now: datetime) -> dict[Arrival, str]:
    """Those that a run has left, and that have not changed for long; each with a sentence."""
    patience, sentences = _PATIENCE + timedelta(minutes=settings.schedule.stall_minutes), {}
    memory, read = recalled(connection), {each.inbox for each in waiting.listed(connection)}
    for arrival in (each for each in (*found.arrivals, *found.uploads) if key_of(each.path) not in read):
        seen = memory.seen.get(key_of(arrival.path))
        if seen and seen.stamp == arrival.stamp and now - seen.since > patience:
            advice = (
                "Its name says that it is unfinished. Have it sent again, and delete this one."
                if arrival in found.uploads
                else "A program may have it open. Close that, or have the file sent again."
            )
            sentences[arrival] = (
                f"{arrival.path} has lain unread since {local(seen.since, settings)}. {advice}"
            )
    return sentences
