"""What a user pays once and every test would pay again: making a schema, and compiling SQL."""

import sqlite3
from contextlib import suppress

from sqlalchemy import Engine, event

from pipeline.store import migrate

_upgrade = migrate.upgrade
_schemas = {}


def replayed_upgrade(connection, name, file, target="head"):
    """A new database gets a recording of the migrations. One with any schema is migrated for real."""
    if target != "head" or migrate.revision_of(connection):
        _upgrade(connection, name, file, target)
    elif statements := _schemas.get(connection.dialect.name):
        for statement, parameters in statements:
            connection.exec_driver_sql(statement, parameters)
    else:
        _schemas[connection.dialect.name] = _recorded_upgrade(connection, name, file)


def _recorded_upgrade(connection, name, file):
    statements = []

    def record(_connection, _cursor, statement, parameters, _context, _many):
        if not statement.lstrip().startswith(("SELECT", "PRAGMA")):
            statements.append((statement, parameters))

    event.listen(connection, "before_cursor_execute", record)
    try:
        _upgrade(connection, name, file)
    finally:
        event.remove(connection, "before_cursor_execute", record)
    if not file:
        return statements
    # SQLite alters a table by building it anew, so the end result is much shorter than the way there.
    dump = connection.connection.driver_connection.iterdump()
    return [(statement, ()) for statement in dump if not statement.startswith(("BEGIN", "COMMIT"))]


class _Compiled(dict):
    """SQLAlchemy's key starts with the dialect, of which each engine has its own."""

    def get(self, key):
        return super().get((key[0].name, *key[1:]))

    def __setitem__(self, key, compiled):
        super().__setitem__((key[0].name, *key[1:]), compiled)


def share_between_engines():
    """All engines keep compiled SQL in one place, and SQLite does not wait for the disk."""
    compiled = _Compiled()

    @event.listens_for(Engine, "engine_connect")
    def connected(connection):
        connection.execution_options(compiled_cache=compiled)
        if connection.dialect.name == "sqlite":
            with suppress(sqlite3.Error):  # a damaged file is the product's to report
                connection.connection.driver_connection.execute("PRAGMA synchronous = OFF")
