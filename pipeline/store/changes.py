"""The log of changes to the settings, the accounts and the workspace as a whole."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, insert, select

from pipeline.store.tables.accounts import changes
from pipeline.text import readable


@dataclass(frozen=True)
class LoggedChange:
    made_at: datetime
    made_by: str
    text: str


def log_change(connection: Connection, now: datetime, by: str, text: str) -> None:
    connection.execute(insert(changes).values(made_at=now, made_by=by, text=readable(text)))


def logged_changes(connection: Connection) -> list[LoggedChange]:
    """The newest first."""
    rows = connection.execute(select(changes).order_by(changes.c.id.desc()))
    return [LoggedChange(*row[1:]) for row in rows]
