"""A whole database elsewhere: a backup of SQLite, or its rows in PostgreSQL."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from sqlalchemy import JSON, ColumnElement, Connection, DateTime, Table, Text, func, select, type_coerce

from pipeline.errors import StoreError
from pipeline.store.database import Database, require_utf8
from pipeline.store.migrate import copy_sqlite
from pipeline.store.tables import schema
from pipeline.store.tables.base import Moment

_BATCH = 5000


def back_up(file: Path, target: Path) -> None:
    """A consistent copy, checked page by page. It is one file that needs no write-ahead log."""
    copy_sqlite(file, target)
    try:
        with closing(sqlite3.connect(target)) as copy:
            copy.execute("PRAGMA journal_mode = DELETE")
            verdict = copy.execute("PRAGMA quick_check").fetchone()[0]
    except sqlite3.Error as error:
        verdict = str(error)
    if verdict != "ok":
        raise StoreError(f"The backup {target} is damaged ({verdict}). Keep your older ones; check the disk.")


def copy_rows(source: Database, target: Database, progress: Callable[[str], None]) -> dict[str, int]:
    """Copy every table of SQLite into an empty PostgreSQL, all or nothing. Gives the rows of each."""
    tables, copied = schema().sorted_tables, {}
    with source.write("loads") as old, target.write("loads") as new:
        require_utf8(new, target.name)
        if any(new.execute(select(1).select_from(table).limit(1)).first() for table in tables):
            raise StoreError(f"Database {target.name} already holds data. Move into an empty one.")
        for table in tables:
            progress(table.name)
            _copy(old, new, table)
            copied[table.name], digest = _digest(old, table)
            if _digest(new, table) != (copied[table.name], digest):
                raise StoreError(f"The table {table.name} differs after copying, so nothing was moved.")
            if (column := table.autoincrement_column) is not None:
                sequence = func.pg_get_serial_sequence(table.name, column.name)
                new.execute(select(func.setval(sequence, func.coalesce(func.max(column), 0) + 1, False)))
            new.exec_driver_sql(f'ANALYZE "{table.name}"')
    return copied


def _copy(old: Connection, new: Connection, table: Table) -> None:
    names = ", ".join(f'"{column.name}"' for column in table.c)
    driver: Any = new.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(f'COPY "{table.name}" ({names}) FROM STDIN') as copy:
        for row in old.execute(select(*map(_as_stored, table.c))):
            copy.write_row(row)


def _as_stored(column: ColumnElement[Any]) -> ColumnElement[Any]:
    if isinstance(column.type, JSON):
        return type_coerce(column, Text)
    return type_coerce(column, DateTime) if isinstance(column.type, Moment) else column


def _digest(connection: Connection, table: Table) -> tuple[int, int]:
    """The number of rows, and a sum of their hashes, which does not depend on their order."""
    rows = total = 0
    for row in connection.execute(select(table).execution_options(yield_per=_BATCH)):
        rows += 1
        total += hash(repr(tuple(row)))
    return rows, total
