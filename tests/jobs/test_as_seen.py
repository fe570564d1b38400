"""A release sends what was seen, and late data bring a released period a new draft."""

from types import SimpleNamespace

import pytest
from sqlalchemy import delete

from pipeline.api import FleetrelError, Workspace
from pipeline.jobs.reviewing.as_seen import as_previewed
from pipeline.render.wording import differences, lines_of
from pipeline.store.tables.reports import shown_drafts
from tests.jobs.test_sign_off import APPROVAL, AUDIENCES, drafted
from tests.mailserver import everything_in
from tests.office import MAKER, TEAM

LATE = "date,fleet,operator,kind\n2024-02-20,Q400,Coastal,failure\n"


def test_two_wordings_differ_by_what_is_new_and_what_is_gone():
    before = lines_of(
        "<style>p {}</style><p>Same <b>words</b></p><tr><td>1<td>2 &lt; 3<svg><text>9</text></svg>"
    )
    assert before == ["Same words", "1 2 < 3"]
    after = {"experts": ["Added", *before[::-1]], "maker": ["Same words", "Added"], "board": []}
    assert differences({"experts": before, "maker": before}, after) == [
        "There is a report for board now.",
        "New for experts and maker: “Added”",
        "Gone for maker: “1 2 < 3”",
    ]


def test_a_release_says_what_has_changed_in_the_report_and_minds_nothing_else(office):
    desk = drafted(office).desk
    desk.run("case open --title Valves --fleet Q400 --from 2024-01")
    desk.run("review 2024-02")
    desk.run("case action 1 'Claim under the warranty' --owner Us --due 2031-01-01")
    for command in ("release 2024-02", "release 2024-02 --revision 1"):
        assert "Claim under the warranty" in desk.run(command, code=1).err
    assert office.subjects(MAKER) == []
    desk.run("review 2024-02")
    desk.run("case note 1 'This is in no report'")
    office.months("2024-03", [10])
    office.at("2024-03-20").desk.run("ingest", *sorted((office.folder / "inbox").glob("*.csv")))
    desk.run("release 2024-02")
    assert "Claim under the warranty" in everything_in(office.server.to(MAKER)[0])
    assert [(each["audience"], each["recipient"], each["state"]) for each in desk.json("sent 2024-02")][
        :2
    ] == [
        ("experts", TEAM, "sent"),
        ("manufacturer", MAKER, "sent"),
    ]


@pytest.mark.parametrize("change", ['to = ["rival@example.com"]', "anonymise = true", 'fleets = ["Q400"]'])
def test_a_token_differs_with_who_reads_and_what_they_may_see(desk, change):
    def token(terms):
        desk.configure(f"[audiences.manufacturer]\n{terms}")
        return as_previewed(desk.settings, SimpleNamespace(revision=1), {})

    assert token("") == token("") != token(change)


def test_a_token_holds_for_the_figures_and_the_addresses_that_it_saw(office):
    office.configure(AUDIENCES + "anonymise = true", review=APPROVAL)
    office.months("2024-01", [10, 10])
    desk = office.desk
    desk.run("ingest", *sorted((office.folder / "inbox").glob("*.csv")))
    desk.run("review --no-report")
    assert "no report yet" in desk.run("release 2024-02", code=1).err
    token = Workspace().preview("2024-02").token
    office.configure(AUDIENCES.replace(MAKER, "rival@example.com") + "anonymise = true", review=APPROVAL)
    for given, said in {token: "manufacturer to rival@example.com", "0a1b": "of no preview"}.items():
        with pytest.raises(FleetrelError, match=said):
            Workspace().release("2024-02", token=given)
    office.configure(AUDIENCES + "anonymise = true", review=APPROVAL)
    assert Workspace().release("2024-02", token=token).posted
    desk.run("ingest", desk.write("late.csv", LATE))
    with pytest.raises(FleetrelError, match="now 11 events in 1,000 hours; was 10"):
        Workspace().release("2024-02", token=token)


def test_a_draft_from_before_its_words_were_kept_can_be_released(office):
    with drafted(office).desk.database() as database, database.write("reviews") as connection:
        connection.execute(delete(shown_drafts))
    office.desk.run("release 2024-02")
    assert office.periods(MAKER) == ["February 2024"]


@pytest.mark.parametrize("command", ["run", "review", "review 2024-Q1"])
def test_late_data_for_an_old_release_bring_one_draft_and_the_experts_hear(office, command):
    desk = drafted(office).desk
    office.configure(AUDIENCES, review=APPROVAL, schedule="revise_months = 0")
    desk.run("release 2024-02")
    office.months("2024-03", [10])
    office.run("2024-04-06")
    desk.run("release 2024-03")
    office.server.received.clear()
    desk.run("ingest", desk.write("late.csv", LATE))
    desk.run("review --no-report")
    assert "Late data have changed February 2024" in desk.json("status", code=3)["problems"][0]

    desk.run(command)
    waiting = {
        each["period"]: each["revision"] for each in desk.json("status", code=3)["drafts"] if each["since"]
    }
    assert waiting.pop("2024-02") == 2 and set(waiting) <= {"2024-Q1"}
    assert "February 2024 (revised, draft)" in office.periods() and office.subjects(MAKER) == []
    desk.run("release 2024-02")
    assert office.periods(MAKER) == ["February 2024 (revised)"]
