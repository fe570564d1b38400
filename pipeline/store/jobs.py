"""What unattended runs remember: how each job went and how far it came, notices, and events seen."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from pipeline.store.tables.outbox import bookmarks, jobs, notices, sightings
from pipeline.text import readable


@dataclass(frozen=True)
class JobRun:
    name: str
    ran_at: datetime
    failing_since: datetime | None
    fault: str


@dataclass(frozen=True)
class Notice:
    key: str
    title: str
    text: str


class Standing(StrEnum):
    """What a dangerous event is to its readers."""

    HISTORY = "history"
    NEWS = "news"
    TOLD = "told"


@dataclass(frozen=True)
class Sighting:
    key: str
    feed: str
    ref: str
    day: date
    state: Standing
    fleet: str | None = None  # None until a run has looked at one that an earlier release recorded
    since: datetime | None = None  # when it last became news
    heard: dict[str, str] = field(default_factory=dict)  # by audience, the name of the message that told it


def last_runs(connection: Connection) -> list[JobRun]:
    return sorted((JobRun(*row) for row in connection.execute(select(jobs))), key=lambda run: run.name)


def replace_runs(connection: Connection, runs: Sequence[JobRun]) -> None:
    connection.execute(delete(jobs))
    connection.execute(insert(jobs), [{**asdict(run), "fault": readable(run.fault)} for run in runs])


def bookmark(connection: Connection, name: str) -> dict[str, Any]:
    return connection.scalar(select(bookmarks.c.value).where(bookmarks.c.name == name)) or {}


def set_bookmark(connection: Connection, name: str, value: dict[str, Any]) -> None:
    connection.execute(delete(bookmarks).where(bookmarks.c.name == name))
    connection.execute(insert(bookmarks).values(name=name, value=value))


def add_notice(connection: Connection, notice: Notice, now: datetime) -> None:
    """A key that is there already changes nothing."""
    if not connection.scalar(select(notices.c.key).where(notices.c.key == notice.key)):
        texts = {name: readable(text) for name, text in asdict(notice).items()}
        connection.execute(insert(notices).values(**texts, made_at=now, mailed=False))


def take_notices(connection: Connection) -> list[Notice]:
    """Those not mailed yet, which from now on count as mailed."""
    query = update(notices).where(~notices.c.mailed).values(mailed=True)
    rows = connection.execute(query.returning(notices.c.key, notices.c.title, notices.c.text))
    return sorted((Notice(*row) for row in rows), key=lambda notice: notice.title)


def all_sightings(connection: Connection) -> dict[str, Sighting]:
    return {
        row.key: Sighting(**{**row, "state": Standing(row.state), "heard": row.heard or {}})
        for row in connection.execute(select(sightings)).mappings()
    }


def add_sightings(connection: Connection, new: Collection[Sighting], replaced: Collection[str]) -> None:
    for key in replaced:
        connection.execute(delete(sightings).where(sightings.c.key == key))
    if new:
        connection.execute(insert(sightings), [asdict(each) for each in new])


def mark_told(connection: Connection, keys: Collection[str]) -> None:
    for key in keys:
        connection.execute(update(sightings).where(sightings.c.key == key).values(state=Standing.TOLD))


def mark_unheard(connection: Connection, audience: str, message: str) -> None:
    """The message that was to tell of them does not go."""
    for each in (each for each in all_sightings(connection).values() if each.heard.get(audience) == message):
        heard = {name: mail for name, mail in each.heard.items() if name != audience}
        connection.execute(update(sightings).where(sightings.c.key == each.key).values(heard=heard))


def mark_heard(connection: Connection, keys: Collection[str], audience: str, message: str) -> None:
    for key in keys:
        heard = connection.scalar(select(sightings.c.heard).where(sightings.c.key == key)) or {}
        connection.execute(
            update(sightings).where(sightings.c.key == key).values(heard={**heard, audience: message})
        )
