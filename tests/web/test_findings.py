import pytest

from tests.casework import RISE, load_fleet, stream
from tests.history import load

MARKUP = "<b>Ice</b> & snow"


@pytest.fixture
def chief(site):
    load_fleet(site.desk, stream(RISE))
    rows = [("2021-12-09", "Q400", "Coastal", "accident", MARKUP)]
    load(site.desk, "accident.csv", "date,fleet,operator,kind,description", rows)
    site.desk.run("review --no-report")
    return site.person("Chief")


def test_each_person_sees_what_is_theirs_and_what_is_overdue(site, chief):
    other = site.person("Safety").follow("accident on")
    chief.follow("accident on").send("assign", to="safety", due="2022-01-31")
    assert MARKUP in chief.text
    assert "given to safety" in other.send("assign", to="Hangar").text
    assert other.holds("assign", "to") == "Hangar"
    assert "! Overdue Q400" in other.open("/").text.partition("What waits for you")[2]
    assert "safety · due 2022-01-31" in chief.open("/").text.partition("Overdue with others")[2]
    assert "accident" in other.open("/findings?yours").text
    assert "No open finding is yours" in chief.open("/findings?yours").text
    assert [row["type"] for row in chief.open("/findings?overdue").download("this list")] == ["dangerous"]


@pytest.mark.slow
def test_the_headline_of_a_released_month_follows_what_people_do_and_its_report_does_not(site, chief):
    site.desk.run("review --no-send")
    site.desk.run("release 2021-12")
    assert "1 dangerous event and 1 open alert need action" in chief.open("/").text
    chief.follow("landing gear").send("explain", reason=MARKUP)
    assert "December 2021: 1 dangerous event needs action" in chief.open("/").text
    assert "1 open alert need action" in chief.follow("Comments and release").text
    stale = site.person().open("/alerts/1")
    assert "open again" in chief.open("/alerts/1").send("take-back-1").text
    assert "taken it back already" in stale.send("take-back-1").text
    assert "1 open alert need action" in chief.open("/").text
