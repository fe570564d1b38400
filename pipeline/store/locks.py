"""Locks that outlast a transaction. The system takes them back from a process that dies."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Literal

from sqlalchemy import func, select
from sqlalchemy.exc import DBAPIError

from pipeline.errors import StoreError
from pipeline.store.database import Database

_LOCK_NOT_AVAILABLE = "55P03"


def turn(
    database: Database, task: Literal["run", "send"], wait_seconds: float
) -> AbstractContextManager[bool]:
    """Gives whether the turn came in time. While it lasts, no other process on the database has one."""
    if database.file:
        file = database.file.resolve()
        return _file_lock(file.with_name(f"{file.name}.{task}-lock"), wait_seconds)
    return _advisory_lock(database, zlib.crc32(f"fleetrel turn to {task}".encode()), wait_seconds)


@contextmanager
def _file_lock(file: Path, wait_seconds: float) -> Iterator[bool]:
    """An empty SQLite database, since its locking works alike on every system."""
    try:
        lock = sqlite3.connect(file, timeout=wait_seconds, isolation_level=None)
    except sqlite3.Error as error:
        raise _unusable(file, error) from None
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN IMMEDIATE")
            held = True
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise _unusable(file, error) from None
            held = False
        yield held


@contextmanager
def _advisory_lock(database: Database, key: int, wait_seconds: float) -> Iterator[bool]:
    with database.connect() as connection:
        connection.execution_options(isolation_level="AUTOCOMMIT")
        connection.execute(select(func.set_config("lock_timeout", f"{wait_seconds * 1000 + 1:.0f}", False)))
        try:
            connection.execute(select(func.pg_advisory_lock(key)))
            held = True
        except DBAPIError as error:
            if getattr(error.orig, "sqlstate", None) != _LOCK_NOT_AVAILABLE:
                raise
            held = False
        connection.commit()
        yield held


def _unusable(file: Path, error: sqlite3.Error) -> StoreError:
    return StoreError(
        f"The lock file {file} cannot be used: {error}. Check its folder's permissions and disk."
    )
