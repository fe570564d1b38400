import shutil

from pipeline.store import jobs
from tests.office import QUIET, TEAM


def test_a_backup_taken_during_a_write_holds_what_was_committed_and_redone_mail_keeps_its_id(office):
    office.start()
    office.months("2024-03", [10])
    office.run("2024-04-01")
    with office.desk.database().write("jobs") as connection:
        jobs.set_bookmark(connection, "unfinished", {"half": 1})
        office.desk.run("backup")
    assert office.files_in("backups") == ["fleetrel-2024-04-01-000000.db"]
    assert "overwrites nothing" in office.desk.run("backup fleetrel.db", code=1).err
    office.run("2024-04-06")

    shutil.copy(office.folder / "backups/fleetrel-2024-04-01-000000.db", office.folder / "fleetrel.db")
    with office.desk.database().read() as connection:
        assert jobs.bookmark(connection, "unfinished") == {}
    assert office.total() == sum(QUIET) + 10
    office.run("2024-04-07")
    first, again = office.server.to(TEAM)
    assert first["Message-ID"] == again["Message-ID"]


def test_backup_makes_no_database_where_there_is_none(desk):
    assert "There is no database" in desk.run("backup", code=1).err
    assert list(desk.folder.iterdir()) == []


def test_a_workspace_goes_on_in_postgresql_where_it_stopped(office, postgres, monkeypatch):
    desk, url = office.desk, postgres.new_database()
    office.accident("2023-05-02", text="Tab\there; back\\slash; żółć")
    office.start([*QUIET[:-1], 60])
    office.months("2024-03", [60])
    office.server.refuse = {"DATA": "451 Try later"}
    office.run("2024-04-06", code=3)
    office.server.refuse = {}
    commands = ("rates", "alerts --all", "reviews", "loads")
    before = [desk.json(command) for command in commands]

    assert f'database = "postgresql://fleetrel@/{url.partition("@/")[2][:4]}' in desk.run("move", url).out
    assert "already holds data" in desk.run("move", url, code=1).err
    monkeypatch.setenv("FLEETREL_DB", url)
    assert [desk.json(command) for command in commands] == before
    office.months("2024-04", [60])
    office.run("2024-05-06")
    assert office.periods() == ["March 2024", "April 2024"]
    assert "pg_dump" in desk.run("backup", code=1).err
