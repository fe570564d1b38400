import numpy as np
import pandas as pd
import pytest

from benchmarks.worlds import alerts, chicago_series, measure, replay, world
from pipeline.stats.detection import Rule
from tests.stats.detection.timelines import STEADY, reasons, states, timeline


def test_one_high_period_is_a_watch_and_a_run_of_them_is_an_alert():
    verdicts = timeline([*STEADY, 19, 20, 19, 21])[24:]
    assert states(verdicts)[0] + states(verdicts)[-1] == "wA"
    assert (verdicts[-1].reason[0], verdicts[-1].span[0]) == ("sustained_rise", 4)
    assert verdicts[-1].baseline[0] == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize("past", [STEADY, [0] * 24, [400] * 12, [10] * 3])
def test_the_level_is_where_one_period_alerts_by_itself(past):
    allowed = round(1000 * timeline([*past, 0])[-1].level[0])
    assert reasons(timeline([*past, allowed + 1]))[-1] == "spike"
    assert reasons(timeline([*past, allowed]))[-1] != "spike"


def test_a_burst_after_years_without_events_alerts_and_one_event_does_not():
    assert states(timeline([0] * 24 + [12]))[-1] == "A"
    assert states(timeline([0] * 24 + [1]))[-1] != "A"


def test_a_series_that_always_swung_is_allowed_to():
    assert states(timeline([*STEADY, 32]))[-1] == "A"
    assert states(timeline([2, 22, 5, 17, 1, 13] * 4 + [32]))[-1] == "w"


def test_a_new_fleet_alerts_only_on_overwhelming_evidence():
    assert reasons(timeline([9, 13, 8, 32]))[-1] == "short_history"
    assert states(timeline([9, 13, 8, 50]))[-1] == "A"


def test_a_glaring_count_alerts_however_wild_the_past():
    wild = [2, 3, 60, 1, 0, 2, 45, 3, 1, 0, 2, 30] * 3
    assert states(timeline([*wild, 300]))[-1] == "A"


def test_a_steady_rate_above_its_requirement_alerts_and_stays_in_alert():
    verdicts = timeline(STEADY * 2, reference=0.005, required=True)
    assert set(reasons(verdicts)[8:]) == {"above_requirement"}
    assert verdicts[-1].baseline[0] == pytest.approx(0.005)


def test_a_small_but_certain_excess_over_a_requirement_is_no_recovery():
    assert set(states(timeline([1150] * 30, reference=1.0, required=True))[12:]) == {"A"}


def test_a_rise_that_stays_under_its_requirement_raises_nothing():
    assert set(states(timeline([*STEADY, 40, 40, 40], reference=0.05, required=True))) == {"."}


def test_one_event_alerts_where_the_requirement_all_but_rules_it_out():
    assert states(timeline([0, 1], reference=1e-9, required=True)) == ".A"


def test_a_fall_from_tenfold_to_threefold_is_no_recovery():
    assert states(timeline([*STEADY, 100, 100, *[30] * 8]))[24:] == "A" * 10


def test_rare_events_need_a_longer_calm():
    assert states(timeline([0, 0, 0, 1] * 6 + [12, 3, 3] + [0] * 6))[24:] == "AAAAAAAA."


def test_the_test_world_meets_its_targets():
    false, caught, in_alert, _ = measure(Rule(), seeds=[201], n=15_000)[:, 0]
    assert false <= 5
    assert caught >= 0.62
    assert in_alert <= 0.025


@pytest.mark.parametrize("ceiling", [1, 5, 20])
@pytest.mark.parametrize(
    "options",
    [{"pool_size": 1}, {"pool_size": 10, "counts": (2.4, 480)}, {"counts": (0.01, 0.2)}, {"cluster": 2.0}],
    ids=["alone", "yearly", "rare", "clustered"],
)
def test_false_alerts_stay_under_the_ceiling(ceiling, options):
    false, _, _, early = measure(Rule(false_per_1000=ceiling), seeds=[202], n=1500, **options)[:, 0]
    assert max(false, early) <= ceiling


def test_chicago_is_seldom_in_alert_but_is_in_april_2020(public_data):
    months, events, exposure, pool = chicago_series(public_data)
    in_alert, new = alerts(replay(Rule(), events, exposure, pool))
    known, april = exposure > 0, months.get_loc("2020-04")
    assert new[known].mean() <= 0.03
    assert in_alert[known].mean() <= 0.10
    assert in_alert[known[:, april] & (pool == 0), april].mean() >= 0.75


def test_three_unsteady_months_in_houston_make_a_high_fourth_a_watch(public_data):
    flights = pd.read_csv(public_data / "flights" / "hflights_2011.csv.gz").query("Month <= 4")
    totals = flights.assign(events=flights["CancellationCode"] == "A").groupby(["UniqueCarrier", "Month"])
    events, minutes = (totals[name].sum().unstack() for name in ("events", "AirTime"))
    verdicts = replay(Rule(), events.to_numpy(float), minutes.to_numpy())
    assert list(events.loc["WN"]) == [23, 62, 44, 125]
    assert verdicts[-1].reason[events.index.get_loc("WN")] == "short_history"
    assert not np.any(alerts(verdicts))


def test_a_false_alert_seldom_lasts_until_its_level_is_adopted():
    series = world(203, (1.0,) * 24, n=1000, counts=(0.2, 2))
    reasons = np.array([each.reason for each in replay(Rule(), series.events, series.exposure)])
    unconfirmed, recovered, adopted = (
        (reasons == name).sum() for name in ("unconfirmed", "recovered", "new_level")
    )
    assert unconfirmed > 20
    assert adopted < 0.06 * (unconfirmed + recovered)
