import copy
import json
from dataclasses import asdict, astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.worlds import replay, world
from pipeline.errors import SettingsError
from pipeline.stats.detection import REASONS, RULES, WINDOW, Evidence, Reason, Rule, fresh, step
from tests.stats.detection.timelines import STEADY, reasons, states, timeline

every_rule = pytest.mark.parametrize("rule", [Rule(name) for name in RULES], ids=list(RULES))


def assert_same(verdicts, others, rows):
    for one, other in zip(verdicts, others, strict=True):
        mine, theirs = (each.pop("memory") | each for each in (asdict(one), asdict(other)))
        np.testing.assert_equal({name: values[rows] for name, values in mine.items()}, theirs)


def test_an_alert_ends_after_calm_periods_and_does_not_hide_the_next():
    verdicts = timeline([*STEADY, 60, 10, 9, 11, 10, 45])[24:]
    assert reasons(verdicts) == ["spike", "spike", "recovered", "quiet", "quiet", "spike"]


def test_the_baseline_is_frozen_while_in_alert():
    assert len({v.baseline[0] for v in timeline([*STEADY, *[40] * 10])[24:]}) == 1


def test_a_level_that_lasts_twelve_periods_becomes_the_baseline():
    verdicts = timeline([*STEADY, *[40] * 20, 140])[24:]
    assert states(verdicts) == "A" * 12 + "." + "w" * 7 + "A"
    assert verdicts[12].reason[0] == "new_level"
    assert verdicts[-1].baseline[0] == pytest.approx(0.04, rel=0.01)


@pytest.mark.parametrize("required", [False, True])
@pytest.mark.parametrize("name", ["confirmed", "w", "poisson"])
def test_an_accepted_level_alerts_again_only_on_a_further_rise(name, required):
    verdicts = timeline([*STEADY, *[40] * 12, 160], Rule(name), required=required, accepted=[26])[24:]
    assert states(verdicts) == "AA." + "w" * 9 + "A"
    assert verdicts[2].reason[0] == "accepted"


def test_a_requirement_that_is_met_again_takes_the_place_of_an_accepted_level():
    verdicts = timeline([*STEADY, 40, 40, *[8] * 14, 40], required=True, accepted=[25])
    assert (states(verdicts)[-1], verdicts[-1].baseline[0]) == ("A", pytest.approx(0.01))


@every_rule
def test_provisional_periods_open_an_alert_but_end_none(rule):
    verdicts = timeline([*STEADY, 60, *[5] * 14, *[np.nan] * 14], rule, provisional=range(24, 53))
    assert set(states(verdicts)[24:]) == {"A"}


@every_rule
def test_unknown_periods_hold_an_alert_until_the_data_have_plainly_ended(rule):
    verdicts = timeline([*STEADY, 60, *[np.nan] * 13], rule)[24:]
    assert states(verdicts) == "A" * 12 + ".."
    assert reasons(verdicts)[-2:] == ["data_ended", "no_data"]


@every_rule
def test_no_events_are_no_watch_although_the_lower_bound_is_above_the_requirement(rule):
    assert set(states(timeline([0] * 15, rule, exposure=10_000, reference=1e-6, required=True))) == {"."}


@every_rule
@given(
    periods=st.lists(
        st.tuples(
            st.sampled_from([0, 0, 1, 3, 40, 1e6, np.nan]), st.sampled_from([0, 0.1, 1e3, 1e3, 1e8, np.nan])
        ),
        min_size=1,
        max_size=12,
    ),
    reference=st.sampled_from([0, 1e-9, 0.01, np.nan]),
    required=st.booleans(),
    provisional=st.sets(st.integers(0, 11), max_size=3),
)
def test_any_history_keeps_the_promises(rule, periods, reference, required, provisional):
    events, exposure = zip(*periods, strict=True)
    verdicts = timeline(
        events, rule, exposure=exposure, reference=reference, required=required, provisional=provisional
    )
    letters = "." + states(verdicts)
    for at, ((m, t), verdict) in enumerate(zip(periods, verdicts, strict=True)):
        was, now = letters[at : at + 2]
        if not (m > 0 and t > 0):
            assert now == "." or was == now == "A"
        if was == "A" and (at in provisional or not (m >= 0 and t > 0)):
            assert now == "A"
        assert not np.isinf([verdict.level, verdict.baseline]).any()
        json.dumps({name: list(values) for name, values in verdict.memory.items()}, allow_nan=False)


@every_rule
def test_the_order_of_rows_makes_no_difference(rule):
    series, order = world(1, n=200), np.random.default_rng(1).permutation(200)
    tables = series.events, series.exposure, np.arange(200) % 3
    assert_same(replay(rule, *tables), replay(rule, *(x[order] for x in tables)), order)


@every_rule
@pytest.mark.parametrize(("filler", "pool"), [(0, 0), (np.nan, 0), ([1, 90] * 18, 1)])
def test_empty_series_and_other_pools_have_no_influence(rule, filler, pool):
    series = world(2, n=30)
    events, exposure = np.vstack([np.full((50, 36), filler), series.events]), np.full((80, 36), 1000.0)
    crowded = replay(rule, events, exposure, np.repeat([pool, 0], [50, 30]))
    assert_same(crowded, replay(rule, events[50:], exposure[50:]), np.s_[50:])


@every_rule
def test_a_step_changes_nothing_it_is_given(rule):
    series = world(3, n=100)
    series.events[::7, -2] = np.nan
    memory, never = (
        replay(rule, series.events[:, :-1], series.exposure[:, :-1])[-1].memory,
        np.zeros(100, bool),
    )
    evidence = Evidence(series.events, series.exposure, series.rate, never, never, ~never, np.zeros(100, int))
    before = copy.deepcopy((astuple(evidence), memory))
    step(rule, evidence, memory)
    np.testing.assert_equal((astuple(evidence), memory), before)


def test_no_series_give_no_verdicts():
    table, none = np.zeros((0, WINDOW)), np.zeros(0)
    assert step(Rule(), Evidence(table, table, none, none, none, none, none), fresh(0)).state.size == 0


def test_a_misspelt_rule_is_refused_with_the_nearest():
    with pytest.raises(SettingsError, match="Did you mean 'sigma'"):
        timeline([1], Rule("sigmas"))


def test_every_reason_has_its_words():
    assert set(REASONS) == set(Reason)
