"""Findings from review to review, and what people do about them."""

import pytest

from pipeline.api import FleetrelError, Workspace
from tests.airline import TAILS, background, load_airline, reports
from tests.casework import RISE, load_fleet, stream, words
from tests.history import STEADY, load, load_months, month, one

LAST = month(len(STEADY) - 1)
MEL = "tail,fleet,raised,category,id,due,closed,description"
KEYS = ["id", "type", "fleet", "tail", "ata", "part", "title", "since", "state", "owner", "case"]


def accident(desk, day=f"{LAST}-09", name="accident.csv"):
    rows = [(name, day, "Q400", "Coastal", "SP-AA", "accident", "Gear <collapsed> & burnt")]
    load(desk, name, "id,date,fleet,operator,tail,kind,description", rows)


def reviewed():
    workspace = Workspace()
    workspace.review(report=False)
    return workspace


def states(workspace):
    return [(each.id, each.type, each.state) for each in workspace.list_findings(everything=True)]


def test_an_accident_is_assigned_explained_and_reopened_under_one_id(any_desk):
    desk = any_desk
    load_months(desk, STEADY)
    accident(desk)
    assert desk.json("findings") == []
    desk.run("review --no-report")
    row = one(desk.json("findings"))
    assert list(row)[: len(KEYS)] == KEYS
    assert (row["type"], row["tail"], row["since"], row["owner"]) == (
        "dangerous",
        "SP-AA",
        f"{LAST}-09",
        None,
    )
    assert row["text"].startswith("Gear <collapsed> & burnt")
    assert desk.json("findings assign 1 --to Safety --due 2021-08-01")["overdue"]
    assert [len(desk.json(f"findings --owner {name}")) for name in ("safety", "Hangar")] == [1, 0]
    desk.run("findings comment 1 Asked --by Office")
    assert desk.json("findings explain 1 --reason Ice --by Safety")["state"] == "explained"
    assert desk.json("findings") == []
    assert desk.json("findings reopen 1")["state"] == "open"
    history = [each["change"] for each in desk.json("findings show 1")["history"]]
    assert history == ["found", "assigned", "commented", "explained", "taken_back"]
    assert "Took back the explanation by Safety: Ice" in desk.run("findings show 1").out


def test_an_accident_stays_open_in_later_months_and_ends_if_it_is_withdrawn(desk):
    load_months(desk, STEADY)
    accident(desk)
    reviewed().assign_finding(1, "Safety")
    load_months(desk, [10], first=len(STEADY))
    (finding,) = reviewed().list_findings(type="dangerous")
    assert (finding.id, finding.owner) == (1, "Safety")
    desk.run("withdraw accident.csv")
    assert states(reviewed()) == [(1, "dangerous", "ended")]


def test_what_cannot_be_done_is_refused_with_its_reason(desk):
    load_months(desk, STEADY)
    accident(desk)
    workspace = reviewed()
    workspace.assign_finding(1, "Safety")
    for refused, reason in (
        (lambda: workspace.finding(2), "no finding 2"),
        (lambda: workspace.assign_finding(10**30, "Safety"), "not the number of a finding"),
        (lambda: workspace.assign_finding(1, "", due="2022-01-01"), "needs an owner"),
        (lambda: workspace.assign_finding(1, "Hangar", seen=""), "given to Safety"),
        (lambda: workspace.explain_finding(1, " "), "empty"),
        (lambda: workspace.explain_finding(1, "Ice", until="2020-01"), "outlasted"),
        (lambda: workspace.reopen_finding(1), "no explanation"),
        (lambda: workspace.list_findings(type="alerts"), "Did you mean 'alert'"),
    ):
        with pytest.raises(FleetrelError, match=reason):
            refused()
    assert len(workspace.finding(1).history) == 2


def test_explanations_add_up_under_their_authors_and_are_taken_back_one_by_one(desk):
    load_fleet(desk, stream(RISE))
    workspace = reviewed()
    workspace.explain(workspace.alerts()[0].id, "A campaign", by="Office")
    both = workspace.explain_finding(1, "New crews", until=month(len(RISE) - 1), by="Training")
    assert both.known.cause == "A campaign (Office); New crews (Training)"
    load_fleet(desk, stream([30], len(RISE)))
    assert reviewed().finding(1).finding.known.cause == "A campaign"
    revisions, first = workspace.reviews(), workspace.finding(1).explanations[0]
    lapsed = workspace.reopen_finding(1, explanation=first.id)
    assert (lapsed.state, lapsed.known.cause, lapsed.known.holds) == ("open", "New crews", False)
    assert not workspace.findings()[0].explained
    assert reviewed().reviews() == revisions


def test_a_deferral_that_was_closed_late_is_a_finding_with_its_days(desk):
    load_months(desk, STEADY)
    closings = {"late": f"{LAST}-19", "on the day": f"{LAST}-06"}
    load(
        desk, "mel.csv", MEL, [("SP-AA", "Q400", f"{LAST}-03", "B", n, "", d, n) for n, d in closings.items()]
    )
    assert "was 13 days past its limit" in desk.run("review --no-send").out
    assert one(desk.json("findings"), type="deferral")["since"] == f"{LAST}-06"
    page = words((desk.folder / f"out/{LAST}/experts.html").read_text("utf-8"), "deferrals")
    assert f"{LAST}-06 {LAST}-19 13" in page and "on the day" not in page
    assert "deferred" not in (desk.folder / f"out/{LAST}/manufacturer.html").read_text("utf-8")


def test_a_deferral_is_one_finding_from_overdue_to_closed_and_a_late_list_is_not_missed(desk):
    load_months(desk, STEADY)
    item = ("SP-AA", "Q400", f"{LAST}-03", "B", "D1", "")
    load(desk, "mel.csv", MEL, [(*item, "", "Radar")])
    assert states(reviewed()) == [(1, "deferral", "open")]
    missed = ("SP-AB", "Q400", f"{LAST}-01", "B", "D2", "", f"{LAST}-09", "Lamp")
    load(desk, "mel-2.csv", MEL, [(*item, f"{month(len(STEADY))}-02", "Radar"), missed])
    load_months(desk, [10], first=len(STEADY))
    assert {each.id: each.title.partition("was ")[2] for each in reviewed().list_findings()} == {
        1: "26 days past its limit",
        2: "5 days past its limit",
    }
    load_months(desk, [10], first=len(STEADY) + 1)
    assert reviewed().list_findings() == []


def test_an_overdue_action_is_a_finding_at_once_and_ends_when_it_is_done(desk):
    load_fleet(desk, stream(STEADY))
    workspace = reviewed()
    case = workspace.open_case(title="Tyres", fleet="Q400", start="2021-01")
    assert states(workspace) == []
    workspace.add_action(case, "Ask the shop", owner="Stores", due="2021-08-01")
    (finding,) = workspace.list_findings(owner="Stores")
    assert (finding.type, finding.case, finding.overdue) == ("action", case, True)
    assert workspace.explain_finding(finding.id, "The shop is closed").state == "explained"
    workspace.add_action(case, "Ask another", owner="Stores", due="2021-09-01")
    assert states(workspace) == [(1, "action", "open")]
    for action in (1, 2):
        workspace.update_action(case, action, progress="done")
    assert states(workspace) == [(1, "action", "ended")]


def test_a_chronic_defect_that_makes_the_alert_of_a_fleet_of_one_is_no_second_finding(desk):
    trips = reports([8] * 3, "21-50", first=21, tails=TAILS[:1], texts=["Pack trips in climb"])
    usual = [(day, TAILS[0], *rest) for day, _, *rest in background([1] * 24)]
    load_airline(desk, usual + trips, 24, tails=TAILS[:1])
    workspace = reviewed()
    assert workspace.alerts() and any(each.chronic for each in workspace.repeats("2021-12"))
    (finding,) = workspace.list_findings()
    assert (finding.type, finding.ata) == ("alert", "21")


@pytest.mark.slow
def test_the_report_names_the_owner_and_moves_what_is_explained_off_page_one(demo_desk):
    desk, found = demo_desk, demo_desk.json("findings")
    desk.run(f"findings assign {one(found, type='dangerous')['id']} --to 'Flight safety'")
    desk.run(f"findings explain {one(found, type='chronic')['id']} --reason 'A chafed loom'")
    told = desk.run("review --no-send").out
    assert "Who has it: Flight safety" in told and "chronic" not in told.lower()
    experts, maker = (
        words(next((desk.folder / "out/2025-12").glob(name)).read_text("utf-8"))
        for name in ("experts.html", "**/manufacturer.html")
    )
    assert "The cause is known: A chafed loom" in experts
    assert "chafed" not in maker and "Flight safety" not in maker
    assert {each["id"] for each in desk.json("findings --all")} >= {each["id"] for each in found}
