"""From an empty folder to a first review, with no editor."""

import pytest

from pipeline.service.admin.suggestions import common_name
from tests.history import load
from tests.web.site import attached


@pytest.mark.parametrize(
    ("level", "same", "other"),
    [
        ("fleet", ["B737", "737-8H4", "Boeing 737-800"], "B757"),
        ("fleet", ["DHC-8-402", "Dash 8 Q400", "q400"], "DHC-8-300"),
        ("fleet", ["Saab 340", "SAAB-340"], "A340"),
        ("operator", ["Coastal Airlines, Inc.", "COASTAL"], "Coastal Cargo"),
    ],
)
def test_names_that_seem_to_be_one(level, same, other):
    assert len({common_name(level, name) for name in same}) == 1
    assert common_name(level, other) != common_name(level, same[0])


def test_the_guide_offers_the_period_names_fleets_and_kinds_that_the_data_suggest(site):
    desk, admin = site.desk, site.person("ann", "admin").follow("guide")
    assert "no time zone" in admin.send("office", timezone="Warsaw").text
    assert "Choose the files" in admin.send("office", organisation="Coastal", timezone="Europe/Warsaw").text
    flown = [(f"2024-Q{n}", fleet, "Coastal Airlines", 1000) for n in (1, 2) for fleet in ("A320", "ATR 72")]
    load(desk, "usage.csv", "date,fleet,operator,hours", flown)
    logged = [(f"2024-05-0{n}", f"A320-21{n}", "COASTAL", "failure") for n in (1, 4)]
    load(desk, "events.csv", "date,fleet,operator,kind", logged, code=None)

    admin.open("/").follow("Back to the guide").follow("Go on").send("names")
    assert "no target" in admin.send("programme", {"fleet": "A320", "target:A320": "0.99"}).text
    admin.send(
        "programme",
        {"target:A320": "99,2", "kind:standard": ["failure", "accident"]},
        experts="a@example.org",
    )
    assert "Defects per 1,000 hours 2.00" in admin.send("review").open("/").text
    assert "ATR" not in admin.text + admin.open("/explore").text
    rows = desk.json("rates --from 2024-Q2 --kind failure --kind accident")
    assert {(row["fleet"], row["kind"], row["events"]) for row in rows} == {
        ("A320", "failure", 2),
        ("A320", "accident", 0),
    }
    load(
        desk,
        "more.csv",
        "date,fleet,operator,kind",
        [("2024-05-09", "A320neo", "COASTAL", "failure")],
        code=None,
    )
    assert "The events of A320neo are in no figure" in admin.open("/").text
    assert desk.settings.programme.dispatch_target == {"A320": 0.992} and desk.settings.review.approval


@pytest.mark.slow
def test_the_simulated_fleet_is_marked_and_can_be_removed(any_site):
    admin = any_site.person("ann", "admin").open("/start").send("simulation", start="yes")
    assert "Simulated data" in admin.text and "Q400" in admin.text
    admin.follow("Start with your own files").send("simulation", end="yes")
    assert "Three steps" in admin.open("/").text and "Simulated" not in admin.text
    assert any_site.desk.json("loads") == [] and not (any_site.desk.folder / "out").exists()


def test_the_faas_reports_get_a_rate_from_the_bureaus_hours_in_the_browser_alone(site, public_data):
    folder, admin = public_data / "difficulty-reports", site.person("ann", "admin")
    for file in (*folder.glob("FAA_SDR*"), *folder.glob("T_SCHEDULE_T2*")):
        admin.open("/upload").send("upload", file=attached(file.name, file.read_bytes()))
        if "answers" in admin.page.forms:
            admin.send("answers")
        admin.send("load")
    admin.open("/start?step=names").send("names").send("programme").send("review")
    assert "Nothing could be judged" not in admin.open("/").text
    # 67 reports in 286,188 hours, as counted in the files themselves.
    assert (
        ": 67 in 2025-Q2, at 0.234"
        in admin.open("/explore?fleet=B737&operator=AA&from=2025-Q2&to=2025-Q2").text
    )
