"""Chronic aircraft: found from words and codes, and kept apart from their fleet."""

from tests.airline import TAILS, background, load_airline, reports
from tests.casework import words
from tests.history import one

WORDINGS = {
    "21-50": "Pack trips in climb",
    "36-10": "Bleed duct overheat with pack on",
    "31-50": "Overheat light for the pack",
}


def chronic(tails, each=3):
    return [
        (f"{day[:8]}{(int(day[8:]) + 3 * at) % 28 + 1:02d}", *rest)
        for at, (ata, text) in enumerate(WORDINGS.items())
        for day, *rest in reports([each * len(tails)] * 4, ata, first=20, tails=tails, texts=[text])
    ]


def test_a_chronic_aircraft_is_a_finding_of_its_own_and_no_alert(any_desk):
    load_airline(any_desk, background([2] * 24) + chronic(TAILS[:1]), 24)
    any_desk.run("review --no-send")
    found = one(any_desk.json("repeats"), chronic=True)
    assert (found["tail"], found["sections"]) == ("SP-AA", sorted(WORDINGS))
    assert found["chronic_since"].startswith("2021-09")
    assert "pack" in found["words"]
    assert any_desk.json("alerts --all") == []
    assert "SP-AA: a defect that keeps" in words(
        (any_desk.folder / "out/2021-12/experts.html").read_text("utf-8")
    )
    assert not any(each["chronic"] for each in any_desk.json("repeats --to 2021-08"))


def test_a_fault_on_most_aircraft_is_the_fleets_alert(desk):
    load_airline(desk, background([2] * 24) + chronic(TAILS[:5], each=2), 24)
    desk.run("review --no-report")
    assert "36" in [each["ata"] for each in desk.json("alerts")]
    assert not any(each["chronic"] for each in desk.json("repeats"))


def test_in_a_fleet_of_one_it_is_the_fleets_alert(desk):
    load_airline(desk, reports([2] * 24, "21-10", tails=TAILS[:1]) + chronic(TAILS[:1]), 24, TAILS[:1])
    desk.run("review --no-report")
    assert desk.json("alerts")


def test_stock_phrases_and_reports_of_one_day_make_no_repeat(desk):
    stock = "Inoperative. Replaced and tested"
    events = [
        (f"2020-06-{day:02d}", "SP-AA", "failure", f"{40 + day}-10", "pilot", stock) for day in range(1, 9)
    ]
    events += [("2020-06-03", "SP-AB", "failure", "49-10", "pilot", "Starter shaft sheared")] * 5
    load_airline(desk, background([1] * 6) + events, 6)
    assert desk.json("repeats") == []


def test_the_gear_indications_of_n920an_are_one_chronic_defect(desk, public_data):
    desk.run("ingest", *(public_data / "difficulty-reports").glob("FAA_SDR*"), code=None)
    found = one(desk.json("repeats --to 2024"), chronic=True)
    assert (found["tail"], found["first"], found["last"]) == ("N920AN", "2024-04-17", "2024-05-06")
    assert (found["reports"], found["sections"]) == (4, ["32-30", "32-31", "32-34", "32-60"])


def test_a_defect_that_proves_chronic_later_changes_no_earlier_review(desk):
    load_airline(
        desk, background([2] * 24) + [row for row in chronic(TAILS[:1], each=1) if row[3] == "21-50"], 24
    )
    desk.configure("[programme]\nrepeat_reports = 4")
    desk.run("review --no-report")
    known = [one(desk.json("reviews", period), ata=None, kind="failure") for period in ("2021-11", "2021-12")]
    assert [row["chronic_events"] > 0 for row in known] == [False, True]
