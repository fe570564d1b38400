"""The first page's figures, the pages of aircraft and parts, and the search."""

import re

import pytest
from scipy.stats import poisson

from pipeline.periods import Period
from pipeline.service.fleet.overview import overview
from pipeline.web.links import with_links
from pipeline.words import words_of
from tests.casework import RISE, act, load_fleet, open_case, stream, words
from tests.web.site import attached

LOG = """
    date,tail,fleet,kind,ata,cause,description,action
    2024-01-05,OE-LAA,Q400,in_flight_damage,53,bird strike,Dent in the radome,Radome replaced
    2024-01-06,OE-LAB,Q400,failure,79,,ÖLDRUCK niedrig,Pilot’s switch changed
    2024-01-07,OE-LAB,Q400,failure;delay,32,,Strike plate loose; 100% worn,<b>Tightened</b>
"""
UNITS = """
    part,serial,tail,installed,removed,reason,finding
    P/7,SN-1,OE-LAA,2024-01-01,2024-01-09,unscheduled,no_fault_found
    P/7,SN-1,OE-LAB,2024-01-12,,,
"""


@pytest.fixture
def flown(any_site):
    desk = any_site.desk
    usage = "date,tail,fleet,hours\n" + "".join(
        f"2024-01-{day:02},{tail},Q400,10\n" for day in range(1, 32) for tail in ("OE-LAA", "OE-LAB")
    )
    deferred = "tail,raised,category,description\nOE-LAB,2024-01-08,B,Öl leak at the APU\n"
    for name, text in {"usage": usage, "log": LOG, "units": UNITS, "mel": deferred}.items():
        desk.run("ingest --accept", desk.write(f"{name}.csv", text), code=None)
    return any_site.person()


@pytest.mark.parametrize(
    ("typed", "groups"),
    [
        ("smoke OR fumes cabin", [["smoke", "fumes"], ["cabin"]]),
        ("“bird  strike” OR „hail damage“ or", [["bird strike", "hail damage"], ["or"]]),
        ("‘oil leak’ pilot’s", [["oil leak"], ["pilot's"]]),
        ('OR "OR" OR', [["OR"]]),
        ("O\u0308l", [["Öl"]]),
        ('""', [['""']]),
    ],
)
def test_a_search_is_read_as_words_phrases_and_alternatives(typed, groups):
    assert words_of(typed) == groups


def test_one_search_finds_every_kind_and_record_and_each_leads_to_its_page(flown):
    counts = {"bird": 1, "strike": 2, "“bird strike”": 1, "radome OR öldruck": 2, "pilot's": 1, "oe-lab": 2}
    for typed, events in (counts | {"100%25": 1, '"flight damage"': 1}).items():
        assert f" {events} event" in flown.open(f"/search?q={typed}").text, typed
    assert "1 deferral" in flown.open("/search?q=öl").text
    assert "Nothing holds" in flown.open("/search?q=bird öldruck").text
    assert "no fault found" in flown.open("/search?q=sn1").follow("Serial number SN-1 of P/7").text
    assert "620" in flown.follow("P/7").text  # the MTBUR: 620 hours, one unit each, one removal
    for told in (
        "Defects 2",
        "Delays 1",
        "Deferrals 1",
        "Part changes 1",
        "<b>Tightened</b>",
        "2 in 310 hours",
    ):
        assert told in flown.open("/aircraft").follow("OE-LAB").text
    assert "20 days overdue" in flown.open("/deferrals").text
    assert "Did you mean" in flown.open("/aircraft/OE-LAC", 404).text
    flown.open("/parts/none", 404)


def test_names_are_linked_in_text_and_nowhere_else(site):
    names = {"OE-LAA": "tail", "101": "tail", "P/7": "part"}
    page = '<p title="OE-LAA">OE-LAA, 101 and P/7 in ATA 32.</p>'
    page += '<a href="x"><b>OE-LAA</b></a><textarea>P/7</textarea>'
    with site.app.test_request_context():
        linked = with_links(page, names)
    assert re.findall('href="(.*?)"', linked) == ["/aircraft/OE-LAA", "/parts/P/7", "/explore?ata=32", "x"]


def test_the_first_page_shows_the_reviews_own_figures_and_its_map_leads_to_the_events(site):
    load_fleet(site.desk, stream(RISE))
    act(site.desk, "2021-11-03", open_case(site.desk))
    (fleet,) = overview(site.context_now(), Period.parse("2021-12")).fleets
    rates = site.desk.json("rates --from 2020-12 --to 2021-12 --kind failure")
    for ours, name in (("rate", "observed"), ("upper", "upper"), ("reference", "reference"), ("w", "w")):
        assert getattr(fleet.defects, ours).tolist() == pytest.approx([row[name] for row in rates])
    assert poisson.sf(30, fleet.chapters[0].expected[7]) < 0.005
    assert fleet.chapters[0].levels[:8] == [0] * 7 + [2]
    person = site.person()
    assert "Defects per 1,000 hours 30.0 30 in 1,000 hours" in person.text
    assert "<svg" in person.html.split('class="thumb"')[1].split("</li>")[0]
    assert "W compares" in words(person.html, "w")
    assert "31 in 2021-07" in person.follow("▲31").text


def test_every_page_of_an_empty_workspace_says_what_to_do(site):
    person = site.person()
    for address in ("/aircraft", "/parts", "/deferrals"):
        assert "Load a file" in person.open(address).html.split("<main")[1]
    assert "Nothing holds" in person.open("/search?q=bird").text
    assert "Nothing was due" in person.open("/status").send("run").text


def test_a_file_of_lives_or_wear_gets_its_analysis(site):
    person = site.person().open("/analysis")
    lives = (
        "age,status\n"
        + "".join(f"{age},failed\n" for age in (410, 520, 580, 640, 700, 790))
        + "800,suspended\n"
    )
    shape = site.desk.run("life", site.desk.write("lives.csv", lives)).out.split("shape ")[1][:4]
    assert f"shape {shape}" in person.send("analysis", file=attached("lives.csv", lives)).text
    assert "is no number" in person.send("analysis", {"cost_ratio": "five"}).text
    assert "Replace at" in person.send("analysis", {"cost_ratio": "5"}).text
    wear = "unit,age,value\n" + "".join(
        f"{u},{a},{a * (10 + u) / 1e4 + a % 7 / 99}\n" for u in range(4) for a in (100, 200, 300)
    )
    assert "refused" in person.send("analysis", method="wear", file=attached("wear.csv", wear)).html
    assert "<svg" in person.send("analysis", limit="2").html
