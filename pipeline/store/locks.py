"""Taking turns, so that two processes do not repeat each other's work.

The system takes a lock back from a process that dies, but also from one that only lost its connection. So
what must happen once never rests on a turn: it is a row, written in a transaction.
"""

import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Literal

from pipeline.store import postgres
from pipeline.store.database import Database

log = logging.getLogger(__name__)


def turn(
    database: Database, task: Literal["run", "send"], wait_seconds: float
) -> AbstractContextManager[bool]:
    """Gives whether the turn came in time. While it lasts, no other process on the database has one."""
    if database.file:
        file = database.file.resolve()
        return _file_lock(file.with_name(f"{file.name}.{task}-lock"), wait_seconds)
    return _advisory_lock(database, task, wait_seconds)


@contextmanager
def _file_lock(file: Path, wait_seconds: float) -> Iterator[bool]:
    """The file is only read, so it does not matter which user made it."""
    try:
        handle = os.open(file, os.O_RDONLY if file.exists() else os.O_RDONLY | os.O_CREAT, 0o644)
    except OSError as error:
        log.warning("The lock file %s cannot be used (%s), so runs do not take turns.", file, error.strerror)
        handle = None
    if handle is None:
        yield True
        return
    try:
        with suppress(OSError):
            file.chmod(0o644)  # whatever its maker's umask
        deadline = time.monotonic() + wait_seconds
        while not (held := _locked(handle)) and time.monotonic() < deadline:
            time.sleep(0.05)
        yield held
    finally:
        os.close(handle)


def _locked(handle: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


@contextmanager
def _advisory_lock(database: Database, task: str, wait_seconds: float) -> Iterator[bool]:
    with database.connect() as connection:
        held = postgres.lock(connection, f"turn to {task}", wait_seconds)
        try:
            yield held
        finally:
            connection.invalidate()  # closes it without a word to a server that may have dropped it
