import pytest

from tests.cases.test_aims import ACT, cured, load_aircraft
from tests.casework import RISE, actions, load_fleet, open_case, stream, words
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

    one.open(case).send("action-1", text="Old seals").send("note", text="See the log")
    one.send("action-1", text="New seals")
    refusal = words(two.send("action-1", text="Heated seals").html.split('id="refused"')[1].split("</p>")[0])
    assert all(
        each in refusal for each in ("One changed the same thing", "Old seals", "the log", "New seals")
    )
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
    person, desk = demo_site.person("Gear desk").open("/alerts"), demo_site.desk
    listed = {int(row["id"]) for row in person.download("this list")}
    assert listed == {each["id"] for each in desk.json("alerts")}
    person.follow("Q400: landing gear failures").send("explain", reason=MARKUP)
    assert f"Known cause: {MARKUP} Gear desk" in person.text.replace(" :", ":")
    number = desk.json(f"findings show {person.address.rpartition('/')[2]}")["alerts"][0]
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


def test_a_cause_outlives_an_empty_box_and_its_ruling_out_and_a_title_is_corrected(site):
    load_fleet(site.desk, stream(RISE))
    person = site.person().open(f"/cases/{open_case(site.desk)}").send("cause", text="Seals harden")
    assert "the cause stays “Seals harden”" in person.send("cause", text="").text
    assert site.desk.json("case show 1")["causes"] == [{"branch": "aircraft", "text": "Seals harden"}]
    person.send("cause", text="The seals were soft", ruled_out="yes").send("cause", ruled_out="yes")
    ruled = "Ruled out: aircraft, which had been recorded as “Seals harden”. The seals were soft"
    assert ruled in words(person.html, "causes") and ruled in site.desk.run("case show 1").out
    assert ruled in person.follow("Evidence").text
    assert "Ruled out" not in words(person.open("/cases/1").send("cause", text="After all").html, "causes")

    site.desk.run("case title 1 Theirs")
    assert "Changed the title to: Theirs" in person.send("title", title="Mine").text
    assert person.holds("title", "title") == "Mine"
    assert "The title is empty" in person.send("title", title=" ").text
    person.send("title", title="Mine")
    assert site.desk.json("case show 1")["title"] == "Mine"


def test_each_aircrafts_day_is_shown_and_typed_in_and_outlives_an_older_list(site):
    load_aircraft(site.desk, cured, months=27)
    open_case(site.desk)
    site.desk.run(ACT)
    one, two = (site.person(name).open("/cases/1") for name in ("One", "Two"))
    assert "Enter the day" in one.send("action-1-day", tail="SP-AB").text
    assert "not a date" in one.send("action-1-day", day="soon").text
    assert (one.holds("action-1-day", "tail"), one.holds("action-1-day", "day")) == ("SP-AB", "soon")
    assert "SP-AA ○ Waits SP-AB 2022-02-15 SP-AC ○ Waits" in one.send("action-1-day", day="2022-02-15").text
    assert "One changed the same thing" in two.send("action-1-day", tail="SP-AB", day="2022-02-16").text

    older = "tail,date\nSP-AA,2022-01-15\nSP-AB,\n"
    two.send("action-1-embodied", file=attached("old.csv", older))
    assert "were kept: SP-AB 2022-02-15 (the list has none)" in two.text
    assert "SP-AA 2022-01-15 SP-AB 2022-02-15" in two.text
    assert (
        "SP-AB ○ Waits" in two.send("action-1-embodied", file=attached("old.csv", older), replace="yes").text
    )
    assert "Embodied on" not in two.send("action-1-day", tail="SP-AA", take_back="yes").text
