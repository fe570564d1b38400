"""Rows that share a key with new ones, as far as it takes to tell whether they are the same record."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, false, func, literal, or_, select, update

from pipeline.store.loading.bulk import TABLES, among, batches
from pipeline.store.loading.versions import sheets_of
from pipeline.store.tables.records import coverage, sheets


class Rival(NamedTuple):
    id: int
    key: int
    digest: int
    sheet_id: int
    row: int
    day: date
    grain: int
    tail: str
    fleet: str
    operator: str
    ref: str | None
    withdrawn: bool | None
    kinds: str
    ata: str | None
    description: str | None
    standing: bool


def doubtful_keys(
    connection: Connection, name: str, keys: Sequence[int], foreign: Collection[int]
) -> set[int]:
    """Those of an id that stands for several days or aircraft, and those with a row in a `foreign` sheet."""
    table = TABLES[name]
    varies = or_(*(func.min(table.c[each]) != func.max(table.c[each]) for each in ("day", "tail", "fleet")))
    shared = select(table.c.key).where(among(connection, table.c.key, keys))
    found = set(
        connection.scalars(shared.where(table.c.ref.is_not(None)).group_by(table.c.key).having(varies))
    )
    if foreign:
        found |= set(connection.scalars(shared.where(among(connection, table.c.sheet_id, list(foreign)))))
    return found


def rivals_of(connection: Connection, name: str, keys: Collection[int]) -> dict[int, list[Rival]]:
    """By key, in the order in which they supersede each other."""
    table = TABLES[name]
    columns = (table.c[each] if each in table.c else literal("") for each in Rival._fields[:-1])
    query = select(*columns, sheets.c.standing).join_from(table, sheets, table.c.sheet_id == sheets.c.id)
    found = defaultdict(list)
    for some in batches(list(keys)):
        chosen = query.where(among(connection, table.c.key, some) if some else false())
        for row in connection.execute(chosen.order_by(sheets.c.rank, table.c.id)):
            found[row.key].append(Rival._make(row))
    return found


def change_keys(connection: Connection, name: str, keys: Mapping[int, int]) -> None:
    """`keys` is by row id."""
    table = TABLES[name]
    query = update(table).where(table.c.id == bindparam("row_id")).values(key=bindparam("new_key"))
    for some in batches(list(keys)):
        connection.execute(query, [{"row_id": each, "new_key": keys[each]} for each in some])


def figures_of_sheets(connection: Connection, feed: str) -> dict[int, set[str]]:
    """Which of hours and cycles the feed's sheets of usage give."""
    query = select(coverage.c.sheet_id, func.count(coverage.c.hours), func.count(coverage.c.cycles))
    query = query.where(coverage.c.record == "usage", coverage.c.sheet_id.in_(sheets_of(feed)))
    return {
        sheet_id: {name for name, rows in (("hours", hours), ("cycles", cycles)) if rows}
        for sheet_id, hours, cycles in connection.execute(query.group_by(coverage.c.sheet_id))
    }
