import sys

import pytest

from pipeline.jobs import arrivals
from tests.mailserver import text_of
from tests.office import ADMIN, QUIET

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
    assert "no row of it is a known header" in (office.folder / "refused/fruit.csv.why.txt").read_text()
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
            arrivals.time, "sleep", lambda _: file.write_text(file.read_text() + "2024-03-02,SP-EQA,4\n")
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
