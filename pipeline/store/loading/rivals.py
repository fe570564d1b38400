"""Rows that share a key with new ones, as far as it takes to tell whether they are the same record."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection, false, func, literal, or_, select

from pipeline.store.loading.bulk import TABLES, among, batches
from pipeline.store.loading.versions import sheets_of
from pipeline.store.tables.records import coverage, sheets

_VALUES = (
    *("day", "grain", "named_fleet", "named_operator", "hours", "cycles", "total_hours", "total_cycles"),
    *(
        "kinds",
        "count",
        "ata",
        "section",
        "part",
        "serial",
        "minutes",
        "phase",
        "cause",
        "source",
        "description",
    ),
)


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
    flight: str | None = None  # where it tells two records apart
    values: Sequence[Any] = ()  # the figures and texts that its digest stands for


def doubtful_keys(
    connection: Connection, name: str, keys: Sequence[int], foreign: Collection[int], guarded: Collection[int]
) -> set[int]:
    """Those of an id that stands for several days or aircraft, those with a row in a `foreign` sheet,
    and those that have a row in a `guarded` sheet and differ.
    """
    table = TABLES[name]
    varies = or_(*(func.min(table.c[each]) != func.max(table.c[each]) for each in ("day", "tail", "fleet")))
    shared = select(table.c.key).where(among(connection, table.c.key, keys))
    found = set(
        connection.scalars(shared.where(table.c.ref.is_not(None)).group_by(table.c.key).having(varies))
    )
    if foreign:
        found |= set(connection.scalars(shared.where(among(connection, table.c.sheet_id, list(foreign)))))
    if guarded:
        differing = shared.group_by(table.c.key).having(func.min(table.c.digest) != func.max(table.c.digest))
        own = shared.where(among(connection, table.c.sheet_id, list(guarded)))
        found |= set(connection.scalars(own)) & set(connection.scalars(differing))
    return found


def rivals_of(connection: Connection, name: str, keys: Collection[int]) -> dict[int, list[Rival]]:
    """By key, in the order in which they supersede each other."""
    table = TABLES[name]
    named = Rival._fields[: Rival._fields.index("standing")]
    columns = [table.c.get(each, literal("")) for each in named]
    columns += [sheets.c.standing, table.c.get(table.info["apart_by"], literal(""))]
    values = [table.c[each] for each in _VALUES if each in table.c]
    query = select(*(each.label(None) for each in (*columns, *values)))
    query = query.join_from(table, sheets, table.c.sheet_id == sheets.c.id)
    found = defaultdict(list)
    for some in batches(list(keys)):
        chosen = query.where(among(connection, table.c.key, some) if some else false())
        for row in connection.execute(chosen.order_by(sheets.c.rank, table.c.id)):
            rival = Rival._make((*row[: len(columns)], row[len(columns) :]))
            found[rival.key].append(rival)
    return found


def figures_of_sheets(connection: Connection, feed: str) -> dict[int, set[str]]:
    """Which of hours and cycles the feed's sheets of usage give."""
    query = select(coverage.c.sheet_id, func.count(coverage.c.hours), func.count(coverage.c.cycles))
    query = query.where(coverage.c.record == "usage", coverage.c.sheet_id.in_(sheets_of(feed)))
    return {
        sheet_id: {name for name, rows in (("hours", hours), ("cycles", cycles)) if rows}
        for sheet_id, hours, cycles in connection.execute(query.group_by(coverage.c.sheet_id))
    }
