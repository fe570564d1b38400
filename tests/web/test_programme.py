from tests.airline import load_airline, reports
from tests.findings.test_significant import with_a_shutdown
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


def test_a_search_is_saved_as_a_symptom(site):
    load_airline(
        site.desk, reports([3, 6], "32-10", texts=["Vibrates", "No vibration or noise", "Shudder"]), 2
    )
    engineer = site.person().open("/explore?q=vibra OR shudder")
    assert engineer.holds("symptom", "words") == "vibra*, shudder*"
    assert "a name that no other has" in engineer.send("symptom", name="fumes").text
    assert "symptom “shaking”: 6 from 2020-01" in engineer.send("symptom", name="shaking").text
    assert [row["events"] for row in site.desk.json("rates --symptom shaking --kind failure")] == [2, 4]


def test_a_significant_event_is_confirmed_and_costs_are_ranked(site):
    with_a_shutdown(site.desk)
    chief = site.person("Chief").follow("shutdown and diversion")
    assert "Tick what it was" in chief.send("decision", step="confirm", kind=[]).text
    assert "Confirmed as incident by Chief" in chief.send("decision", step="confirm", kind="incident").text
    assert "What was it?" in chief.send("decision", step="reopen").text
    assert "Dismissed it. A drill" in chief.send("decision", step="dismiss", reason="A drill").text
    assert "Q400, 32 landing gear 2 419" in chief.follow("Costs").text
    assert chief.download("every line")[0]["minutes"] == "419"
