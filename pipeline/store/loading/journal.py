"""Which files were loaded, their sheets, and the names first met in them."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, RowMapping, delete, func, insert, select, update

from pipeline.store.loading.aside import is_open
from pipeline.store.loading.bulk import among, batches, last_id
from pipeline.store.tables.records import loads, set_aside, sheets, sources, spellings

Entry = RowMapping


def add_load(connection: Connection, **values: Any) -> int:
    # Numbered here, under the writers' lock: a sequence would skip a number for every refused file.
    number = last_id(connection, loads) + 1
    connection.execute(insert(loads).values(id=number, notes=[], **values))
    return number


def add_sheet(connection: Connection, **values: Any) -> int:
    number = last_id(connection, sheets) + 1
    connection.execute(insert(sheets).values(id=number, **values))
    return number


def change_load(connection: Connection, load_id: int, **values: Any) -> None:
    connection.execute(update(loads).where(loads.c.id == load_id).values(values))


def change_sheet(connection: Connection, sheet_id: int, **values: Any) -> None:
    connection.execute(update(sheets).where(sheets.c.id == sheet_id).values(values))


def count_in(connection: Connection, load_id: int, **counts: int) -> None:
    change_load(connection, load_id, **{name: loads.c[name] + more for name, more in counts.items()})


def list_loads(connection: Connection, **equal: Any) -> list[Entry]:
    """Oldest first, each with the number of its rows that are still set aside."""
    waiting = select(func.coalesce(func.sum(set_aside.c.rows), 0)).where(
        set_aside.c.sheet_id == sheets.c.id, sheets.c.load_id == loads.c.id, is_open()
    )
    source = func.coalesce(
        select(sources.c.name).where(sources.c.id == loads.c.source_id).scalar_subquery(), ""
    )
    query = select(loads, waiting.scalar_subquery().label("set_aside"), source.label("source")).order_by(
        loads.c.id
    )
    query = query.where(*(loads.c[name] == value for name, value in equal.items()))
    return list(connection.execute(query).mappings())


def list_sheets(connection: Connection, **equal: Any) -> list[Entry]:
    query = select(
        sheets, loads.c.feed, loads.c.file, loads.c.conventions, loads.c.answers, loads.c.source_id
    ).join_from(sheets, loads)
    query = query.where(*(query.selected_columns[name] == value for name, value in equal.items()))
    return list(connection.execute(query.order_by(sheets.c.id)).mappings())


def lacks_of_sheets(connection: Connection, table: str, ids: Sequence[int]) -> dict[int, list[str] | None]:
    """The columns of a table that each sheet says nothing of. None where that is not known."""
    query = select(sheets.c.id, sheets.c.lacks).where(among(connection, sheets.c.id, ids))
    return {sheet_id: (lacks or {}).get(table) for sheet_id, lacks in connection.execute(query)}


def headers_of(connection: Connection, feed: str) -> list[tuple[int, list[str], Any]]:
    """The load, header and own layout of each standing sheet of a feed, oldest first."""
    query = select(sheets.c.load_id, sheets.c.header, sheets.c.layout).join_from(sheets, loads)
    rows = connection.execute(query.where(loads.c.feed == feed, sheets.c.standing).order_by(sheets.c.id))
    return [(load_id, header or [], layout) for load_id, header, layout in rows]


def layouts_of(connection: Connection, feed: str, most: int = 100) -> list[tuple[int, Any]]:
    """Those of a feed's latest standing loads, the newest first."""
    query = select(loads.c.id, loads.c.layout).where(loads.c.feed == feed, loads.c.withdrawn_at.is_(None))
    rows = connection.execute(query.order_by(loads.c.id.desc()).limit(most))
    return [(load_id, layout) for load_id, layout in rows if layout]


def retire_sheets(connection: Connection, load_id: int) -> list[int]:
    """End the sheets of a load, and those that brought fixes for its rows. What it settled is open again."""
    own = select(sheets.c.id).where(sheets.c.load_id == load_id)
    first_of_rank = select(func.min(sheets.c.id)).group_by(sheets.c.rank)
    ranks = select(sheets.c.rank).where(sheets.c.id.in_(own), sheets.c.id.in_(first_of_rank))
    query = select(sheets.c.id).where(sheets.c.standing, sheets.c.id.in_(own) | sheets.c.rank.in_(ranks))
    retired = list(connection.scalars(query))
    connection.execute(update(sheets).where(sheets.c.id.in_(retired)).values(standing=False))
    connection.execute(update(set_aside).where(set_aside.c.closed_by == load_id).values(closed_by=None))
    return retired


def withdraw_empty_loads(connection: Connection, now: datetime) -> list[int]:
    """Mark as withdrawn the loads of which no sheet stands."""
    standing = select(sheets.c.load_id).where(sheets.c.standing)
    query = update(loads).where(loads.c.withdrawn_at.is_(None), loads.c.id.not_in(standing))
    return sorted(connection.scalars(query.values(withdrawn_at=now).returning(loads.c.id)))


def spellings_of(connection: Connection, field: str) -> dict[str, str]:
    query = select(spellings.c.key, spellings.c.text).where(spellings.c.field == field)
    return {row.key: row.text for row in connection.execute(query)}


def known_spellings(connection: Connection, field: str, keys: Collection[str]) -> dict[str, str]:
    query = select(spellings.c.key, spellings.c.text).where(spellings.c.field == field)
    return {
        row.key: row.text
        for batch in batches(list(keys))
        for row in connection.execute(query.where(spellings.c.key.in_(batch)))
    }


def set_spellings(connection: Connection, field: str, texts: Mapping[str, str]) -> None:
    for keys in batches(list(texts)):
        connection.execute(delete(spellings).where(spellings.c.field == field, spellings.c.key.in_(keys)))
        connection.execute(
            insert(spellings), [{"field": field, "key": key, "text": texts[key]} for key in keys]
        )
