"""What people record about fixed alert levels: a year's adoption, and what was done about an exceedance."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, insert, select

from pipeline.store.tables.findings import level_entries

ADOPTED, RESPONDED = "adopted", "responded"


@dataclass(frozen=True)
class LevelEntry:
    made_at: datetime
    made_by: str
    change: str
    month: int  # that was exceeded, or the first of the year that was adopted
    details: dict[str, Any]


def entries(connection: Connection, change: str) -> list[LevelEntry]:
    """Oldest first."""
    query = select(level_entries).where(level_entries.c.change == change).order_by(level_entries.c.id)
    return [LevelEntry(*row[1:]) for row in connection.execute(query)]


def add(connection: Connection, entry: LevelEntry) -> None:
    connection.execute(insert(level_entries).values(**asdict(entry)))
