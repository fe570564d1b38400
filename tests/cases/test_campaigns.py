"""A modification's figures add up, and it is to do for as long as aircraft wait."""

import re
from datetime import date

import pytest

from pipeline.api import Workspace
from pipeline.cases.aims.campaign import days_at_stake
from pipeline.cases.case import Action
from pipeline.cases.states import Progress
from tests.cases.test_aims import ACT, cured, load_aircraft
from tests.casework import actions, load_fleet, open_case, stream, words
from tests.history import load, month

TODAY = date(2022, 6, 1)
FIGURES = re.compile(r"([\d,]+) events? in ([\d,]+) hours")


def printed(desk):
    """The two counts that a case prints, and the ratio beside them."""
    told = desk.run("case show 1").out
    counts = [tuple(int(each.replace(",", "")) for each in pair) for pair in FIGURES.findall(told)]
    (after, before), ratio = counts, float(re.search(r"([\d.]+) times the rate", told)[1])
    assert ratio == pytest.approx(after[0] / after[1] / (before[0] / before[1]), abs=0.005)
    return after, before


@pytest.mark.parametrize(
    ("first", "expected"),
    [
        (18, ((70, 1000), (120, 2000))),  # months 19 to 23 of two aircraft, and of the four others
        (6, ((84, 1200), (144, 2400))),  # they had it all through the problem, from month 18
        (20, ((42, 600), (172, 2800))),  # both before they got it, and the others all through
    ],
    ids=["in the first month", "before the problem", "later"],
)
def test_the_ratio_of_a_modification_follows_from_its_counts_and_has_no_quiet_month(desk, first, expected):
    load_aircraft(desk, lambda aircraft, at: 6 + (aircraft < 2) if at >= 18 else 2, months=24)
    desk.run(f"case open --title Brakes --fleet Q400 --from {month(18)} --ata 32")
    desk.run(ACT)
    days = f"tail,date\nSP-AA,{month(first)}-10\nSP-AB,{month(first)}-12\nSP-AC,2030-01-01\n"
    desk.run("case embodied 1 1", desk.write("days.csv", days))
    assert printed(desk) == expected


def test_the_ratio_follows_from_its_counts_through_a_season_too(desk):
    summer = [6, 7, 10, 14, 18, 21, 22, 21, 18, 14, 10, 7]
    load_fleet(desk, stream(summer * 2 + [3 * count for count in summer + summer[:2]]))
    desk.run("review --no-report")
    desk.run(f"case open {desk.json('alerts --all')[-1]['id']}")
    desk.run(f"{ACT} --effective 2022-12-01")
    assert printed(desk)[0] == (60, 3000)
    assert "The verdict also allows for the season" in desk.run("case show 1").out


@pytest.mark.parametrize(
    ("due", "progress", "waiting", "state"),
    [
        (date(2022, 5, 31), "planned", True, "overdue"),
        (date(2022, 5, 31), "done", True, "overdue"),
        (TODAY, "planned", True, "planned"),
        (date(2022, 5, 31), "planned", False, "in_effect"),
        (date(2022, 5, 31), "dropped", True, "dropped"),
    ],
)
def test_a_campaign_is_to_do_while_aircraft_wait(due, progress, waiting, state):
    days = {"SP-AA": date(2022, 1, 1)}
    action = Action(1, "Seal", "Hangar", "other", due, progress=Progress(progress), embodied=days)
    assert action.state(TODAY, aircraft_wait=waiting) == state


def test_a_list_may_move_only_a_day_that_is_still_to_come():
    past, other, planned = date(2022, 1, 1), date(2022, 1, 2), date(2022, 9, 1)
    stored = {"same": past, "erased": past, "changed": past, "moved": planned, "unplanned": planned}
    listed = {"same": past, "erased": None, "changed": other, "moved": other, "unplanned": None}
    found = days_at_stake(stored, listed | {"new": past, "waiting": None}, TODAY)
    assert found == ["changed", "erased", "unplanned"]


def test_half_a_campaign_is_no_fix_in_place_and_a_later_aircraft_does_not_undo_a_whole_one(desk):
    load_aircraft(desk, cured, months=28)
    open_case(desk)
    desk.run("case action 1 Seal --owner Hangar --due 2099-01-01")
    for tail in ("sp-aa", "SP-AB"):
        desk.run(f"case embodied 1 1 --tail {tail} --date 2022-01-15")
    assert "Under way: Seal" in desk.run("case show 1").out
    desk.run("case update 1 1 --due 2022-03-01")
    desk.run("review --no-send")
    report = words((desk.folder / "out/2022-04/experts.html").read_text("utf-8"))
    assert "Overdue since 2022-03-01" in report and "Fix in place" not in report
    for wrong in ("", "--tail SP-AA", "days.csv --tail SP-AA --no-date", "--tail SP-AA --date soon"):
        desk.run(f"case embodied 1 1 {wrong}", code=2)

    rest = "tail,date\nSP-AA,\n" + "".join(f"SP-A{letter},2022-02-01\n" for letter in "CDEF")
    assert Workspace().embody(1, 1, desk.write("days.csv", rest)).kept == {"SP-AA": (date(2022, 1, 15), None)}
    load(desk, "new.csv", "date,fleet,tail,hours", [(month(27), "Q400", "SP-NEW", 100)])
    assert [(each["state"], each["aircraft"]) for each in actions(desk)] == [("in_effect", 6)]
