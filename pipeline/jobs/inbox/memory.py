"""What runs remember of files: since when each has lain unchanged, and where one went."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from urllib.parse import quote_from_bytes, unquote_to_bytes

from pydantic import BaseModel

from pipeline.store import Connection, Database, jobs

_BOOKMARK = "inbox"


class Seen(BaseModel):
    stamp: tuple[int, int]
    since: datetime


class Filed(BaseModel):
    """A file that has left its inbox. Its sender may still have it open."""

    origin: str
    size: int
    at: datetime
    load: int | None


class Memory(BaseModel):
    """Paths are kept as `key_of` gives them."""

    seen: dict[str, Seen] = {}
    filed: dict[str, Filed] = {}  # by where it is now
    cut_loads: dict[str, int] = {}  # for a file that came back, the load of its beginning


def recalled(connection: Connection) -> Memory:
    return Memory.model_validate(jobs.bookmark(connection, _BOOKMARK))


@contextmanager
def remembering(database: Database) -> Iterator[tuple[Connection, Memory]]:
    """A transaction, which stores what is changed in the memory."""
    with database.write("jobs") as connection:
        memory = recalled(connection)
        before = memory.model_copy(deep=True)
        yield connection, memory
        if memory != before:
            jobs.set_bookmark(connection, _BOOKMARK, memory.model_dump(mode="json"))


def key_of(path: Path) -> str:
    """In ASCII, since a file's name need not be valid in any encoding."""
    return quote_from_bytes(os.fsencode(path))


def path_of(key: str) -> Path:
    return Path(os.fsdecode(unquote_to_bytes(key)))


def digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:24]


def forget(connection: Connection) -> None:
    jobs.set_bookmark(connection, _BOOKMARK, {})
