"""A whole workspace as one archive, and back."""

import hashlib
import json
import shutil
import zipfile

import pytest

from tests.office import QUIET
from tests.web.site import attached, site_of


def repacked(source, target, about=(), **files):
    """With other files or another manifest. The digests are made to fit."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        held = {name: old.read(name) for name in old.namelist()} | files
        manifest = json.loads(held.pop("manifest.json"))
        manifest["files"] = {name: hashlib.sha256(content).hexdigest() for name, content in held.items()}
        for name, content in {**held, "manifest.json": json.dumps(manifest | dict(about))}.items():
            new.writestr(name, content)


def test_a_workspace_comes_back_whole_and_apart_from_its_original(
    any_office, request, tmp_path_factory, monkeypatch
):
    office, desk, away = any_office, any_office.desk, tmp_path_factory.mktemp("away")
    office.accident("2023-05-02", text="Tab\there; żółć")
    office.start()
    office.months("2024-03", [60])
    office.run("2024-04-06")
    desk.configure(
        f"{(desk.folder / 'fleetrel.toml').read_text()}\n[feeds.far]\ninbox = '{away}'  # a share\n"
    )
    (away / "waits.csv").write_text("date,hours\n")
    desk.write(".fleetrel/mail-secrets.json", "hush")
    desk.write("refused/for.fleetrel.txt", "An odd name is no reason to refuse the archive.")
    commands = ("rates", "findings --all", "reviews", "loads")
    before, originals = [desk.json(command) for command in commands], office.files_in("archive")
    desk.run("backup all.zip")
    assert "overwrites nothing" in desk.run("backup all.zip", code=1).err
    assert "is not empty" in desk.run("restore all.zip", code=1).err

    if "postgresql" in request.node.name:
        assert "already holds data" in desk.run("restore all.zip", away / "new", code=1).err
        monkeypatch.setenv("FLEETREL_DB", request.getfixturevalue("postgres").new_database())
    desk.run("restore all.zip", away / "new")
    monkeypatch.delenv("FLEETREL_DB", raising=False)
    monkeypatch.chdir(away / "new")
    assert [desk.json(command) for command in commands] == before
    assert len([*(away / "new/archive").rglob("*.csv")]) == len(originals) > 0
    assert (away / "new/out/2024-03/experts.html").is_file()
    assert (inbox := desk.settings.path(desk.settings.feeds["far"].inbox)).is_relative_to(away / "new")
    assert (inbox / "waits.csv").is_file() and not [*(away / "new").rglob("mail-secrets.json")]


@pytest.mark.parametrize(
    ("about", "files", "told"),
    [
        ({"schema": "9999"}, {}, "newer fleetrel"),
        ({"files": {"fleetrel.db": "0", "fleetrel.toml": "0"}}, {}, "not as it was packed"),
        ({}, {"fleetrel.db": b"no database"}, "database is damaged"),
        ({}, {"../beside.txt": b""}, "leads outside"),
        ({}, {"C:\\beside.txt": b""}, "leads outside"),
        ({}, {"fleetrel.toml": b"[reports]\nfolder = '../out'"}, "leads outside"),
        ({"files": None}, {}, "is damaged"),
    ],
)
def test_an_unsound_archive_is_refused_and_leaves_nothing(desk, about, files, told):
    desk.run("status")
    desk.run("backup good.zip")
    repacked("good.zip", "bad.zip", about, **files)
    assert told in desk.run("restore bad.zip new", code=1).err
    (desk.folder / "cut.zip").write_bytes((desk.folder / "good.zip").read_bytes()[:-200])
    assert "is damaged" in desk.run("restore cut.zip new", code=1).err
    assert not [*desk.folder.glob("new/*"), *desk.folder.rglob("beside.txt")]


@pytest.mark.parametrize("backup", ["old.zip", "old.db"])
def test_originals_that_are_replayed_after_a_restore_wait_for_a_person(office, backup):
    desk = office.desk
    office.start()
    desk.run("backup", backup)
    office.months("2024-03", [60])
    late = [shutil.copy2(file, desk.folder) for file in desk.folder.glob("inbox/**/*.csv")]
    office.run("2024-04-01")
    if backup.endswith(".zip"):
        desk.run("restore old.zip new")
    shutil.copy("new/fleetrel.db" if backup.endswith(".zip") else backup, "fleetrel.db")
    for file in late:
        shutil.copy2(file, desk.folder / "inbox")
    assert "older than the restore" in office.run("2024-04-06", code=3).err
    assert office.total() == sum(QUIET) and "March 2024" not in office.periods()
    desk.run("ingest", *late)
    office.run("2024-04-07")
    assert office.total() == sum(QUIET) + 60 and not office.files_in("inbox")


def test_the_last_daily_backups_are_kept(office):
    office.start()
    file = office.folder / "fleetrel.toml"
    file.write_text(file.read_text().replace("[schedule]", "[schedule]\ndaily_backups = 2"))
    for day in ("01", "02", "02", "03"):
        office.run(f"2024-03-{day}", code=None)
    assert office.files_in("backups") == ["daily-2024-03-02.zip", "daily-2024-03-03.zip"]


def test_the_browser_backs_up_and_restores_beside_a_full_workspace_or_into_an_empty_one(
    office, tmp_path_factory, monkeypatch
):
    office.start()
    rates = office.desk.json("rates")
    with site_of(office.desk) as site:
        admin = site.person("ann", "admin").open("/backups").send("backup")
        archive = admin.follow(".zip").answer.data
        assert "This workspace is as it was" in admin.open("/backups").send("restore-1").text
    monkeypatch.chdir(tmp_path_factory.mktemp("empty"))
    with site_of(office.desk) as site:
        admin = site.person("bob", "admin").open("/backups")
        assert "is damaged" in admin.send("restore", file=attached("b.zip", archive[:999])).text
        assert "restored and verified" in admin.send("restore", file=attached("b.zip", archive)).text
    assert office.desk.json("rates") == rates
    assert [each["name"] for each in office.desk.json("user list")] == ["ann", "bob"]
