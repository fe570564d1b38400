"""Opening a database, and transactions that behave alike on SQLite and PostgreSQL."""

import logging
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, func, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError

from pipeline.errors import StoreError
from pipeline.settings import Settings, database_url
from pipeline.store import migrate, postgres

log = logging.getLogger(__name__)

Topic = Literal["schema", "loads", "reviews", "outbox", "jobs", "accounts"]

_SQLITE_WAIT_SECONDS, _SQLITE_TURN_SECONDS = 600, 0.2
_SILENT_SECONDS = 10.0  # a longer wait for a lock is announced
_OLDEST_SQLITE = (3, 35)  # the first with RETURNING


@dataclass(frozen=True)
class Database:
    """Connections are opened for one transaction each, so a server's restart leaves none stale."""

    engine: Engine

    @property
    def file(self) -> Path | None:
        """The SQLite file; None on PostgreSQL."""
        return Path(self.engine.url.database or "") if self.engine.name == "sqlite" else None

    @property
    def name(self) -> str:
        """The database as messages may show it: never with a password."""
        url = self.engine.url.difference_update_query(["password", "sslpassword"])
        return str(self.file or url.set(drivername="postgresql").render_as_string(hide_password=True))

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One unchanging view of the data. It waits for no writer."""
        with self.connect() as connection:
            if self.file:
                connection.exec_driver_sql("BEGIN")
            yield connection

    @contextmanager
    def write(self, topic: Topic) -> Iterator[Connection]:
        """One transaction, committed unless an error ends it. Writers on one topic take turns.

        On SQLite all writers do, so never open a second write inside the first.
        """
        with self.connect() as connection:
            if self.file:
                if topic == "schema":
                    # A batch migration drops and recreates its table, which would cascade to its children.
                    connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
                self._begin_immediate(connection)
            else:
                # Work on reviews also changes mail that waits, and would fail if a sender did so first.
                for name in (topic, "outbox") if topic == "reviews" else (topic,):
                    if not postgres.lock(connection, name, _SILENT_SECONDS):
                        self._announce_wait()
                        postgres.lock(connection, name)
            yield connection
            connection.commit()

    def _begin_immediate(self, connection: Connection) -> None:
        """In short turns, since Ctrl+C is not heard while SQLite waits."""
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {_SQLITE_TURN_SECONDS * 1000:.0f}")
        began, announced = time.monotonic(), False
        while True:
            try:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                break
            except DBAPIError as error:
                waited = time.monotonic() - began
                if not _is_busy(error.orig) or waited > _SQLITE_WAIT_SECONDS:
                    raise
                if waited > _SILENT_SECONDS and not announced:
                    announced = True
                    self._announce_wait()
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {_SQLITE_WAIT_SECONDS * 1000:.0f}")

    def _announce_wait(self) -> None:
        log.warning("Waiting for another process that is writing to the database %s.", self.name)

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        """A bare connection, with the driver's errors turned into ours."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except (DBAPIError, self.engine.dialect.loaded_dbapi.Error) as error:
            fault = getattr(error, "orig", error)
            cause = str(fault).strip().partition("\n")[0]
            advice = _sqlite_advice(fault) if self.file else postgres.advice(fault)
            raise StoreError(f"Database {self.name}: {cause}. The step was not stored. {advice}") from None

    def close(self) -> None:
        self.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def open_database(settings: Settings) -> Database:
    """The database of a workspace: created if it is new, upgraded if it is older than this release."""
    database = Database(_engine(database_url(settings.database, settings.folder)))
    with database.read() as connection:
        if not database.file:
            postgres.require_own_session(connection, database.name)
        current = migrate.is_current(connection, database.name)
    if not current:
        with database.write("schema") as connection:
            migrate.upgrade(connection, database.name, database.file)
    return database


def require_utf8(connection: Connection, name: str) -> None:
    """In another encoding, PostgreSQL refuses a whole file for one letter that it lacks."""
    if connection.dialect.name == "sqlite":
        return
    if (encoding := connection.scalar(select(func.current_setting("server_encoding")))) != "UTF8":
        raise StoreError(
            f"Database {name} has the encoding {encoding}, and fleetrel needs UTF8. Make another with "
            "createdb --encoding UTF8 --template template0; pg_dump and pg_restore carry the data over."
        )


def _engine(text: str) -> Engine:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url is not None and text.startswith("sqlite:///"):
        return _sqlite(Path(text.removeprefix("sqlite:///")))
    if url is None or url.get_backend_name() not in ("postgresql", "postgres") or "@" in (url.host or ""):
        raise StoreError(
            "The database is neither a file name nor a URL like postgresql://user@host/name. "
            "Correct --db, FLEETREL_DB or the setting 'database'; in a password, write @ as %40."
        )
    try:
        return postgres.engine_for(url)
    except ImportError:
        raise StoreError('PostgreSQL needs its driver: pip install "psycopg[binary]"') from None


def _sqlite(file: Path) -> Engine:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        found, needed = (".".join(map(str, each)) for each in (sqlite3.sqlite_version_info, _OLDEST_SQLITE))
        raise StoreError(
            f"This Python has SQLite {found}, and fleetrel needs {needed} or later. "
            "Install a Python with a newer one, or use PostgreSQL."
        )
    if not file.parent.is_dir():
        raise StoreError(f"Database {file}: the folder {file.parent} does not exist. Create it first.")
    engine = create_engine(
        URL.create("sqlite", database=str(file)),
        poolclass=NullPool,
        hide_parameters=True,
        connect_args={"timeout": _SQLITE_WAIT_SECONDS},
    )

    @event.listens_for(engine, "connect")
    def prepare(driver: sqlite3.Connection, _: Any) -> None:
        driver.isolation_level = None  # we say BEGIN ourselves, so that reads and DDL are covered too
        driver.execute("PRAGMA foreign_keys = ON")
        driver.execute("PRAGMA cache_size = -32000")
        driver.execute("PRAGMA page_size = 16384")  # for a new file: fewer, larger writes
        _use_write_ahead_log(driver)

    return engine


def _is_busy(error: object) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY


def _sqlite_advice(error: object) -> str:
    if _is_busy(error):
        return "Close any other program that has it open, then try again."
    return "Check the file and its disk, then try again."


def _use_write_ahead_log(driver: sqlite3.Connection) -> None:
    try:
        driver.execute("PRAGMA journal_mode = WAL")
    except sqlite3.OperationalError as error:
        # The switch does not wait for a lock. Whoever holds it is making the same switch.
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
