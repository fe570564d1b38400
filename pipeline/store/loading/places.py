"""The aircraft register, and the stored rows that take their fleet and operator from it."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import pandas as pd
from sqlalchemy import Connection, func, select

from pipeline.store.frames import frame
from pipeline.store.loading.bulk import BATCH, TABLES, batches, mark
from pipeline.store.tables.records import aircraft, sheets

PLACED = tuple(name for name, table in TABLES.items() if "named_fleet" in table.c)


class Registered(NamedTuple):
    tail: str
    fleet: str
    operator: str
    first_day: date | None
    last_day: date | None
    rank: int


def register_rows(connection: Connection) -> list[Registered]:
    query = select(*(aircraft.c[name] for name in Registered._fields[:-1]), sheets.c.rank)
    query = query.join_from(aircraft, sheets, aircraft.c.sheet_id == sheets.c.id)
    return list(map(Registered._make, connection.execute(query.where(aircraft.c.superseded_by.is_(None)))))


def placed_rows(connection: Connection, name: str, tails: Collection[str]) -> Iterator[pd.DataFrame]:
    """In batches: every standing row of these tails, with what it said and where it stands now."""
    table = TABLES[name]
    said = (
        func.coalesce(table.c[c], "").label(c) for c in ("named_fleet", "named_operator", "fallback_fleet")
    )
    columns = ("id", "key", "sheet_id", "row", "day", "month", "grain", "tail", "fleet", "operator")
    query = select(*(table.c[column] for column in columns), *said, table.c.withdrawn).where(
        table.c.key.is_not(None), table.c.sheet_id.in_(select(sheets.c.id).where(sheets.c.standing))
    )
    for some in batches(sorted(tails)):
        page, after = query.where(table.c.tail.in_(some)).order_by(table.c.id).limit(5 * BATCH), 0
        while len(rows := frame(connection, page.where(table.c.id > after))):
            yield rows
            after = int(rows["id"].iloc[-1])


def move(connection: Connection, name: str, ids: Sequence[int], fleet: str, operator: str) -> None:
    mark(connection, TABLES[name], ids, fleet=fleet, operator=operator)
