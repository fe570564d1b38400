"""Many rows at once: appending on the bare driver, and reading or marking in batches."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import repeat
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import (
    ARRAY,
    BigInteger,
    ColumnElement,
    Connection,
    Table,
    Text,
    any_,
    cast,
    func,
    literal,
    select,
    update,
)

from pipeline.store.tables.records import RECORD_TABLES

Columns = Mapping[str, NDArray[Any]]
"""Arrays of equal length, with dates as ISO text and None for what is not known."""

TABLES = RECORD_TABLES
BATCH = 10_000
_ROWS_IN_A_STATEMENT, _MOST_ROWS_IN_A_STATEMENT = 32, 1500

_Item = TypeVar("_Item")


def batches(items: Sequence[_Item], size: int = BATCH) -> Iterator[Sequence[_Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def append_records(connection: Connection, table: str, columns: Columns, **constants: int) -> None:
    append(connection, TABLES[table], columns, **constants)


def append(connection: Connection, table: Table, columns: Columns, **constants: int) -> None:
    driver: Any = connection.connection.driver_connection
    if connection.dialect.name == "sqlite":
        _insert(driver, table.name, columns, constants)
        return
    names = ", ".join(f'"{name}"' for name in (*columns, *constants))
    rows = zip(
        *(values.tolist() for values in columns.values()), *map(repeat, constants.values()), strict=False
    )
    with driver.cursor() as cursor, cursor.copy(f"COPY {table.name} ({names}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def _insert(driver: sqlite3.Connection, table: str, columns: Columns, constants: Mapping[str, int]) -> None:
    """Many rows to a statement. OR FAIL spares each its own journal; an error undoes the load anyway."""
    cells = np.empty((len(next(iter(columns.values()))), len(columns)), dtype=object)
    for at, values in enumerate(columns.values()):
        cells[:, at] = values
    names = ", ".join(f'"{name}"' for name in (*columns, *constants))
    row = f"({', '.join([*'?' * len(columns), *(str(int(number)) for number in constants.values())])})"
    # Python is free for another thread while a statement runs, which only a long one makes worth it.
    most = min(
        _MOST_ROWS_IN_A_STATEMENT, driver.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) // len(columns)
    )
    for size in (most, _ROWS_IN_A_STATEMENT, 1)[len(cells) < BATCH :]:
        part, cells = np.split(cells, [len(cells) - len(cells) % size])
        if len(part):
            statement = f"INSERT OR FAIL INTO {table} ({names}) VALUES {', '.join([row] * size)}"
            driver.executemany(statement, map(np.ndarray.tolist, part.reshape(-1, size * len(columns))))


def among(connection: Connection, column: ColumnElement[int], numbers: Sequence[int]) -> ColumnElement[bool]:
    """IN with the numbers as one parameter: thousands of parameters take longer than the query."""
    listed = ",".join(map(str, numbers))
    if connection.dialect.name == "sqlite":
        return column.in_(select(func.json_each(f"[{listed}]").table_valued("value").c.value))
    return column == any_(cast(literal(f"{{{listed}}}", Text), ARRAY(BigInteger)))


def mark(connection: Connection, table: Table, ids: Sequence[int], **values: object) -> None:
    for batch in batches(ids):
        connection.execute(update(table).where(among(connection, table.c.id, batch)).values(values))


def last_id(connection: Connection, table: Table) -> int:
    return int(connection.scalar(select(func.max(table.c.id))) or 0)


def last_ids(connection: Connection) -> dict[str, int]:
    """Rows stored from now on have higher ids than these."""
    return {name: last_id(connection, table) for name, table in TABLES.items()}


def refresh_statistics(connection: Connection, table: str, new_rows: int) -> None:
    """PostgreSQL would plan the next queries for the table as it was before a large load."""
    if connection.dialect.name == "postgresql" and new_rows > BATCH:
        connection.exec_driver_sql("SET LOCAL default_statistics_target = 20")
        connection.exec_driver_sql(f"ANALYZE {TABLES[table].name}")


@dataclass
class Attempt:
    kept: bool = False


@contextmanager
def attempt(connection: Connection) -> Iterator[Attempt]:
    """A part of a transaction that is undone unless it is kept."""
    outcome = Attempt()
    with connection.begin_nested() as savepoint:
        yield outcome
        if not outcome.kept:
            savepoint.rollback()
