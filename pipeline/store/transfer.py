"""A whole database elsewhere: a backup of SQLite, or its rows in another database."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from sqlalchemy import (
    JSON,
    ColumnClause,
    ColumnElement,
    Connection,
    DateTime,
    Table,
    TableClause,
    Text,
    cast,
    func,
    select,
    type_coerce,
)

from pipeline.errors import StoreError
from pipeline.store.database import Database, require_utf8
from pipeline.store.migrate import copy_sqlite
from pipeline.store.tables import schema
from pipeline.store.tables.base import Moment

_BATCH = 5000


def back_up(file: Path, target: Path) -> None:
    """A consistent copy, checked page by page. It is one file that needs no write-ahead log."""
    copy_sqlite(file, target)
    if (verdict := checked(target)) != "ok":
        raise StoreError(f"The backup {target} is damaged ({verdict}). Keep your older ones; check the disk.")


def checked(file: Path) -> str:
    """SQLite's verdict on a file, which is left as one that needs no write-ahead log."""
    try:
        with closing(sqlite3.connect(file)) as copy:
            copy.execute("PRAGMA journal_mode = DELETE")
            return str(copy.execute("PRAGMA quick_check").fetchone()[0])
    except sqlite3.Error as error:
        return str(error)


def copy_rows(
    source: Database, target: Database, progress: Callable[[str], None] = lambda _: None
) -> dict[str, int]:
    """Copy every table into an empty database, all or nothing. Gives the rows of each."""
    # Writers to SQLite wait meanwhile, so that nothing is stored in a file that is being left.
    with source.write("loads") if source.file else source.read() as old, target.write("loads") as new:
        require_utf8(new, target.name)
        if any(
            new.execute(select(1).select_from(table).limit(1)).first() for table in schema().sorted_tables
        ):
            raise StoreError(f"Database {target.name} already holds data. Use an empty one.")
        return replace_rows(old, new, progress)


def replace_rows(
    old: Connection, new: Connection, progress: Callable[[str], None] = lambda _: None
) -> dict[str, int]:
    """Give `new` the rows of `old` in place of its own, and verify them."""
    tables, copied = schema().sorted_tables, {}
    for table in reversed(tables):
        new.execute(table.delete())
    for table in tables:
        progress(table.name)
        (_insert if new.dialect.name == "sqlite" else _copy)(old, new, table)
        copied[table.name], digest = _digest(old, table)
        if _digest(new, table) != (copied[table.name], digest):
            raise StoreError(f"The table {table.name} differs after copying, so nothing was copied.")
    return copied


def _insert(old: Connection, new: Connection, table: Table) -> None:
    stored = {each.name: _as_stored(each) for each in table.c}
    bare = TableClause(table.name, *(ColumnClause(name, each.type) for name, each in stored.items()))
    for rows in old.execute(select(*stored.values()).execution_options(yield_per=_BATCH)).partitions():
        new.execute(bare.insert(), [dict(zip(stored, row, strict=True)) for row in rows])


def _copy(old: Connection, new: Connection, table: Table) -> None:
    names = ", ".join(f'"{column.name}"' for column in table.c)
    driver: Any = new.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(f'COPY "{table.name}" ({names}) FROM STDIN') as copy:
        for row in old.execute(select(*map(_as_stored, table.c))):
            copy.write_row(row)
    if (column := table.autoincrement_column) is not None:
        sequence = func.pg_get_serial_sequence(table.name, column.name)
        new.execute(select(func.setval(sequence, func.coalesce(func.max(column), 0) + 1, False)))
    new.exec_driver_sql(f'ANALYZE "{table.name}"')


def _as_stored(column: ColumnElement[Any]) -> ColumnElement[Any]:
    if isinstance(column.type, JSON):
        return cast(column, Text)
    return type_coerce(column, DateTime) if isinstance(column.type, Moment) else column


def _digest(connection: Connection, table: Table) -> tuple[int, int]:
    """The number of rows, and a sum of their hashes, which does not depend on their order."""
    rows = total = 0
    for row in connection.execute(select(table).execution_options(yield_per=_BATCH)):
        rows += 1
        total += hash(repr(tuple(row)))
    return rows, total
