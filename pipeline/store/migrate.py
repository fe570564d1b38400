"""Bringing a database to this release's schema."""

import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, inspect, text

from pipeline.errors import StoreError
from pipeline.resources import bundled

VERSION_TABLE = "fleetrel_version"


def revisions() -> list[str]:
    """The known revisions, oldest first. They are read off the file names, to spare loading Alembic."""
    return sorted(file.name[:4] for file in (bundled("migrations") / "versions").glob("[0-9]*.py"))


def revision_of(connection: Connection) -> str | None:
    if not inspect(connection).has_table(VERSION_TABLE):
        return None
    revision: str | None = connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}"))
    return revision


def is_current(connection: Connection, name: str) -> bool:
    found, known = revision_of(connection), revisions()
    if found is not None and found not in known:
        raise StoreError(
            f"Database {name} was written by a newer fleetrel (schema {found}; this one knows up to "
            f"{known[-1]}). It was left untouched. Upgrade fleetrel to open it."
        )
    return found == known[-1]


def upgrade(connection: Connection, name: str, file: Path | None, target: str = "head") -> None:
    """Run the missing migrations in the caller's transaction; a SQLite file is copied first."""
    from alembic import command
    from alembic.config import Config

    from pipeline.store.monthly.keeping import fill

    if is_current(connection, name):  # another process came first
        return
    if file and (found := revision_of(connection)):
        copy_sqlite(file, file.with_name(f"{file.name}.schema-{found}.backup"))
    config = Config(attributes={"connection": connection, "version_table": VERSION_TABLE})
    config.set_main_option("script_location", str(bundled("migrations")).replace("%", "%%"))
    command.upgrade(config, target)
    if is_current(connection, name):
        fill(connection)  # what is derived is made by today's code, in today's form
    if file and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise StoreError(f"Database {name} holds rows that refer to missing ones, so it was not upgraded.")


def copy_sqlite(source: Path, target: Path) -> None:
    """A consistent copy, even while the source is in use. `target` appears only when it is whole."""
    partial = target.with_name(target.name + ".partial")
    try:
        partial.unlink(missing_ok=True)
        partial.touch(source.stat().st_mode & 0o666 | 0o600)  # open to nobody whom the source is closed to
        with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(partial)) as copy:
            original.backup(copy)
        partial.replace(target)
    except (sqlite3.Error, OSError) as error:
        partial.unlink(missing_ok=True)
        raise StoreError(f"The backup {target} could not be written: {error}. Check the disk.") from None
