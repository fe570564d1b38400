import pytest

from tests.casework import RISE, actions, load_fleet, open_case, stream
from tests.web.site import attached

MARKUP = "<script>alert(1)</script>"


@pytest.fixture
def case(any_site):
    load_fleet(any_site.desk, stream(RISE))
    return f"/cases/{open_case(any_site.desk)}"


@pytest.mark.parametrize("any_desk", ["sqlite"], indirect=True)
def test_a_case_is_worked_under_the_signed_in_name(any_site, case):
    person = any_site.person("Gear desk").open(case)
    person.send("note", text=MARKUP, by="Somebody else")
    person.send("team", operations="Line station")
    person.send("cause", text="Seals harden in the cold")
    person.send("assumption", text="It is the seal", opposite="It is the fluid")
    person.send("matrix", file=attached("матрица.csv", ",a,b\na,0,3\nb,1,0\n"))
    person.send("action", text="Change the seals", owner="gear DESK", due="2022-01-15")
    assert "Change the seals" in any_site.person("Gear desk").text
    person.send("action-1", progress="done", effective="2022-01-01")
    person.send("close", reason="Done").send("reopen", reason="Not yet")
    history = person.download("the history")
    assert [row["who"] for row in history[1:]] == ["Gear desk"] * 9
    assert MARKUP in person.text
    assert MARKUP not in person.html
    assert actions(any_site.desk)[0]["effective"] == "2022-01-01"
    assert "Seals harden" in person.follow("Evidence").text


def test_two_people_at_once_lose_nothing(any_site, case):
    one = any_site.person("One").open(case).send("action", text="Seals", owner="Hangar", due="2022-01-15")
    two = any_site.person("Two").open(case)
    one.send("action-1", owner="Workshop")
    two.send("action-1", due="2022-03-01")
    assert [(each["owner"], each["due"]) for each in actions(any_site.desk)] == [("Workshop", "2022-03-01")]

    one.open(case).send("action-1", text="New seals")
    assert "One changed the same thing" in two.send("action-1", text="Heated seals").text
    assert (two.holds("action-1", "text"), actions(any_site.desk)[0]["text"]) == ("Heated seals", "New seals")
    two.send("action-1")
    assert actions(any_site.desk)[0]["text"] == "Heated seals"

    one.open(case).send("close", reason="Done")
    assert "A long thought" in two.send("cause", text="A long thought").text


def test_a_refused_form_comes_back_as_typed_and_a_double_click_counts_once(site):
    load_fleet(site.desk, stream(RISE))
    person = site.person().open(f"/cases/{open_case(site.desk)}")
    assert "not a date" in person.send("action", text="Seals", owner="Hangar", due="soon").text
    address, held = person.page.forms["action"]
    for _ in range(2):
        person.client.post(address, data=held | {"due": "2022-01-15"})
    assert [each["text"] for each in actions(site.desk)] == ["Seals"]
    assert "no case 9" in person.open("/cases/9", 404).text


def test_a_change_waits_behind_a_load_while_pages_answer(site, monkeypatch):
    monkeypatch.setattr("pipeline.web.forms.PATIENCE_SECONDS", 0.01)
    load_fleet(site.desk, stream(RISE))
    person = site.person().open(f"/cases/{open_case(site.desk)}")
    address, held = person.page.forms["note"]
    with site.context.database.write("loads"):
        waiting = person.client.post(address, data=held | {"text": "While it loads"}).location
        assert "still at work" in site.person().open("/explore").text
    assert "While it loads" in person.open(waiting).text


def test_an_alert_is_explained_or_gets_a_case(demo_site):
    person, desk = demo_site.person("Gear desk").follow("Alerts"), demo_site.desk
    listed = {int(row["id"]) for row in person.download("this list")}
    assert listed == {each["id"] for each in desk.json("alerts")}
    person.follow("Q400: landing gear failures").send("explain", reason=MARKUP)
    assert f"Known cause: {MARKUP} Gear desk" in person.text.replace(" :", ":")
    number = int(person.address.rpartition("/")[2])
    assert next(each for each in desk.json("alerts --all") if each["id"] == number)["explained"]
    assert "Failures:" in person.follow("See the rates").text
    chronic = next(each for each in desk.json("repeats") if each["chronic"])
    assert (
        f"{chronic['tail']} ↻ Chronic" in person.open(f"/repeats?fleet={chronic['fleet']}&from=2023-01").text
    )


def test_a_case_without_an_alert_has_an_aimed_action_that_is_embodied(demo_site):
    person = demo_site.person().follow("Cases")
    person.send("open", title="Valves", fleet="Q400", start="2025-01", ata="32")
    person.send("action", text="New valve", owner="Hangar", due="2025-06-01", tail="ZZ-QAA, ZZ-QAB")
    person.send("action-1", ata="3242")
    person.send("action-1-embodied", file=attached("days.csv", "tail,date\nZZ-QAA,2025-06-20\n"))
    assert "aimed at ATA 32-42, ZZ-QAA and ZZ-QAB. Embodied on 1 of 2 aircraft" in person.text
    assert "accept" not in person.page.forms
