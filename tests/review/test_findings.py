"""What raises a finding and what does not: seasons, checks, sections, a thinning log, budgets."""

from dataclasses import replace

import pytest

from pipeline.review.alerts.findings import _is_part_of
from pipeline.store.reviewing.alerts import Alert
from tests.airline import background, load_airline, reports
from tests.casework import load_fleet, stream, words
from tests.history import START, STEADY, load_months, one

SUMMER = [6, 7, 10, 14, 18, 21, 22, 21, 18, 14, 10, 7]


def reviewed(desk, events, months, options="--no-report"):
    load_airline(desk, events, months)
    desk.run(f"review {options}")
    return desk.json("alerts --all")


def test_a_season_raises_nothing_and_a_doubling_in_its_trough_is_caught(desk):
    load_months(desk, [*SUMMER * 3, 15, 17, 22], ata="21")
    desk.run("review --no-report")
    (alert,) = [each for each in desk.json("alerts --all") if each["ata"] and each["opened"] > "2021"]
    assert alert["began"] == "2023-01"
    assert "for the season" in alert["why"]
    assert one(desk.json("reviews 2022-07"), ata="21", kind="failure")["season"] == pytest.approx(
        22 / 14, rel=0.1
    )


def test_findings_of_a_check_count_in_the_rate_and_raise_no_alert(desk):
    found = reports([40], "25-10", first=19, source="C2 Check")
    assert reviewed(desk, background([3] * 20) + found, 20) == []
    row = one(desk.json("rates --by ata --ata 25 --kind failure"), period="2021-08")
    assert (row["events"], row["check_events"]) == (43, 40)
    desk.configure('[programme]\ncheck_sources = ["base"]')
    desk.run("review --no-report")
    assert "25" in [alert["ata"] for alert in desk.json("alerts")]


def test_a_rise_in_a_section_is_one_finding_that_says_where_and_adds_up_by_hand(desk):
    rise = reports([1] * 20 + [18] * 3, "32-42") + reports([0] * 20 + [9] * 3, "32-42", kind="delay")
    alerts = reviewed(
        desk, background([4] * 23) + rise + reports([1] * 23, "32-10", kind="delay"), 23, "--no-send"
    )
    assert {(each["section"], each["kind"]) for each in alerts} >= {("32-42", "failure"), (None, "delay")}
    assert len({each["finding"] for each in alerts}) == 1
    chapter = one(alerts, ata="32", section=None, kind="failure")
    assert chapter["grounds"]["lies_in"] == ["32-42"]
    assert "22 events in 600 hours, where the baseline of 8.38 per 1,000 hours gives 5.0" in chapter["why"]
    assert "(100 + ½) earlier events in 12,000 hours" in chapter["why"]
    assert "Open findings: 1\n" in desk.run("status", code=None).out
    assert " ".join(desk.run("alerts").out.split()).count("The excess lay in ATA 32-42") == 1
    for command in ("rates --by section --ata 3242", "rates --ata 32-42"):
        assert desk.json(f"{command} --kind failure")[-1]["events"] == 18


def test_a_new_cause_in_another_section_is_a_new_finding(desk):
    early, late = reports([5] * 20 + [25] * 6, "32-42"), reports([5] * 20 + [9] * 3 + [25] * 3, "32-45")
    alerts = reviewed(desk, early + late + background([2] * 26), 26)
    assert {each["section"] for each in alerts} == {None, "32-42", "32-45"}
    assert len({each["finding"] for each in alerts}) == 2


@pytest.mark.parametrize(
    ("ended", "reason", "joins"),
    [(None, None, True), (13, "new_level", True), (2, "new_level", False), (13, "recovered", False)],
)
def test_a_section_that_alerts_late_belongs_to_the_rise_of_its_whole_chapter(ended, reason, joins):
    chapter = Alert("Q400", "", "32", "", "failure", "hours", START, START + 1, "spike", 0.01)
    section = replace(chapter, ata="32-42", began=START + 3, opened=START + 15)
    chapter = replace(chapter, cleared=ended and START + ended, cleared_reason=reason)
    assert _is_part_of(section, chapter, START + 15) == joins


def test_two_causes_are_two_findings(desk):
    rises = reports([0] * 20 + [20] * 4, "32-10") + reports([0] * 22 + [20] * 2, "21-10")
    alerts = reviewed(desk, background([4] * 24) + rises, 24)
    assert (
        len({each["finding"] for each in alerts})
        == len({each["finding"] for each in alerts if each["ata"]})
        == 2
    )


def test_a_log_that_thins_out_is_noted_and_hides_no_doubling(desk):
    counts = [round(16 * 0.97**at) for at in range(30)]
    alerts = reviewed(desk, background(counts) + reports(counts[24:], "32-10", first=24), 30, "--no-send")
    assert [(each["ata"], "a thinner log" in each["why"]) for each in alerts] == [("32", True)]
    assert "has thinned out" in words((desk.folder / "out/2022-06/experts.html").read_text("utf-8"))


def test_an_accident_is_not_also_a_watch(desk):
    load_fleet(desk, stream(STEADY), stream([0] * 17 + [1], kind="accident"))
    desk.configure('[[references]]\nkind = "accident"\nrate = 1\nper = 100000')
    desk.run("review --no-report")
    assert "watch" not in {row["state"] for row in desk.json("reviews 2021-06") if row["kind"] == "accident"}


def test_the_budget_is_the_default_and_a_stated_ceiling_is_told_how_to_switch(desk):
    desk.run("init")
    assert desk.settings.alerts.budget == 0.5
    desk.configure("[alerts]\nfalse_per_1000 = 5")
    assert "false_per_year = 0.5" in desk.run("check", code=None).out
    desk.configure("[alerts]\nfalse_per_1000 = 5\nfalse_per_year = 1")
    assert "Remove false_per_1000" in desk.run("alerts", code=1).err


def test_backtest_shows_that_a_larger_budget_raises_sooner(desk):
    load_fleet(desk, stream(STEADY + [18] * 6), stream(STEADY + STEADY[:6], ata="21"))
    tried = desk.json("backtest --rule confirmed --budget 0.01 --budget 5 --list")
    opened = {row["false_per_year"]: row["opened"] for row in tried if row["ata"] == "32"}
    assert opened[5] < opened.get(0.01, "never")
    assert [each["findings"] for each in desk.json("backtest --budget 5")[0]["budgets"]] == [1]
