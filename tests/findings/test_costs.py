"""What unreliability costs, and who sees that."""

import pytest
from scipy import stats

from pipeline.api import Workspace
from pipeline.service.programme.costs import all_costs
from tests.casework import words
from tests.history import load, month, one

PRICES = '[costs]\ncurrency = "EUR"\ndelay_minute = { q400 = 10 }\ncancellation = 5000\nremoval = 700\n'
EVENTS = "id,date,fleet,tail,kind,ata,part,minutes,cost"


def flown(desk, months):
    load(
        desk,
        "usage.csv",
        "date,fleet,tail,hours,cycles",
        [(month(at), "Q400", "SP-AA", 500, 500) for at in range(months)],
    )


def delays(desk, counts):
    flown(desk, len(counts))
    days = [f"{month(at)}-{n % 28 + 1:02d}" for at, count in enumerate(counts) for n in range(count)]
    load(
        desk,
        "delays.csv",
        EVENTS,
        [(n, day, "Q400", "SP-AA", "delay", 32, "", 30, "") for n, day in enumerate(days)],
    )


def test_chapters_and_parts_are_ranked_by_cost_or_else_by_minutes(any_desk):
    desk = any_desk
    flown(desk, 14)
    rows = [
        ("2020-01-05", "delay", 21, "", 900, ""),  # over twelve months ago
        ("2021-01-05", "failure;delay", 21, "", 100, ""),
        ("2021-01-06", "delay", 21, "", "", ""),
        ("2021-01-07", "delay;cancellation", 32, "V1", 60, ""),
        ("2021-01-08", "delay", 32, "", 20, 123),
        ("2021-01-09", "diversion", 72, "", "", ""),
    ]
    load(
        desk, "events.csv", EVENTS, [(n, day, "Q400", "SP-AA", *rest) for n, (day, *rest) in enumerate(rows)]
    )
    ends = [("unscheduled", "confirmed", 2000), ("unscheduled", "no_fault_found", ""), ("scheduled", "", "")]
    units = [
        ("V1", "Brake valve", n, "SP-AA", n, "2020-01-01", "2021-02-01", *end)
        for n, end in enumerate(ends, 1)
    ]
    load(desk, "parts.csv", "part,name,serial,tail,position,installed,removed,reason,finding,cost", units)
    assert [(row["ata"], row["minutes"], row["cost"]) for row in desk.json("costs --from 2021-01")] == [
        ("32", 20, 2123),
        ("21", 100, None),
        ("72", 0, None),
    ]
    desk.write("fleetrel.toml", PRICES)
    gear, air, engine = desk.json("costs")
    assert [gear[name] for name in ("delays", "cancellations", "removals", "cost", "no_fault_cost")] == [
        1,
        1,
        2,
        7823,
        700,
    ]
    assert (air["cost"], air["unpriced"], engine["cost"], engine["diversions"]) == (1000, 1, None, 1)
    assert one(desk.json("costs --by part"), part="V1", name="Brake valve", ata=None)["cost"] == 7700
    assert one(desk.json("costs --by tail --to 2020-06"))["cost"] == 9000


def test_a_finding_says_what_its_excess_cost_but_not_to_outside_audiences(desk):
    delays(desk, [10] * 18 + [40] * 2)
    audiences = (
        '[audiences.lessor]\nreport = "experts"\n[audiences.finance]\nreport = "experts"\ncosts = true'
    )
    desk.write("fleetrel.toml", PRICES + audiences)
    desk.run("review --no-send")
    lower, upper = (round(24000 * (1 - 20.06 / m), -3) for m in stats.gamma(81).ppf([0.05, 0.95]))
    told = f"Estimated extra cost: EUR 18,000 ({lower:,.0f} to {upper:,.0f})."  # 60 of 80 delays, at 300 each
    assert one(desk.json("findings"))["text"].endswith(told)
    for name, sees in {"experts": True, "finance": True, "lessor": False, "manufacturer": False}.items():
        page = words((desk.folder / f"out/{month(19)}/{name}.html").read_text("utf-8"))
        assert (told in page, "EUR" in page, "What it costs" in page) == (sees,) * 3, name


def test_an_action_that_worked_saves_its_share_of_a_year(desk):
    delays(desk, [10] * 18 + [40] * 4 + [10] * 6)
    desk.write("fleetrel.toml", PRICES)
    workspace = Workspace()
    workspace.review(report=False)
    case = workspace.open_case(one(desk.json("alerts --all"), ata="32")["id"])
    workspace.add_action(case, "New seals", owner="Hangar", due="2021-11-01", effective="2021-11-01")
    (saving,) = all_costs(workspace).savings
    assert saving.yearly.value == pytest.approx(30 * 12 * 300)
    assert 0.8 * saving.yearly.value < saving.yearly.lower < saving.yearly.value < saving.yearly.upper
