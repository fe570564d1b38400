import re

import pytest

from pipeline.web import ahead
from tests.history import load

EVENTS = [
    ("2024-01-05", "SP-AAA", "failure", "3242", "BRK-1", "S1", "Brake worn 100%"),
    ("2024-02-07", "SP-AAA", "failure", "3242", "BRK-1", "S2", "BRAKE überhitzt"),
    ("2024-02-09", "SP-AAB", "failure+delay", "3251", "STR-9", "", "=SUM(A1) <b>steering</b>"),
    ("2024-02-11", "SP-BBA", "failure", "2110", "", "", "Pack trip"),
]


def load_airline(desk):
    tails = {"SP-AAA": "Q400", "SP-AAB": "Q400", "SP-BBA": "B737"}
    load(desk, "aircraft.csv", "tail,fleet,operator", [(*each, "Coastal") for each in tails.items()])
    load(desk, "usage.csv", "date,tail,hours", [(f"2024-0{m}", tail, 250) for tail in tails for m in (1, 2)])
    load(desk, "log.csv", "date,tail,kind,ata,part,serial,description", EVENTS)


def test_from_the_fleet_down_to_a_serial_number_and_its_row(any_site):
    load_airline(any_site.desk)
    person = any_site.person().follow("Explore")
    assert "Failures: 4 from 2024-01 to 2024-02, at 2.67 per 1,000 hours" in person.text
    steps = {"Q400": "3", "32 ": "3", "32-42": "2", "SP-AAA": "2", "BRK-1": "2", "S2": "1"}
    for link, events in steps.items():
        assert f"Failures: {events} from" in person.follow(link).text, link
    assert "log.csv, row 3" in person.text
    assert "Failures: 1 from" in any_site.person("Colleague").open(person.address).text

    for words, found in {"brake": 2, "ÜBERHITZT brake": 1, '"worn brake"': 0, "%": 1, "_": 0}.items():
        assert f"”: {found} from" in person.open(f"/explore?q={words.replace('%', '%25')}").text, words


def test_its_rates_are_those_of_the_command(demo_site):
    person = demo_site.person().open("/explore?fleet=Q400&ata=32&kind=failure&from=2025-01&to=2025-12")
    command = "rates --from 2025-01 --to 2025-12 --fleet Q400 --ata 32 --by fleet,ata --kind failure"
    for shown, row in zip(person.download("the figures"), demo_site.desk.json(command), strict=True):
        figures = [float(shown[name]) for name in ("counted", "exposure", "rate", "lower", "upper")]
        assert figures == pytest.approx(
            [row[n] for n in ("events", "exposure", "observed", "lower", "upper")]
        )


def test_users_text_stays_text_on_the_page_and_in_a_download(site):
    load_airline(site.desk)
    person = site.person().open("/explore?q=<b>steering")
    assert "=SUM(A1) <b>steering</b>" in person.text
    (row,) = person.download("1 row")
    assert (row["description"][:2], row["file"], row["row"]) == ("'=", "log.csv", "4")


def test_a_later_load_and_its_withdrawal_show_at_once(any_site):
    load_airline(any_site.desk)
    person = any_site.person()
    assert "Failures: 4 from" in person.open("/explore").text
    load(any_site.desk, "late.csv", "date,tail,kind", [("2024-01-20", "SP-BBA", "failure")])
    assert "Failures: 5 from" in person.open("/explore").text
    any_site.desk.run("withdraw late.csv")
    assert "Failures: 4 from" in person.open("/explore").text


def test_a_wrong_address_says_what_is_wrong(site):
    person = site.person()
    assert "no data yet" in person.open("/explore").text
    load_airline(site.desk)
    told = {"fleet=Q40": "Q400", "from=soon": "soon", "from=2031": "The data run from", "by=x": "no choice"}
    for query, words in told.items():
        assert words in person.open(f"/explore?{query}", 400).text


def test_the_pages_of_events_hold_each_once_and_reading_ahead_changes_none(demo_site):
    person = demo_site.person().open("/explore?fleet=Q400&ata=32")
    rows, first = [row["row"] for row in person.download("rows")], person.text
    paged = re.findall(r"events\.csv, row (\d+)", first)
    while "Older" in person.text:
        paged += re.findall(r"events\.csv, row (\d+)", person.follow("Older").text)
    assert (paged, len(rows) > 100) == (rows, True)
    ahead._explore(demo_site.office.context())
    assert person.open("/explore?fleet=Q400&ata=32").text == first
