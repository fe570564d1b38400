"""Files that leave a question open. They stay in the inbox, unread, until something may have answered it."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from pipeline.delivery.outbox import post, recipients_of, terms_of
from pipeline.feeds import OpenQuestions
from pipeline.feeds.formats.files import name_of
from pipeline.feeds.layouts.catalog import FEEDS_FOLDER
from pipeline.jobs.inbox.arrivals import Arrival, stamp_of
from pipeline.jobs.inbox.filing import free_name
from pipeline.jobs.inbox.memory import Hold, Seen, digest, key_of, path_of, remembering
from pipeline.jobs.outcome import Level, Line
from pipeline.render.notices import held_letter
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS
from pipeline.store import Connection, Database, jobs
from pipeline.store.jobs import Notice
from pipeline.store.records import totals
from pipeline.text import count, readable

_TOPIC = "held"
_UNSAFE = re.compile(r'["$`%!\\“”„\x00-\x1f\x7f]')  # within double quotes, in sh, cmd or PowerShell


def circumstances(database: Database, settings: Settings, now: datetime) -> str:
    """Answers are kept among the feeds, and a later load may settle a question too.

    The day is part of it, for whatever else has changed.
    """
    layouts = (settings.path(feed.layout) for feed in settings.feeds.values() if feed.layout)
    files = sorted({*settings.path(FEEDS_FOLDER).rglob("*"), *layouts})
    with database.read() as connection:
        newest = totals.newest_load(connection)
    return digest((settings.model_dump_json(), [(f, stamp_of(f)) for f in files], newest, now.date()))


def hold(
    database: Database, settings: Settings, arrival: Arrival, asked: OpenQuestions, under: str, now: datetime
) -> Line:
    """`under` are the circumstances from before it was read."""
    path = _typable(arrival.path)
    again = OpenQuestions(str(path), asked.questions, feed=arrival.feed or "")
    texts = [f"{again}\nThe next run then archives the file. To give it up, delete it.", *asked.dangerous]
    questions, *dangerous = (readable(each.replace(name_of(arrival.path), path.name)) for each in texts)
    own = Hold(circumstances=under, questions=questions, dangerous=dangerous)
    with remembering(database) as (connection, memory):
        seen = memory.seen.pop(key_of(arrival.path), None) or Seen(stamp=arrival.stamp, since=now)
        own.after_load = totals.newest_load(connection) or 0
        own.warned = seen.hold.warned if seen.hold else []
        memory.seen[key_of(path)] = seen.model_copy(update={"hold": own})
        if settings.mail.admin:
            key = f"held {digest((path, arrival.stamp, [each.id for each in asked.questions]))}"
            title = f"The file {path.name} is held for {count(len(asked.questions), 'answer')}"
            jobs.add_notice(connection, Notice(key, title, report_on(path, own)), now)
    return Line(Level.ATTENTION, report_on(path, own))


def warn_experts(database: Database, settings: Settings, now: datetime) -> Iterator[Line]:
    """Once for each audience, and again if the file's dangerous events change."""
    with remembering(database) as (connection, memory):
        held = {path_of(key): seen.hold for key, seen in memory.seen.items() if seen.hold}
        warned = [path for path, own in held.items() if warn_of(connection, settings, path, own, now)]
    for path in warned:
        yield Line(Level.DONE, f"The experts are told of the dangerous event that {path.name} seems to hold.")


def report_on(path: Path, own: Hold) -> str:
    dangerous = [f"It seems to hold a dangerous event: {each}" for each in own.dangerous[:3]]
    return "\n".join([f"{path} is held, and nothing of it is stored.", *dangerous, own.questions])


def warn_of(connection: Connection, settings: Settings, path: Path, own: Hold, now: datetime) -> bool:
    """The fleet is not known yet, so the file's words go only to those from whom nothing is hidden."""
    before = len(own.warned)
    for name, audience in settings.audiences.items() if own.dangerous else ():
        mark = digest((name, terms_of(name, settings), own.dangerous))
        ours = name == EXPERTS or (audience.report == "experts" and not audience.guarded)
        if ours and mark not in own.warned and recipients_of(name, settings):
            particulars = None if audience.guarded else (readable(path.name), own.dangerous, own.questions)
            post(connection, settings, name, _TOPIC, held_letter(particulars, settings), now=now)
            own.warned.append(mark)
    return len(own.warned) > before


def _typable(path: Path) -> Path:
    """To answer, somebody pastes the file's name into a shell, which must find nothing in it to run."""
    name = _UNSAFE.sub("_", readable(path.name))
    return path if name == path.name else path.rename(free_name(path.parent, name))
