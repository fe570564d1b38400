"""Files that wait to be loaded, and what became of them. Write under the topic `loads`."""

from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from pipeline.store.tables.waiting import waiting_files


@dataclass(frozen=True)
class WaitingFile:
    id: str
    file: str
    checksum: str
    feed: str  # empty if the header is to pick it
    sent_at: datetime
    sent_by: str = ""  # an account's name; or else
    inbox: str = ""  # its path there, quoted as in a URL
    options: dict[str, Any] = field(default_factory=dict)  # of `ingest_files`, as JSON
    reason: str = ""  # why it waits, in words for the experts alone
    held: bool = False  # only an expert can go on with it
    dangerous: list[str] = field(default_factory=list)  # the events that it seems to hold
    warned: list[str] = field(default_factory=list)  # a digest for each audience that has heard of these
    circumstances: str = ""  # in an inbox: a digest of all that might answer its questions
    load: int | None = None
    discarded: str = ""  # by whom and why, for its sender

    @property
    def waits(self) -> bool:
        return self.load is None and not self.discarded


def listed(connection: Connection, **equal: Any) -> list[WaitingFile]:
    """Oldest first."""
    query = select(waiting_files).where(*(waiting_files.c[name] == value for name, value in equal.items()))
    rows = connection.execute(query.order_by(waiting_files.c.sent_at, waiting_files.c.file))
    return [WaitingFile(**row) for row in rows.mappings()]


def find(connection: Connection, file_id: str) -> WaitingFile | None:
    return next(iter(listed(connection, id=file_id)), None)


def put(connection: Connection, file: WaitingFile) -> WaitingFile:
    remove(connection, file.id)
    connection.execute(insert(waiting_files).values(asdict(file)))
    return file


def change(connection: Connection, file_id: str, **values: Any) -> None:
    connection.execute(update(waiting_files).where(waiting_files.c.id == file_id).values(values))


def remove(connection: Connection, file_id: str) -> None:
    connection.execute(delete(waiting_files).where(waiting_files.c.id == file_id))


def mark_loaded(connection: Connection, checksum: str, named: str | None, feed: str, load_id: int) -> None:
    """In the load's own transaction, so that the queue tells whether it was stored, whoever loaded it."""
    for each in listed(connection, checksum=checksum):
        if each.waits and each.feed in ("", named, feed):
            change(connection, each.id, load=load_id, feed=feed)
