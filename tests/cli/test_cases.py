import csv
import io
from datetime import UTC, datetime
from importlib import import_module

import pytest

from tests.casework import HIGH, RISE, actions, load_fleet, open_case, stream
from tests.history import STEADY, one


@pytest.fixture
def case(desk):
    load_fleet(desk, stream(RISE))
    open_case(desk)
    return desk


def test_a_case_keeps_every_change_with_who_and_when(any_desk, monkeypatch):
    desk, began = any_desk, datetime.now(UTC)
    monkeypatch.setenv("LOGNAME", "desk7")
    load_fleet(desk, stream(RISE))
    assert open_case(desk) == 1
    desk.write("matrix.csv", ",valve,crew\nvalve,4,0\ncrew,2,1\n")
    for command in (
        "team 1 --operations Hangar --data Office",
        "team 1 --operations '' --research Łódź",
        "cause 1 crew 'Hard braking'",
        "cause 1 Weather 'Salt on the runway'",
        "cause 1 crew --ruled-out",
        "note 1 'Stripped; \"sound\"' --by Lab",
        "assumption 1 'The valve fails' --opposite 'The wire fails'",
        "matrix 1 matrix.csv",
        "action 1 'Seal it' --owner Hangar --due 2022-02-01 --method 'Opposite assumptions'",
        "update 1 1 --owner Vendor --due 2022-03-01",
        "update 1 1 --done",
        "close 1 --reason Sealed",
    ):
        desk.run(f"case {command}")

    shown = desk.json("case show 1")
    assert (shown["state"], shown["reason"], shown["ata"], shown["operator"]) == (
        "closed",
        "Sealed",
        "32",
        None,
    )
    assert shown["team"] == {"data": "Office", "research": "Łódź"}
    assert shown["causes"] == [{"branch": "environment", "text": "Salt on the runway"}]
    assert shown["notes"] == ['Stripped; "sound"']
    assert shown["assumptions"] == [{"text": "The valve fails", "opposite": "The wire fails"}]
    assert shown["matrix"] == {"elements": ["valve", "crew"], "weights": [[4, 0], [2, 1]]}
    action = one(shown["actions"], owner="Vendor", due="2022-03-01", method="opposite-assumptions")
    assert (action["state"], action["verdict"]) == ("done", None)
    history = shown["history"]
    assert [entry["made_by"] for entry in history] == ["desk7"] * 6 + ["Lab"] + ["desk7"] * 6
    assert all(began <= datetime.fromisoformat(entry["made_at"]) <= datetime.now(UTC) for entry in history)
    told = desk.run("case show 1").out
    for superseded in ("Hangar for operations", "Hard braking", "owner Hangar", "due 2022-02-01"):
        assert superseded in told


def test_an_alert_has_one_open_case_at_a_time(case):
    alert = case.json("case show 1")["alert"]
    assert "case already. See: fleetrel case show 1" in case.run(f"case open {alert}", code=1).err
    assert "stays open" in case.run("case close 1 --reason Stalled").err
    assert case.json(f"case open {alert}") == {"id": 2, "alert": alert, "finding": None}
    assert "case show 2" in case.run("case reopen 1 --reason Again", code=1).err
    assert [each["id"] for each in case.json("case list")] == [2]
    assert [each["state"] for each in case.json("case list --all")] == ["closed", "open"]


def test_wrong_changes_are_refused_with_the_way_out_and_leave_no_trace(case):
    case.run("case action 1 Seal --owner Hangar --due 2022-02-01")
    for command, code, advice in (
        ("open 99", 1, "fleetrel alerts --all"),
        ("note 99999999999999999999 Text", 1, "fleetrel case list --all"),
        ("page 2", 1, "There is no case 2"),
        ("note 1 ' '", 1, "The note is empty"),
        (f"note 1 {'x' * 10_001}", 1, "Shorten it"),
        ("note 1 Text --by ''", 1, "--by is empty"),
        ("team 1", 2, "--operations"),
        ("cause 1 maintenence", 1, "Did you mean 'maintenance'?"),
        ("action 1 Seal --owner A --due 01/02/2022", 2, "Write it as 2025-07-31"),
        ("action 1 Seal --owner A --due 2022-02-30", 2, "is not a date"),
        ("action 1 Seal --owner A --due 2022-02-01 --method autopsie", 1, "Did you mean 'autopsy'?"),
        ("update 1 1 --effective 2012-01-01", 1, "The rise began in July 2021"),
        ("update 1 0 --done", 1, "has no action 0"),
        ("update 1 2 --done", 1, "has no action 2"),
        ("update 1 1 --done --dropped", 2, "only one"),
        ("update 1 1", 2, "Say what changes"),
        ("close 1", 2, "--reason"),
        ("accept 1 --reason ''", 1, "The reason is empty"),
        ("reopen 1 --reason Again", 1, "open already"),
        ("matrix 1 nowhere.csv", 1, "cannot be read"),
    ):
        assert advice in case.run(f"case {command}", code=code).err, command
    assert [entry["change"] for entry in case.json("case show 1")["history"]] == ["opened", "action"]


def test_a_closed_case_takes_notes_but_new_work_needs_it_reopened(case):
    case.run("case close 1 --reason Stalled")
    case.run("case note 1 'Heard from the vendor'")
    for command in ("cause 1 crew", "action 1 Seal --owner A --due 2022-02-01", "close 1 --reason Twice"):
        assert "fleetrel case reopen 1" in case.run(f"case {command}", code=1).err
    case.run("case reopen 1 --reason 'New evidence'")
    case.run("case cause 1 crew")
    assert one(case.json("case list"), state="open")["closed"] is None


def test_an_action_is_overdue_from_the_day_after_its_date_in_the_workspace_zone(case, monkeypatch):
    monkeypatch.setattr(
        import_module("pipeline.cli.app"), "now", lambda: datetime(2022, 2, 1, 20, tzinfo=UTC)
    )
    case.run("case action 1 Seal --owner Hangar --due 2022-02-01")
    assert actions(case)[0]["state"] == "planned"
    case.configure('timezone = "Asia/Tokyo"')
    assert actions(case)[0]["state"] == "overdue"
    assert "until it is done or dropped" in case.run("case close 1 --reason Stalled").err
    assert one(case.json("case list"), state="closed")["overdue"] == 1
    case.run("case update 1 1 --dropped")
    assert case.json("case list") == []


def test_accepting_ends_the_alerts_of_that_rise_and_no_other(any_desk):
    desk, other = any_desk, [4] * 18 + [16] * 6
    load_fleet(desk, stream(RISE), stream(other, kind="delay", ata="21"))
    open_case(desk)
    assert "clears with the review of 2022-01" in desk.run("case accept 1 --reason 'Better logging'").out
    load_fleet(desk, stream(HIGH[:3], first=24), stream([16] * 3, first=24, kind="delay", ata="21"))
    desk.run("review --no-report")
    alerts = desk.json("alerts --all")
    ended = {(each["cleared"], each["cleared_reason"]) for each in alerts if each["kind"] == "failure"}
    assert ended == {("2022-01", "accepted")}
    assert {each["cleared"] for each in alerts if each["kind"] == "delay"} == {None}
    assert desk.json("case show 1")["state"] == "accepted"


def test_reopening_takes_back_a_level_that_no_review_has_used(case):
    case.run("case accept 1 --reason 'Wrong case'")
    case.run("case reopen 1 --reason 'My mistake'")
    load_fleet(case, stream(HIGH[:1], first=24))
    case.run("review --no-report")
    assert {each["cleared"] for each in case.json("alerts --all")} == {None}


def test_a_rate_that_came_down_has_no_level_to_accept(desk):
    load_fleet(desk, stream(RISE + STEADY[:8]))
    open_case(desk)
    assert "fleetrel case close 1" in desk.run("case accept 1 --reason Fine", code=1).err


def test_text_stays_text_in_csv_and_on_the_terminal(case):
    case.run("case note 1", "\x1b[2Jgone \udcff", "--by", "=1+1")
    assert "\x1b" not in case.run("case show 1").out
    last = list(csv.DictReader(io.StringIO(case.run("case show 1 --format csv").out)))[-1]
    assert (last["made_by"], last["text"][-6:]) == ("'=1+1", "gone ?")


def test_an_empty_workspace_says_how_to_begin(desk):
    assert desk.json("case list") == []
    assert "fleetrel case open --finding ID" in desk.run("case list").err
