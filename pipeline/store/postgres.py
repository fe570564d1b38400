"""A session on PostgreSQL: its settings, its locks, and what its errors call for."""

import zlib
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, func, select
from sqlalchemy.exc import DBAPIError

from pipeline.errors import StoreError

_CONNECT_SECONDS = 10
# Each side notices within two minutes that the other has vanished. The server then frees its locks.
_KEEPALIVES = {"keepalives_idle": 60, "keepalives_interval": 10, "keepalives_count": 6}
# The driver reads dates in the ISO style alone.
_SESSION = "SET DateStyle = ISO; " + "; ".join(f"SET tcp_{name} = {n}" for name, n in _KEEPALIVES.items())
_LOCK_NOT_AVAILABLE = "55P03"
_POOL_TRIES = 3
_RIGHTS = (
    "Make this user the database's owner, or have the owner run: GRANT ALL ON SCHEMA public TO the user."
)
_CLASH = "Another process changed the same rows at that moment. Try again."
_ADVICE = {"42501": _RIGHTS, "3F000": _RIGHTS, "40001": _CLASH, "40P01": _CLASH}


def engine_for(url: URL) -> Engine:
    keepalives = {name: value for name, value in _KEEPALIVES.items() if name not in url.query}
    engine = create_engine(
        url.set(drivername="postgresql+psycopg"),
        poolclass=NullPool,
        isolation_level="REPEATABLE READ",
        hide_parameters=True,
        connect_args={"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8", **keepalives},
    )

    @event.listens_for(engine, "connect")
    def prepare(driver: Any, _: Any) -> None:
        driver.execute(_SESSION)  # not as options of the connection, which a pooler refuses
        driver.commit()

    return engine


def lock(connection: Connection, name: str, wait_seconds: float | None = None) -> bool:
    """Until the connection closes. Gives whether it came in time.

    It is taken in a transaction of its own, so that the next one's view begins after the wait.
    """
    timeout = "0" if wait_seconds is None else f"{wait_seconds * 1000 + 1:.0f}"
    try:
        connection.execute(select(func.set_config("lock_timeout", timeout, True)))
        connection.execute(select(func.pg_advisory_lock(zlib.crc32(f"fleetrel {name}".encode()))))
    except DBAPIError as error:
        if getattr(error.orig, "sqlstate", None) != _LOCK_NOT_AVAILABLE:
            raise
        connection.rollback()
        return False
    connection.commit()
    return True


def require_own_session(connection: Connection, name: str) -> None:
    """A pooler in transaction mode lends one session to several clients, so its locks are never freed."""
    process, driver = select(func.pg_backend_pid()), connection.connection.driver_connection
    if (first := connection.scalar(process)) == driver.info.backend_pid:  # type: ignore[union-attr]
        return  # a pooler announces a number of its own
    with connection.engine.connect() as other:
        for _ in range(_POOL_TRIES):
            connection.rollback()
            if other.scalar(process) == first or connection.scalar(process) != first:
                raise StoreError(
                    f"Database {name} is behind a pooler in transaction mode, where fleetrel's locks would "
                    "never be freed. Connect to PostgreSQL directly, or set pool_mode = session."
                )
            other.rollback()


def advice(error: object) -> str:
    """An error without a state, or of the classes 08, 28 and 57, is one of the connection."""
    state = getattr(error, "sqlstate", None) or "08"
    if state.startswith(("08", "28", "57")):
        return "Check the server, the URL and the password, then try again."
    return _ADVICE.get(state, "Check the server's log and its disk, then try again.")
