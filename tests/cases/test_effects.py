from datetime import UTC, datetime

import pytest
from scipy.stats import binomtest

from pipeline.cases import case_summaries
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from tests.casework import HIGH, RISE, act, actions, load_fleet, open_case, stream
from tests.history import STEADY, load, month, one

LATER = datetime(2030, 1, 1, tzinfo=UTC)


def summaries(desk, period, now=LATER):
    with desk.database() as database, database.read() as connection:
        return case_summaries(Snapshot(connection, desk.settings), Period.parse(period), now)


def case_with(desk, after, *effective, **options):
    load_fleet(desk, stream(RISE + after), **options)
    open_case(desk)
    for day in effective:
        act(desk, day)


def test_a_fix_that_brings_the_rate_back_is_effective(any_desk):
    case_with(any_desk, STEADY[:6], "2022-01-01")
    (action,) = actions(any_desk)
    assert (action["verdict"], action["events"], action["exposure"]) == ("effective", 60, 6000)
    assert action["expected"] == pytest.approx(60, rel=0.02)
    # 60 of 240 events came in half of the hours; the odds of SciPy's exact 90% interval bound the ratio.
    low, high = binomtest(60, 240).proportion_ci(0.9)
    ratio = [action[name] for name in ("ratio", "ratio_lower", "ratio_upper")]
    assert ratio == pytest.approx([1 / 3, low / (1 - low), high / (1 - high)])


def test_a_review_judges_on_the_data_up_to_its_own_period(desk):
    case_with(desk, [18, *HIGH[:5]], "2022-01-01")
    assert summaries(desk, "2021-06") == []
    checks = [summaries(desk, period)[0].actions[0].check for period in ("2021-12", "2022-01", "2022-06")]
    assert [(check.verdict, check.events) for check in checks] == [
        ("too_early", 0),
        ("too_early", 18),
        ("not_effective", 168),
    ]
    assert 0 < checks[0].exposure_needed < checks[1].exposure + checks[1].exposure_needed
    assert summaries(desk, "2022-Q1")[0].actions[0].check.events == 78


def test_the_period_in_which_an_action_takes_effect_counts_on_neither_side(desk):
    case_with(desk, [20, *STEADY[:6]], "2022-01-02")
    assert one(actions(desk), events=60, exposure=6000)["ratio"] == pytest.approx(1 / 3)


def test_a_period_without_usage_or_not_yet_over_proves_nothing(desk):
    case_with(desk, STEADY[:4], "2022-01-01", without_usage=[25])
    assert one(actions(desk), exposure=3000)["events"] == 9 + 10 + 8
    assert "Left out for incomplete data: 1 period" in desk.run("case show 1").out
    check = summaries(desk, "2022-04", datetime(2022, 4, 20, tzinfo=UTC))[0].actions[0].check
    assert (check.events, check.last) == (19, Period.parse("2022-03"))


@pytest.mark.parametrize(("counts", "silent"), [(RISE, 1), (RISE, 6), ([3] * 18 + [11] * 6, 6)])
def test_a_log_that_stops_is_no_proof_of_a_fix(desk, counts, silent):
    load_fleet(desk, stream(counts))
    act(desk, "2022-01-01", open_case(desk))
    flying = [(month(24 + at), "Q400", "Coastal", 1000) for at in range(silent)]
    load(desk, "later.csv", "date,fleet,operator,hours", flying)
    desk.run("review --no-report")
    assert one(actions(desk), verdict="too_early")["exposure"] == 0


def test_a_closed_case_returns_until_the_experts_answer_the_verdict(any_desk):
    desk = any_desk
    case_with(desk, [], "2022-01-01")
    desk.run("case close 1 --reason 'Should do it'")
    load_fleet(desk, stream(HIGH[:4], first=24))
    desk.run("review --no-report")
    assert one(desk.json("case list"), state="returned")["sent_back"] == 1
    desk.run("case close 1 --reason 'The type retires soon'")
    assert desk.json("case list") == []
    assert "knowing that action 1 was not effective" in desk.run("case show 1").out


def test_a_useless_action_gets_no_credit_for_the_next_one(desk):
    case_with(desk, HIGH[:3] + STEADY[:12], "2022-01-01", "2022-04-01")
    for source in desk.json("sources"):  # by chance, the last month's events all lie early in it
        desk.run("sources confirm", source["name"])
    first, second = actions(desk)
    assert (first["verdict"], first["events"], first["sent_back"]) == ("not_effective", 90, False)
    assert (second["verdict"], second["events"]) == ("effective", 120)


def test_an_action_gets_no_credit_for_a_fall_that_came_before_it(desk):
    case_with(desk, STEADY, "2022-11-01")
    assert actions(desk)[0]["verdict"] == "too_early"
    assert "Not proven" in desk.run("case show 1").out
    act(desk, "2022-01-01")
    desk.run("case update 1 1 --effective 2022-04-01")
    assert [action["verdict"] for action in actions(desk)] == ["too_early", "effective"]


def test_a_new_action_answers_one_that_failed_and_a_dropped_one_is_not_checked(desk):
    case_with(desk, HIGH[:4], "2022-01-01")
    assert actions(desk)[0]["sent_back"]
    desk.run("case action 1 'Try the wiring' --owner Hangar --due 2022-09-01")
    assert not one(actions(desk), verdict="not_effective")["sent_back"]
    desk.run("case update 1 1 --dropped")
    assert actions(desk)[0]["verdict"] is None


def test_a_rise_years_later_does_not_undo_a_fix(desk):
    load_fleet(desk, stream(RISE + STEADY))
    open_case(desk)
    act(desk, "2022-01-01")
    load_fleet(desk, stream(STEADY[:6] + [60] * 8, first=42))
    desk.run("review --no-report")
    assert one(actions(desk), verdict="effective")["exposure"] == 24_000


def test_a_case_outlives_the_data_of_its_alert(desk):
    case_with(desk, STEADY[:3], "2022-01-01")
    load_fleet(desk, stream(STEADY[:3], fleet="E190"))
    for load_ in desk.json("loads"):
        if "Q400" in load_["file"]:
            desk.run("withdraw", load_["file"])
    desk.run("review --no-report")
    assert "Later data undid alert" in desk.run("case show 1").out
    assert actions(desk)[0]["verdict"] == "too_early"
    desk.run("case page 1")
    desk.run("case close 1 --reason Withdrawn")


def test_a_fleet_that_an_alias_renames_keeps_its_alerts_and_cases(desk):
    case_with(desk, STEADY[:8], "2022-01-01")
    before, judged = desk.json("alerts --all"), actions(desk)
    desk.configure('[aliases.fleet]\nDash8 = ["Q400"]')
    desk.run("review --no-report")
    assert desk.json("alerts --all") == [alert | {"fleet": "Dash8"} for alert in before]
    assert (desk.json("case show 1")["fleet"], actions(desk)) == ("Dash8", judged)
    assert not any(review["changes"] for review in desk.json("reviews"))
