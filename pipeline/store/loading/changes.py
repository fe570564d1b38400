"""The rows that a load has put an end to, and those that it brought."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, RowMapping, Select, and_, delete, func, insert, or_, select

from pipeline.store.loading.bulk import TABLES, among
from pipeline.store.tables.records import load_changes, loads, sheets

_OF_THE_ROW = {"id", "sheet_id", "row", "superseded_by", "key", "digest", "cells", "extra"}


def _traced(name: str) -> Select[*tuple[Any, ...]]:
    table = TABLES[name]
    query = select(table, loads.c.file).join_from(table, sheets, table.c.sheet_id == sheets.c.id).join(loads)
    return query.where(sheets.c.standing)


def ended(
    connection: Connection, name: str, start: int, load_id: int, most: int
) -> tuple[list[RowMapping], str]:
    """The first of the rows that those after `start` took the place of, and a mark that stands for all."""
    old, new = TABLES[name], TABLES[name].alias()
    keys = select(new.c.key).where(new.c.id > start)
    query = _traced(name).where(old.c.key.in_(keys), old.c.id <= start, old.c.superseded_by == load_id)
    mark = connection.execute(query.with_only_columns(func.count(), func.sum(old.c.id))).one()
    return list(connection.execute(query.order_by(old.c.key, old.c.id).limit(most)).mappings()), str(mark)


def successors(connection: Connection, name: str, start: int, keys: Collection[int]) -> list[RowMapping]:
    table = TABLES[name]
    query = _traced(name).where(table.c.id > start, table.c.superseded_by.is_(None))
    query = query.where(among(connection, table.c.key, list(keys))).order_by(table.c.id)
    return list(connection.execute(query).mappings()) if keys else []


def added(connection: Connection, name: str, start: int, load_id: int, most: int) -> list[RowMapping]:
    """The first rows after `start` that count, and took the place of none."""
    new, old = TABLES[name], TABLES[name].alias()
    before = select(old.c.id).where(old.c.key == new.c.key, old.c.id <= start, old.c.superseded_by == load_id)
    query = _traced(name).where(new.c.id > start, new.c.superseded_by.is_(None), new.c.key.is_not(None))
    return list(connection.execute(query.where(~before.exists()).order_by(new.c.id).limit(most)).mappings())


def correctors(connection: Connection, load_id: int, before: Mapping[str, int] | None = None) -> list[str]:
    """The later files that have corrected or removed rows of a load, by the rows `before` a new one's."""
    later = (loads.c.id > load_id, loads.c.withdrawn_at.is_(None), loads.c.corrected + loads.c.removed > 0)
    if not connection.execute(select(loads.c.id).where(*later).limit(1)).first():
        return []
    found: set[str] = set()
    for table in TABLES.values():
        own, live = table.alias(), table.alias()
        said = (
            or_(own.c[name].is_(None), own.c[name] == live.c[name])
            for name in sorted({*own.c.keys()} - _OF_THE_ROW)
        )
        same = or_(
            live.c.digest == own.c.digest, and_(live.c.withdrawn.is_(None), *said)
        )  # it may have gained a column
        counts = select(live.c.id).where(live.c.key == own.c.key, same)
        if before and table.name in before:
            counts = counts.where(live.c.id <= before[table.name])
        keys = select(own.c.key).where(
            own.c.sheet_id.in_(
                select(sheets.c.id).where(sheets.c.load_id == load_id, sheets.c.standing).correlate(None)
            )
        )
        keys = keys.where(own.c.withdrawn.is_(None), ~counts.where(live.c.superseded_by.is_(None)).exists())
        query = _traced(table.name).with_only_columns(loads.c.file).where(*later, table.c.key.in_(keys))
        found.update(connection.scalars(query.distinct()))
    return sorted(found)


def keep(connection: Connection, load_id: int, changes: Sequence[Any]) -> None:
    connection.execute(delete(load_changes).where(load_changes.c.load_id == load_id))
    connection.execute(insert(load_changes).values(load_id=load_id, changes=list(changes)))


def kept(connection: Connection, load_id: int) -> list[Any]:
    return connection.scalar(select(load_changes.c.changes).where(load_changes.c.load_id == load_id)) or []
