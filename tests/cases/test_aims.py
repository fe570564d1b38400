"""Actions that are aimed, modifications that arrive one by one, and cases without an alert."""

from datetime import date

import pytest

from pipeline.api import FleetrelError, Workspace
from tests.airline import TAILS, load_airline, reports
from tests.casework import RISE, actions, load_fleet, open_case, page, stream, words
from tests.history import STEADY, load, month

ACT = "case action 1 Seal --owner Hangar --due 2022-01-01"


def load_aircraft(desk, count_of, months=36, by_tail=True):
    """Six aircraft of 100 hours a month. `count_of(aircraft, month)` gives their failures in 32-42."""
    usage = [(month(at), "Q400", tail, 100) for at in range(months) for tail in TAILS]
    usage = usage if by_tail else [(month(at), "Q400", "", 600) for at in range(months)]
    load(desk, "usage.csv", "date,fleet,tail,hours", usage)
    events = [
        (month(at), "Q400", tail, "failure", "3242", count)
        for at in range(months)
        for number, tail in enumerate(TAILS)
        if (count := count_of(number, at))
    ]
    load(desk, "events.csv", "date,fleet,tail,kind,ata,count", events)


def campaign(desk, count_of, **options):
    """A rise from month 18, and one aircraft modified on the 15th of each month from month 24."""
    load_aircraft(desk, count_of, **options)
    open_case(desk)
    desk.run(ACT)
    rows = "".join(f"{tail.lower()},{month(24 + at)}-15\n" for at, tail in enumerate(TAILS))
    return desk.json("case embodied 1 1", desk.write("done.csv", f"Registration,Date\n{rows}"))


def cured(aircraft, at):
    return 6 if 18 <= at <= 24 + aircraft else 2


def test_modified_flying_is_held_against_unmodified(any_desk):
    action = campaign(any_desk, cured)
    # The aircraft have 11 down to 6 whole months with it, and waited for 0 up to 4 after the first had it.
    assert (action["verdict"], action["events"], action["exposure"]) == ("effective", 102, 5100)
    assert (action["control_events"], action["control_exposure"]) == (60, 1000)
    assert action["ratio"] == pytest.approx(1 / 3)
    assert "Embodied on 6 of 6 aircraft, the last on 2022-06-15." in words(page(any_desk))


def test_a_fall_that_the_waiting_aircraft_share_is_no_proof(desk):
    action = campaign(desk, lambda _, at: 6 if 18 <= at < 24 else 2)
    assert action["verdict"] == "too_early"
    assert "cannot be put down to it" in desk.run("case show 1").out


def test_a_useless_modification_goes_back_to_the_experts(desk):
    assert campaign(desk, lambda _, at: 6 if at >= 18 else 2, months=29)["sent_back"]


def test_a_fleet_total_of_hours_is_shared_out_and_that_is_said(desk):
    assert campaign(desk, cured, by_tail=False)["exposure"] == pytest.approx(5100)
    assert "shared out" in desk.run("case show 1").out


def test_a_campaign_is_kept_up_to_date_and_a_bad_file_changes_nothing(desk):
    load_aircraft(desk, cured, months=27)
    open_case(desk)
    desk.run(ACT)

    def embody(rows, *options, code=0):
        return desk.run("case embodied 1 1", desk.write("m.csv", f"tail,date\n{rows}"), *options, code=code)

    assert "2 of 6 aircraft; not yet on SP-AC, " in embody("SP-AA,2022-01-15\nSPAB,2022-02-15\nSP-AC,\n").out
    for rows, problem in {
        "SP-AC,2022-03-01\nSP-AX,2022-03-01": "row 3: 'SP-AX' is no aircraft of the fleet Q400",
        "SP-AC,soon": "row 2: 'soon' is not a day",
        "SP-AC,2022-03": "is not a day",
        "SP-AC,2022-03-01\nSP-AC,2022-03-02": "row 3: SP-AC stands above",
        "SP-AC,03/04/2022": "--date-order",
        "SP-AA,2020-03-01\nSP-AB,2020-03-01": "cannot be what ends it",
        "": "no rows",
    }.items():
        assert problem in embody(rows, "--replace", code=1).err
    embody("SP-AB,\nSP-AC,03/04/2022\nSP-AD,01/01/2099\n", "--date-order", "month-first", "--replace")
    days = Workspace().case(1).case.actions[0].embodied
    assert days == {"SP-AA": date(2022, 1, 15), "SP-AC": date(2022, 3, 4), "SP-AD": date(2099, 1, 1)}
    assert (actions(desk)[0]["embodied"], actions(desk)[0]["aircraft"]) == (2, 6)
    assert "a day for each aircraft" in desk.run("case update 1 1 --effective 2022-05-01", code=1).err


def test_an_action_is_judged_on_its_section_or_part_and_ends_no_other(desk):
    """The brakes are cured while the wheels go on failing."""
    load_fleet(desk, stream(RISE + STEADY[:6], ata="3242", part="BV-1"), stream(RISE + RISE[-6:], ata="3245"))
    open_case(desk)
    for aim in ("", "--ata 3242", "--part bv-1", "--ata 32-45"):
        desk.run(f"{ACT} --effective 2022-01-01 {aim}")
    found = actions(desk)
    assert [each["verdict"] for each in found] == ["not_effective", "effective", "effective", "not_effective"]
    assert [(each["section"], each["part"], each["events"]) for each in found[1:3]] == [
        ("32-42", None, 60),
        (None, "BV-1", 60),
    ]
    desk.run("case update 1 4 --effective 2022-03-01")
    desk.run("case update 1 3 --dropped")
    assert [each["events"] for each in actions(desk)[:2]] == [80, 60]
    desk.run("case update 1 1 --ata 32-42")
    assert actions(desk)[0]["verdict"] == "effective"
    for aim, problem in {
        "--ata 23-42": "outside",
        "--part BV-7": "'BV-1'",
        "--tail X": "no aircraft",
    }.items():
        assert problem in desk.run(f"{ACT} {aim}", code=1).err


def test_an_action_on_some_aircraft_is_judged_on_their_flying(desk):
    load_aircraft(desk, lambda aircraft, at: 8 if at >= 18 and (aircraft > 1 or at < 24) else 2, months=30)
    open_case(desk)
    desk.run(f"{ACT} --effective 2022-01-01 --tail SP-AA --tail sp-ab")
    (action,) = actions(desk)
    assert (action["verdict"], action["events"], action["exposure"]) == ("effective", 24, 1200)
    assert (
        "not at SP-AC"
        in desk.run("case embodied 1 1", desk.write("m.csv", "tail,date\nSP-AC,2022-02-01"), code=1).err
    )


def test_a_case_needs_neither_an_alert_nor_a_review(desk):
    load_aircraft(desk, lambda aircraft, at: 1 if at >= 24 and aircraft == 0 else 5)
    desk.run("case open --title Brakes --fleet q400 --from 2021-12 --ata 3242 --tail SP-AA")
    desk.run(f"{ACT} --effective 2022-01-01")
    case = desk.json("case show 1")
    assert (case["alert"], case["ata"], case["section"], case["tail"]) == (None, "32", "32-42", "SP-AA")
    assert (case["actions"][0]["verdict"], case["actions"][0]["ratio"]) == ("effective", pytest.approx(0.2))
    desk.run("review --no-send")
    assert desk.json("alerts --all") == []
    assert "It has no alert" in words((desk.folder / "out/2022-12/experts.html").read_text("utf-8"))
    assert "From December 2021 to December 2022: 17 events in 1,300 hours" in words(page(desk))
    assert "has no alert" in desk.run("case accept 1 --reason No", code=1).err
    desk.run("case close 1 --reason Cured")


def test_a_case_on_a_part_counts_that_part_alone(desk):
    load_fleet(desk, stream(STEADY, part="BV-1"), stream(STEADY))
    desk.run("case open --title Valves --fleet Q400 --from 2021-01 --part BV-1")
    assert ": 60 events in 6,000 hours, where the reference gives 60." in words(page(desk), "rise")
    for wrong in (
        {"fleet": "Q400"},
        {"alert": 1, "fleet": "Q400"},
        {"title": "T", "fleet": "Q500", "start": "2021"},
        {"title": "T", "fleet": "Q400", "start": "2030"},
        {"title": "T", "fleet": "Q400", "start": "2021", "kind": "failur"},
    ):
        with pytest.raises(FleetrelError):
            Workspace().open_case(**wrong)


def test_findings_of_a_check_do_not_spoil_a_fix(desk):
    found = reports([90], "32-10", first=27, source="C-check")
    load_airline(desk, reports(RISE + STEADY[:6], "32-10") + found, 30)
    open_case(desk)
    for aim in ("", "--ata 32-10"):
        desk.run(f"{ACT} --effective 2022-01-01 {aim}")
    assert [(each["verdict"], each["events"]) for each in actions(desk)] == [("effective", 60)] * 2


def test_the_end_of_a_season_is_no_fix(desk):
    summer = [6, 7, 10, 14, 18, 21, 22, 21, 18, 14, 10, 7]
    load_fleet(desk, stream(summer * 2 + [3 * count for count in summer + summer[:2]]))
    desk.run("review --no-report")
    desk.run(f"case open {desk.json('alerts --all')[-1]['id']}")
    desk.run(f"{ACT} --effective 2022-12-01")
    (action,) = actions(desk)
    assert (action["verdict"], action["events"]) == ("not_effective", 60)
    assert 18 < action["expected"] < 30  # these months have 20, and three average ones 42


def test_an_anonymised_audience_reads_no_tail_of_an_aim_or_a_campaign(desk):
    desk.configure("[audiences.manufacturer]\nanonymise = true")
    load_aircraft(desk, cured, months=26)
    open_case(desk)
    desk.run(f"{ACT} --tail SP-AA --tail SP-AB")
    desk.run("case embodied 1 1", desk.write("m.csv", "tail,date\nSP-AA,2022-01-01"))
    desk.run("review --no-send")
    report = (desk.folder / "out/2022-02/manufacturer.html").read_text("utf-8")
    assert "Embodied on 1 of 2 aircraft" in words(report)
    assert "SP-A" not in report


def test_a_list_of_embodied_aircraft_is_read_in_any_language_and_keeps_its_order_of_dates(desk):
    load_aircraft(desk, cured, months=27)
    open_case(desk)
    desk.run(ACT)
    header = "Umrüstung\nKennzeichen;Einbaudatum\n"
    desk.run("case embodied 1 1 --date-order day-first", desk.write("m.csv", f"{header}SP-AA;03/04/2022\n"))
    desk.run("case embodied 1 1", desk.write("m.csv", f"{header}SP-AB;05/04/2022\n"))
    assert Workspace().case(1).case.actions[0].embodied == {
        "SP-AA": date(2022, 4, 3),
        "SP-AB": date(2022, 4, 5),
    }
