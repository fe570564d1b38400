import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import datetime, timedelta, timezone

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Column, MetaData, Table, func, select, text

from pipeline.errors import StoreError
from pipeline.resources import bundled
from pipeline.settings import Settings, database_url
from pipeline.store import Database, migrate, open_database
from pipeline.store.database import _engine
from pipeline.store.tables import schema
from pipeline.store.tables.base import Moment
from pipeline.store.tables.records import spellings


def spell(connection, key):
    connection.execute(spellings.insert().values(field="tail", key=key, text=key))


def spelled(connection):
    return connection.scalar(select(func.count()).select_from(spellings))


def test_the_migrations_build_exactly_the_tables_of_the_code(any_desk):
    with any_desk.database().read() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": migrate.VERSION_TABLE})
        assert compare_metadata(context, schema()) == []


def test_the_names_of_the_migration_files_are_their_chain_of_revisions():
    chain = [script.revision for script in ScriptDirectory(bundled("migrations")).walk_revisions()]
    assert chain[::-1] == migrate.revisions()


def test_an_older_database_is_upgraded_whole_and_sqlite_is_copied_first(any_desk):
    old = Database(_engine(database_url(any_desk.settings.database, any_desk.folder)))
    with old.write("schema") as connection:
        migrate.upgrade(connection, old.name, old.file, target="0001")
        spell(connection, "SPLWA")
    with any_desk.database().read() as connection:
        assert migrate.revision_of(connection) == migrate.revisions()[-1]
        assert spelled(connection) == 1
    if old.file:
        with closing(sqlite3.connect(any_desk.folder / "fleetrel.db.schema-0001.backup")) as copy:
            assert copy.execute("SELECT key, version_num FROM spellings, fleetrel_version").fetchall() == [
                ("SPLWA", "0001")
            ]


def test_a_newer_database_is_refused(any_desk):
    with any_desk.database().write("schema") as connection:
        connection.execute(text("UPDATE fleetrel_version SET version_num = '9999'"))
    with pytest.raises(StoreError, match=r"newer fleetrel.*Upgrade"):
        any_desk.database()


def test_a_failed_write_leaves_nothing(any_desk):
    database = any_desk.database()
    with pytest.raises(StoreError, match="not stored"), database.write("loads") as connection:
        spell(connection, "A")
        spell(connection, "A")
    with database.read() as connection:
        assert spelled(connection) == 0


def test_a_reader_keeps_its_view_while_another_writes(any_desk):
    database = any_desk.database()
    with database.read() as reading:
        assert spelled(reading) == 0
        with database.write("loads") as writing:
            spell(writing, "A")
        assert spelled(reading) == 0


def test_writers_take_turns_and_each_sees_the_last_one(any_desk):
    database = any_desk.database()

    def add_one(_):
        with database.write("loads") as connection:
            spell(connection, str(spelled(connection)))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add_one, range(12)))
    with database.read() as connection:
        assert spelled(connection) == 12


def test_a_moment_comes_back_as_the_same_instant(any_desk):

    table = Table("moments", MetaData(), Column("at", Moment))
    moment = datetime(2024, 3, 1, 0, 30, tzinfo=timezone(timedelta(hours=2)))
    with any_desk.database().write("schema") as connection:
        table.create(connection)
        connection.execute(table.insert().values(at=moment))
        assert connection.scalar(select(table.c.at)) == moment


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://user:s3cr%25et@/name?host={folder}",
        "postgresql://user@/name?host={folder}&password=s3cret",
        "mysql://user:s3cret@/name",
    ],
)
def test_an_error_never_shows_the_password(url, tmp_path):
    with pytest.raises(StoreError) as refusal:
        open_database(Settings(database=url.format(folder=tmp_path)))
    assert "s3cr" not in str(refusal.value)


def test_a_file_that_is_no_database_is_refused_and_left_as_it_is(desk):
    file = desk.write("fleetrel.db", "date,kind\n" * 100)
    with pytest.raises(StoreError, match="not a database"):
        desk.database()
    assert file.read_text("utf-8") == "date,kind\n" * 100


def test_an_old_sqlite_is_refused_by_name(desk, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    for ran in (desk.run("check", code=1), desk.run("rates", code=1)):
        assert "SQLite 3.34.1, and fleetrel needs 3.35 or later" in ran.out + ran.err
    assert not (desk.folder / "fleetrel.db").exists()
