"""Rows that may be one record although their keys differ."""

from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd
from sqlalchemy import ColumnElement, Connection, Table, func, select

from pipeline.store.frames import frame
from pipeline.store.loading.bulk import TABLES, batches
from pipeline.store.loading.versions import sheets_of
from pipeline.store.tables.records import components, loads, measurements, sheets

_STANDING = select(sheets.c.id).where(sheets.c.standing)


def rows_among(
    connection: Connection, name: str, columns: Sequence[str], by: str, values: Collection[str], start: int
) -> pd.DataFrame:
    """Every standing version that has one of `values` under `by`, with its `feed`, oldest first.

    Where the table is of months, they are only those of the days that the rows after `start` have.
    """
    table = TABLES[name]
    query = select(*_columns(table, columns), loads.c.feed)
    query = query.join_from(table, sheets, table.c.sheet_id == sheets.c.id).join(loads)
    query = query.where(sheets.c.standing, table.c.key.is_not(None), table.c[by].in_(sorted(values)))
    if "ref" in table.c:
        new = table.alias()
        days = select(new.c.day).where(new.c.id > start, new.c[by].in_(sorted(values)))
        query = query.where(table.c.ref.is_(None), table.c.day.in_(days))
    return frame(connection, query.order_by(table.c.id), blank=columns)


def new_values(connection: Connection, name: str, column: str, start: int) -> list[str]:
    table = TABLES[name]
    return list(connection.scalars(select(table.c[column]).where(table.c.id > start).distinct()))


def unmatched(
    connection: Connection,
    name: str,
    columns: Sequence[str],
    feed: str,
    start: int,
    months: Collection[int] | None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Of the rows without an id: new ones whose key no stored one has, and the reverse, within their days."""
    table, other = TABLES[name], TABLES[name].alias()
    query = select(*_columns(table, columns)).order_by(table.c.id)
    query = query.where(table.c.superseded_by.is_(None), table.c[table.info["id_column"]].is_(None))
    if months is not None:
        query = query.where(table.c.month.in_(months))
    same_key = select(other.c.id).where(other.c.key == table.c.key)
    known = same_key.where(other.c.id <= start, other.c.sheet_id.in_(_STANDING))
    new = frame(connection, query.where(table.c.id > start, ~known.exists()), blank=columns)
    if new.empty:
        return new, new
    query = query.where(
        table.c.id <= start,
        table.c.sheet_id.in_(sheets_of(feed)),
        table.c[table.info["dated_by"]].between(new["day"].min().date(), new["day"].max().date()),
        ~same_key.where(other.c.id > start).exists(),
    )
    return new, frame(connection, query, blank=columns)


def serials_of(connection: Connection, parts: Collection[str]) -> list[tuple[str, str]]:
    """The units of these parts, in the order in which they were first met."""
    found: list[tuple[str, str]] = []
    for table in (components, measurements):
        query = select(table.c.part, table.c.serial).where(table.c.sheet_id.in_(_STANDING))
        query = query.group_by(table.c.part, table.c.serial).order_by(func.min(table.c.id))
        for some in batches(sorted(parts)):
            found += connection.execute(query.where(table.c.part.in_(some))).all()
    return found


def _columns(table: Table, names: Sequence[str]) -> list[ColumnElement[Any]]:
    own = (table.c[name] for name in dict.fromkeys(("id", "key", "sheet_id", *names)) if name != "day")
    return [*own, table.c[table.info["dated_by"]].label("day")]
