"""Figures that an auditor must not misread, and the office's own choice of sections and names."""

from tests.airline import TAILS, background, load_airline, reports
from tests.casework import RISE, load_fleet, stream, words
from tests.history import STEADY, load, load_months, month


def report(desk, settings="", heading=None, name="experts"):
    desk.write("fleetrel.toml", settings)
    desk.run("review --no-send")
    return words(next(desk.folder.glob(f"out/20*/{name}.html")).read_text("utf-8"), heading)


def test_a_reference_without_events_is_no_rate_and_a_rate_stands_beside_its_own_hours(desk):
    load_months(desk, STEADY)
    load_months(desk, [None] * len(STEADY), operator="Silent", hours=500)
    table = report(desk, '[feeds.standard]\nreports = ["accident"]', "matrix")
    assert "none in 12,000 hours, so under 25.0" in table  # 2.9957 / 12,000, per 100,000
    assert "Failures 10 1,000 10.0" in table and "less than all the flying" in table


def test_an_operator_far_above_its_peers_is_on_page_one(desk):
    load_months(desk, [11] * 12)
    load_months(desk, [2] * 12, operator="Highland")
    first = report(desk).partition("Flying in")[0]
    assert "Q400 at Coastal: failures at 5.5 times the rate of the other operators" in first
    assert "5.5 times" not in report(desk, name="manufacturer")


def test_repeated_defects_say_what_was_tried_and_cabin_items_come_last(desk):
    load_airline(desk, background([1] * 2) + reports([5], "25-21", first=1, tails=TAILS[:1]), 2)
    tried = enumerate(["Reset", "Changed the relay", "Reset"], 1)
    rows = [
        (f"{month(1)}-0{day}", "Q400", "SP-AF", "failure", "36-11", "Bleed trips", done)
        for day, done in tried
    ]
    load(desk, "bleed.csv", "date,fleet,tail,kind,ata,description,action", rows)
    table = report(desk).partition("Repeat defects")[2]
    assert table.index("Bleed trips Tried: Reset; Changed the relay") < table.index("25-21")


def test_parts_have_their_names_and_a_caveat_stands_once(desk):
    load_airline(desk, background([1] * 3), 3)
    rows = [(f"P{n}", f"Pump {n}", n, "SP-AA", "2020-01-01", "2020-02-03", "unscheduled") for n in range(4)]
    load(desk, "parts.csv", "part,name,serial,tail,installed,removed,reason", rows)
    table = report(desk, heading="components")
    assert "P3 Pump 3" in table and table.count("Only 1 of the 6 aircraft") == 1


def test_an_office_orders_the_sections_and_names_its_team(desk):
    load_fleet(desk, stream(RISE))
    desk.run("review --no-report")
    desk.run("case open --finding 1")
    chosen = 'sections = ["matrix", "chapters", "findings"]\nteam = "the Reliability Board"'
    text = report(desk, f"[reports]\n{chosen}")
    assert (
        text.index("Fleet and kind") < text.index("Reports by ATA chapter") < text.index("How it was judged")
    )
    assert "Flying in" not in text and text.count("Reports by ATA chapter") == 1
    assert "For the Reliability Board" in text and "The Reliability Board (case 1)" in text
    assert "expert team" not in text
