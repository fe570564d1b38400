import os
import sys
from dataclasses import replace

import pytest

from pipeline.jobs.inbox import arrivals, collecting
from tests.mailserver import text_of
from tests.office import ADMIN, QUIET
from tests.processes import forks

USAGE = "date,tail,hours"
ROW = [("2024-03-01", "SP-EQA", 5)]


def hours(office):
    return sum(row["exposure"] for row in office.desk.json("rates --kind failure"))


def register(office, **where):
    office.drop("tail,fleet,operator", [("SP-EQA", "Q400", "Coastal")], "register.csv", **where)


def test_files_are_loaded_registers_first_then_oldest_first_and_archived_side_by_side(office):
    office.drop(USAGE, ROW, "z.csv")
    office.drop(USAGE, [("2024-03-01", "SP-EQA", 6)], "a.csv")
    register(office)
    office.desk.write("inbox/~$open.xlsx", "lock")
    assert "0 set aside" in office.run().out
    assert hours(office) == 6
    office.drop(USAGE, [("2024-03-01", "SP-EQA", 7)], "a.csv")
    office.run()
    assert hours(office) == 7
    assert office.files_in("archive/standard/2024-03") == ["a (2).csv", "a.csv", "register.csv", "z.csv"]
    assert office.files_in("inbox") == ["~$open.xlsx"]


def test_a_folder_names_the_feed(office):
    office.configure('[feeds.north]\nfleet = "Q400"\n[feeds.south]\nfleet = "E190"\ninbox = "share"')
    office.drop("date,hours", [("2024-03", 100)], feed="north")
    office.desk.write("share/south.csv", "date,hours\n2024-03,200\n")
    office.run()
    found = {row["fleet"]: row["exposure"] for row in office.desk.json("rates --kind failure")}
    assert found == {"Q400": 100, "E190": 200}


def test_a_refused_file_is_moved_aside_with_a_note_and_holds_up_nothing(office):
    office.drop("colour,taste", [("red", "sweet")], "fruit.csv")
    office.months("2023-01", QUIET)
    office.run(code=3)
    office.run()
    assert office.periods() == ["February 2024"]
    assert office.files_in("refused") == ["fruit.csv", "fruit.csv.why.txt"]
    assert "none of the known records" in (office.folder / "refused/fruit.csv.why.txt").read_text("utf-8")
    assert office.subjects(ADMIN) == ["fleetrel: The file fruit.csv was refused"]
    assert "fruit.csv was refused" in office.desk.run("status", code=3).out
    (office.folder / "refused/fruit.csv").unlink()
    office.desk.run("status")


def test_rows_set_aside_are_told_to_the_administrator(office):
    register(office)
    office.drop(USAGE, [*ROW, ("2024-03-02", "SP-EQA", 5), ("2024-03-03", "SP-EQA", "many")], "days.csv")
    office.run(code=3)
    (message,) = office.server.to(ADMIN)
    assert message["Subject"] == "fleetrel: 1 row set aside in days.csv"
    assert "row 4" in text_of(message)
    assert "1 row set aside" in office.desk.run("status", code=3).out


def test_a_file_that_grows_is_left_for_the_next_run(office, monkeypatch):
    register(office)
    file = office.drop(USAGE, ROW)
    with monkeypatch.context() as patch:
        patch.setattr(
            arrivals.time,
            "sleep",
            lambda _: file.write_text(file.read_text("utf-8") + "2024-03-02,SP-EQA,4\n"),
        )
        assert "still being written" in office.run().out
    assert office.files_in("inbox") == [file.name]
    office.run()
    assert hours(office) == 9


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS does not tell whether a file is open")
def test_a_copy_that_has_stalled_is_left_alone(office):
    register(office)
    with office.drop(USAGE, ROW).open("a") as copying:
        assert "still being written" in office.run().out
        copying.write("2024-03-02,SP-EQA,4\n")
    office.run()
    assert hours(office) == 9


def test_a_fault_in_a_feed_or_an_inbox_is_not_the_fault_of_a_file(office):
    office.configure('[feeds.north]\nlayout = "absent.toml"\n[feeds.south]\ninbox = "unmounted"')
    office.drop(USAGE, ROW, "north.csv", feed="north")
    office.months("2023-01", QUIET, feed="standard")
    said = office.run(code=1).err
    assert "absent.toml" in said and "unmounted" in said
    assert (office.files_in("inbox"), office.files_in("refused")) == (["north.csv"], [])
    assert office.periods() == ["February 2024"]


def test_a_folder_that_is_no_feed_is_pointed_out(office):
    office.drop(USAGE, ROW, feed="standrad")
    assert "Did you mean 'standard'?" in office.run(code=3).err
    assert len(office.subjects(ADMIN)) == 1


def test_the_workspace_itself_is_never_taken_for_an_inbox(office):
    office.configure(schedule='inbox = "."')
    assert "a folder of its own" in office.run(code=1).err
    assert (office.folder / "fleetrel.toml").exists()


@pytest.mark.parametrize("folder", ["standard/2024", "2024/March/week 1", "../share/old"])
def test_files_in_any_folder_below_an_inbox_are_named(any_office, folder):
    any_office.configure('[feeds.south]\ninbox = "share"')
    (any_office.folder / "share").mkdir()
    file = any_office.drop(USAGE, ROW, feed=folder)
    assert "are not read" in any_office.run(code=3).err
    assert "are not read" in any_office.desk.run("status", code=3).out
    file.unlink()
    any_office.desk.run("status")


def test_an_upload_that_was_never_finished_is_named_after_an_hour(any_office):
    any_office.drop(USAGE, ROW, "march.csv.part")
    any_office.drop(USAGE, ROW, "~$march.tmp")
    assert any_office.run().out == ""
    any_office.run("2024-03-06 01:11", code=3)
    (problem,) = any_office.desk.json("status", code=3)["problems"]
    assert "march.csv.part has lain unread since 2024-03-06 00:00" in problem
    assert any_office.subjects(ADMIN) == ["fleetrel: The file march.csv.part has not finished arriving"]


BEGUN = "date,fleet,hours\n2024-01,Q400,100\n2024-02,Q400,100\n2024-03,Q4"


@pytest.mark.parametrize(("stall", "rest"), [("", "00,125\n"), ("00,12", "5\n")])
def test_an_upload_that_stalls_in_a_row_is_left_until_it_goes_on(any_office, stall, rest):
    any_office.configure(schedule="reviews = []", settle=0.001)
    file = any_office.desk.write("inbox/usage.csv", BEGUN + stall)
    assert "as if it were still being written" in any_office.run().out
    file.write_text(BEGUN + stall + rest)
    any_office.run()
    assert hours(any_office) == 325


def test_after_the_wait_a_row_that_lacks_cells_is_refused_and_a_footer_is_not(office):
    office.configure(schedule="reviews = []", settle=0.001)
    office.desk.write("inbox/cut.csv", BEGUN)
    office.desk.write("inbox/footer.csv", BEGUN + "00,5\nEnd of report")
    office.run()
    assert "in the middle of a row" in office.run("2024-03-06 00:10", code=3).err
    assert (office.files_in("refused")[0], hours(office)) == ("cut.csv", 205)


def test_a_file_that_grows_after_it_was_archived_takes_the_place_of_its_beginning(any_office):
    any_office.configure(schedule="reviews = []")
    any_office.desk.write("inbox/events.csv", "date,fleet,kind,count\n2024-02-01,Q400,failure,1")
    any_office.run()
    with (any_office.folder / "archive/standard/2024-03/events.csv").open("a") as upload:
        upload.write("2\n2024-02-02,Q400,failure,3\n")
    assert "has grown" in any_office.run().out
    assert (any_office.total(), any_office.files_in("archive")) == (15, ["events.csv"])
    assert any_office.run().out == ""


@forks
def test_a_load_with_a_problem_and_no_row_set_aside_is_told_to_the_administrator(any_office, monkeypatch):
    load = collecting.load_file
    monkeypatch.setattr(
        collecting, "load_file", lambda *a: replace(load(*a), problems=["March fell by half."])
    )
    any_office.drop("date,fleet,hours", [("2024-03", "Q400", 5)], "march.csv")
    any_office.run(code=3)
    (message,) = any_office.server.to(ADMIN)
    assert "march.csv" in message["Subject"] and "March fell by half." in text_of(message)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems take no such name")
def test_a_name_that_is_not_utf8_is_no_obstacle(any_office):
    any_office.drop("colour,taste", [("red", "sweet")], os.fsdecode(b"m\xe4rz.csv"))
    any_office.drop(USAGE, ROW, feed=os.fsdecode(b"\xfcbrig"))
    assert "märz.csv" in any_office.run(code=3).err
    assert "The file märz.csv was refused" in text_of(any_office.server.to(ADMIN)[0])
    assert any_office.desk.json("status", code=3)["refused"][0].endswith("märz.csv")
