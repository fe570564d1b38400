from tests.airline import load_airline, reports
from tests.review.test_levels import YEAR


def test_levels_are_adopted_and_an_exceedance_is_answered(site):
    pilots = reports([*YEAR, 9], "32-10")
    load_airline(site.desk, pilots + reports([1] * 13, "21-10", source="mx"), 13)
    chief = site.person("Chief")
    assert "There are no fixed alert levels" in chief.open("/levels").text
    site.desk.write("fleetrel.toml", "[levels]")
    chief.open("/levels").send("done-2021-01-failure-32-pilot", text="<i>Briefed</i> the crews")
    assert "<i>Briefed</i> the crews Chief" in chief.text
    assert "Adopted by Chief" in chief.follow("Adopt them").send("adopt").text
    assert "This is a forecast" in chief.open("/levels").follow("Compare the levels for 2022").text
    assert "Pilot reports: 9 in 2021-01, at 15.0" in chief.open("/explore?source=pilot&from=2021-01").text
