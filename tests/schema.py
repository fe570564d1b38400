"""New databases get their schema from a recording of the migrations, which is ten times quicker."""

from sqlalchemy import event

from pipeline.store import migrate

_upgrade = migrate.upgrade
_recorded = {}


def replayed_upgrade(connection, name, file, target="head"):
    """A database that has any schema already is migrated for real."""
    if target != "head" or migrate.revision_of(connection):
        return _upgrade(connection, name, file, target)
    if statements := _recorded.get(connection.dialect.name):
        for statement, parameters in statements:
            connection.exec_driver_sql(statement, parameters)
        return None
    statements = []

    def record(_connection, _cursor, statement, parameters, _context, _many):
        if not statement.lstrip().startswith(("SELECT", "PRAGMA")):
            statements.append((statement, parameters))

    event.listen(connection, "before_cursor_execute", record)
    try:
        _upgrade(connection, name, file)
    finally:
        event.remove(connection, "before_cursor_execute", record)
    _recorded[connection.dialect.name] = statements
    return None
