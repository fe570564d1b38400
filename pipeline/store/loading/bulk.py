"""Many rows at once: appending on the bare driver, and reading or marking in batches."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import repeat
from typing import Any, TypeVar

from numpy.typing import NDArray
from sqlalchemy import Connection, Table, func, select, update

from pipeline.store.tables.records import aircraft, components, counters, events, measurements, usage

Columns = Mapping[str, NDArray[Any]]
"""Arrays of equal length, with dates as ISO text and None for what is not known."""

TABLES = {table.name: table for table in (aircraft, usage, counters, events, components, measurements)}
BATCH = 10_000

_Item = TypeVar("_Item")


def batches(items: Sequence[_Item], size: int = BATCH) -> Iterator[Sequence[_Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def append_records(connection: Connection, table: str, columns: Columns) -> None:
    append(connection, TABLES[table], columns)


def append(connection: Connection, table: Table, columns: Columns, **constants: object) -> None:
    names = ", ".join(f'"{name}"' for name in (*columns, *constants))
    rows = zip(
        *(values.tolist() for values in columns.values()), *map(repeat, constants.values()), strict=False
    )
    driver: Any = connection.connection.driver_connection
    if connection.dialect.name == "sqlite":
        marks = ", ".join("?" * (len(columns) + len(constants)))
        driver.executemany(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", rows)
        return
    with driver.cursor() as cursor, cursor.copy(f"COPY {table.name} ({names}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def mark(connection: Connection, table: Table, ids: Sequence[int], **values: object) -> None:
    for batch in batches(ids):
        connection.execute(update(table).where(table.c.id.in_(batch)).values(values))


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


class Attempt:
    kept = False

    def keep(self) -> None:
        self.kept = True


@contextmanager
def attempt(connection: Connection) -> Iterator[Attempt]:
    """A part of a transaction that is undone unless it is kept."""
    outcome = Attempt()
    with connection.begin_nested() as savepoint:
        yield outcome
        if not outcome.kept:
            savepoint.rollback()
