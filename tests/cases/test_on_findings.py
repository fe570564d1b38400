"""A case on a finding that is no alert, from its opening to its end."""

import pytest

from tests.airline import TAILS
from tests.cases.test_aims import load_aircraft
from tests.casework import RISE, actions, load_fleet, page, stream, words
from tests.history import load, month, one

FIX = "case action 1 Fix --owner Hangar --due 2022-01-01 --effective"


def opened(desk, kind):
    finding = one(desk.json("findings", code=None), type=kind)
    assert desk.json(f"case open --finding {finding['id']}")["id"] == 1
    assert "open case already" in desk.run(f"case open --finding {finding['id']}", code=1).err
    assert one(desk.json("findings", code=None), type=kind)["case"] == 1
    return finding


def removals(desk, counts, first=0, part="HP-1"):
    """So many unscheduled removals a month, of one aircraft after another."""
    rows = [
        (part, f"{at}-{n}", TAILS[n % 6], "2019-12-01", f"{month(at)}-10", "unscheduled")
        for at, count in enumerate(counts, first)
        for n in range(count)
    ]
    load(desk, f"{part}-{first}.csv", "part,serial,tail,installed,removed,reason", rows)


def test_a_case_on_an_alerts_finding_is_a_case_on_that_alert(desk):
    load_fleet(desk, stream(RISE))
    desk.run("review --no-report")
    finding = opened(desk, "alert")
    assert desk.json("case show 1")["alert"] == finding["alerts"][0]
    assert "no finding 99" in desk.run("case open --finding 99", code=1).err
    desk.run("case open 1 --finding 1", code=2)


def test_a_case_on_a_component_is_checked_on_its_removals_while_they_are_recorded(desk):
    load_aircraft(desk, lambda *_: 1, months=32)
    removals(desk, [3] * 18 + [18] * 6)
    desk.run("review 2021-12 --no-report")
    opened(desk, "component")
    desk.run(f"{FIX} 2022-01-01")
    desk.run("review --no-report")
    assert [(each["verdict"], each["exposure"]) for each in actions(desk)] == [("too_early", 0)]

    removals(desk, [3] * 8, first=24)
    desk.run("review --no-report")
    (action,) = actions(desk)
    assert (action["verdict"], action["events"], action["exposure"]) == ("effective", 24, 4800)
    assert action["ratio"] == pytest.approx(1 / 6)
    assert "unscheduled removals, part HP-1" in words(page(desk)) and "<svg" in page(desk)
    desk.run("case embodied 1 1 --tail SP-AA --date 2022-01-01")
    assert [(each["events"], each["exposure"]) for each in actions(desk)] == [(8, pytest.approx(800))]
    assert "removals of part HP-1" in desk.run(f"{FIX} 2022-02-01 --ata 29", code=1).err
    desk.run("case close 1 --reason Cured")


@pytest.mark.parametrize("kind", ["dangerous", "deferral"])
def test_a_case_on_what_has_no_rate_ends_without_a_verdict(desk, kind):
    load_aircraft(desk, lambda *_: 1, months=6)
    load(desk, "accident.csv", "date,fleet,tail,kind", [("2020-06-03", "Q400", "SP-AA", "accident")])
    deferral = ("D1", "SP-AB", "2020-06-01", "2020-06-04", "2020-06-20", "B", 49, "APU does not start")
    load(desk, "deferrals.csv", "id,tail,raised,due,closed,category,ata,description", [deferral])
    desk.run("review --no-send")
    finding = opened(desk, kind)
    desk.run(f"{FIX} 2020-06-01")
    assert [(each["state"], each["verdict"]) for each in actions(desk)] == [("in_effect", None)]
    assert desk.json("case show 1")["title"] == finding["title"]
    assert "no rate on which its actions could be checked" in words(page(desk))
    desk.run("review --no-send")
    assert "In effect" in words((desk.folder / "out/2020-06/experts.html").read_text("utf-8"))
    desk.run("case close 1 --reason Done")
    assert desk.json("case list") == []
    assert one(desk.json("findings --all", code=None), type=kind)["state"] == "ended"


def test_every_finding_of_the_demo_can_have_a_case_with_a_checked_action(demo_desk):
    desk = demo_desk
    untaken = [each for each in desk.json("findings", code=None) if not each["case"]]
    untaken = [each for each in untaken if each["type"] != "significant"]  # those are confirmed first
    assert {"dangerous", "alert", "chronic", "deferral", "component"} <= {each["type"] for each in untaken}
    for finding in untaken:
        case = desk.json(f"case open --finding {finding['id']}")["id"]
        desk.run(f"case action {case} Fix --owner Hangar --due 2026-01-01 --effective 2025-12-20")
        checked = finding["type"] in ("alert", "chronic", "component")
        assert actions(desk, case)[0]["verdict"] == ("too_early" if checked else None), finding
    desk.run("review --no-send")
    assert len(list(desk.folder.glob("out/cases/*.html"))) >= len(untaken)
