import json
from datetime import UTC, datetime

import pytest

from pipeline.errors import InputError
from pipeline.feeds import ingest
from tests.feeds.intake import REGISTER

USAGE = "Reg,Date,FH,Captain\nSP-LWA,25/03/2024,2:30,x\n"
NOW = datetime(2025, 1, 1, tzinfo=UTC)


def test_a_register_is_loaded_first_and_results_keep_the_order_given(intake):
    results = intake.desk.json("ingest", intake.file(USAGE, "usage.csv"), intake.file(REGISTER, "fleet.csv"))
    assert [(result["file"], result["added"]) for result in results] == [("usage.csv", 1), ("fleet.csv", 2)]


def test_a_refused_file_stops_no_other(intake):
    ran = intake.desk.run("ingest --format json missing.csv", intake.file(""), intake.file(REGISTER), code=1)
    assert [result["added"] for result in json.loads(ran.out)] == [2]
    assert "missing.csv: cannot be read" in ran.err


def test_wildcards_are_expanded_and_lock_files_left_alone(intake):
    for name in ("in/fleet.csv", "in/~$fleet.csv", "in/fleet.csv.part"):
        intake.file(REGISTER, name)
    assert [result["file"] for result in intake.desk.json("ingest in/*")] == ["fleet.csv"]


def test_a_dry_run_shows_how_a_file_is_read_and_stores_nothing(any_intake):
    any_intake.send(REGISTER)
    shown = " ".join(any_intake.desk.run("ingest --dry-run", any_intake.file(USAGE)).out.split())
    for fact in (
        "feed standard",
        "hours FH",
        "not read Captain",
        "date order day-first",
        "totals hours 2.50",
    ):
        assert fact in shown
    assert any_intake.live("usage", "hours") == []
    assert any_intake.counts(REGISTER, "--dry-run") == (0, 2, 0, 0)
    assert any_intake.send(USAGE)["load"] == 2


def test_a_dry_run_in_an_empty_folder_leaves_no_database(desk):
    desk.run("ingest --dry-run", desk.write("fleet.csv", REGISTER))
    assert [path.name for path in desk.folder.iterdir()] == ["fleet.csv"]


def test_a_dry_run_of_several_files_reads_each_with_those_before_it(intake):
    results = intake.desk.json("ingest --dry-run", intake.file(USAGE), intake.file(REGISTER))
    assert [result["added"] for result in results] == [1, 2]
    assert intake.live("aircraft", "tail") == []


def test_an_unknown_feed_is_met_with_the_nearest_name(intake):
    assert "Did you mean 'bts-on-time'?" in intake.refusal(USAGE, "--feed bts-ontime")
    assert "faa-sdr" in [feed["feed"] for feed in intake.desk.json("feeds list")]


def test_a_file_that_grows_while_it_is_read_is_refused(intake):
    path = intake.desk.write("fleet.csv", REGISTER)
    seen = []

    def grow(done, total):
        seen.append((done, total))
        with path.open("a") as file:
            file.write("\n" * (len(seen) == 1))

    with intake.desk.database() as database, pytest.raises(InputError, match="changed while it was read"):
        ingest(database, intake.desk.settings, path, now=NOW, progress=grow)
    assert 0 < seen[0][0] <= seen[0][1]
    assert intake.live("aircraft", "tail") == []


def test_the_progress_bar_shows_only_on_a_terminal(intake, monkeypatch):
    assert intake.desk.run("ingest", intake.file(REGISTER)).err == ""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert "\x1b[" in intake.desk.run("ingest", intake.file("tail,fleet\nA1,F\n")).err
