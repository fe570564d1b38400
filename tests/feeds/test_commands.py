import json

import pytest

from pipeline.errors import InputError
from pipeline.feeds import ingest
from tests.feeds.intake import NOW, REGISTER

USAGE = "Reg,Date,FH,Captain\nSP-LWA,25/03/2024,2:30,x\n"


def test_a_register_is_loaded_first_and_results_keep_the_order_given(intake):
    results = intake.desk.json("ingest", intake.file(USAGE, "usage.csv"), intake.file(REGISTER, "fleet.csv"))
    assert [(result["file"], result["added"]) for result in results] == [("usage.csv", 1), ("fleet.csv", 2)]


def test_options_settle_what_a_file_does_not_show_and_rows_set_aside_end_with_3(intake):
    text = 'date,fleet,hours\n03/04/2024,Łódź,"1,250"\n03/05/2024,Łódź,-1\n'.encode("cp1250")
    options = "--date-order month-first --decimal , --encoding cp1250 --period month"
    (result,) = intake.desk.json(f"ingest {options}", intake.file(text, "a.csv"), code=3)
    expected = {
        "file": "a.csv",
        "feed": "standard",
        "added": 1,
        "unchanged": 0,
        "corrected": 0,
        "set_aside": 1,
    }
    assert expected.items() <= result.items()
    assert intake.live("usage", "day, fleet, hours") == [("2024-03-01", "Łódź", 1.25)]
    assert "Did you mean 'day-first'?" in intake.desk.run("ingest a.csv --date-order dayfirst", code=1).err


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
    assert any_intake.desk.json("ingest --dry-run", any_intake.file(REGISTER))[0]["unchanged"] == 2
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
