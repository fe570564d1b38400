"""Whether a wear model may be trusted, on public measurements and simulated ones."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from pipeline.stats import wear


def measured(table):
    return wear.measurements_from(table.unit, table.time, table.value)


def simulated(alpha, until=250):
    random, ages = np.random.default_rng(0), np.linspace(0, until, 11)
    clock = np.diff(250 * (ages / 250) ** alpha)
    worn = random.normal(0.0166 * clock, np.sqrt(0.00051 * clock), (12, 10)).cumsum(axis=1)
    return wear.measurements_from(np.arange(12).repeat(10), np.tile(ages[1:], 12), worn.ravel())


@pytest.mark.parametrize("alpha", [0.6, 1, 1.6])
def test_alpha_is_one_unless_the_measurements_reject_that(alpha):
    measurements = simulated(alpha)
    test, fit = wear.model_test(1, measurements), wear.fit_as_the_data_say(measurements)
    assert test.rejected == fit.alpha_fitted == (alpha != 1)
    assert fit.model.alpha == approx(alpha, rel=0.1) and (alpha == 1 or test.speeding == (alpha > 1))


def test_a_forecast_far_beyond_the_wear_seen_has_bounds_only_as_far_as_the_replay_went():
    fit = wear.fit_wear(simulated(1))
    near, far, farthest = (wear.checked_forecasts(fit, limit).lives[0] for limit in (6, 10, 200))
    assert [(each.extrapolated, each.lower is None) for each in (near, far, farthest)] == [
        (False, False),
        (True, False),
        (True, True),
    ]


@pytest.mark.parametrize("alpha", [1.0, None])
def test_the_cracks_of_alloy_a_never_get_bounds_that_would_come_too_late(public_data, alpha):
    table = pd.read_csv(public_data / "life" / "alloy_a.csv")
    for cut in (0.02, 0.05, 0.08):
        fit = wear.fit_wear(measured(table[table.time <= cut]), alpha)
        assert all(
            each.extrapolated and each.lower is None for each in wear.checked_forecasts(fit, 0.7).lives
        )


def test_the_lasers_allow_for_their_different_rates_and_their_replay_holds(public_data):
    table = pd.read_csv(public_data / "life" / "gaas_laser.csv")
    fit, last = wear.fit_wear(measured(table)), table[table.time == 4000].value
    plain, spread = (wear.reliability_at(model, 10, 4000)[0].value for model in (fit.model, fit.leading))
    assert (plain, spread) == approx((0.9895, stats.norm.cdf(10, last.mean(), last.std())), abs=1e-3)
    rounds = wear.checked_forecasts(fit, 10).in_time
    assert sum(each.held for each in rounds) > 0.9 * sum(each.forecasts for each in rounds)


def test_the_inspection_interval_is_a_quantile_of_the_first_passage():
    plan, gap = wear.inspection_plan(wear.WearModel(0.0166, 0.00051), 7), 0.2 * 7
    passage = stats.invgauss(0.00051 / (0.0166 * gap), scale=gap**2 / 0.00051)
    assert (plan.interval, plan.remove_at) == approx((passage.ppf(0.01), 5.6), rel=1e-4)
