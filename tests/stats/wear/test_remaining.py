import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from pipeline.errors import NoFitError
from pipeline.stats.wear import WearModel, fit_wear, measurements_from, remaining_lives, remaining_lives_given
from pipeline.stats.wear.passage import passage_chance


def one_unit(model, age, deviation, limit, **more):
    return remaining_lives_given(model, measurements_from(["a"], [age], [deviation]).paths, limit, **more)[0]


def fleet(drifts, steps):
    ages = 20.0 * np.arange(1, steps + 1)
    noise = np.random.default_rng(3).normal(0, math.sqrt(0.00051 * 20), (len(drifts), steps))
    values = np.outer(drifts, ages) + noise.cumsum(axis=1)
    units = np.repeat(np.arange(len(drifts)), steps)
    return measurements_from(units, np.tile(ages, len(drifts)), values.ravel())


@pytest.mark.parametrize("alpha", [1, 2])
def test_remaining_life_is_scipys_inverse_gaussian_in_the_power_of_age(alpha):
    unit = one_unit(WearModel(0.01, 0.002, alpha), 10, 2, 5, within=12)
    clock = stats.invgauss(mu=300 / 4500, scale=4500)
    expected = (10**alpha + clock.ppf([0.5, 0.025, 0.975])) ** (1 / alpha) - 10
    assert (unit.median, unit.lower, unit.upper) == approx(expected)
    assert unit.chance == approx(clock.cdf(22**alpha - 10**alpha), rel=1e-6, abs=0)


@pytest.mark.parametrize("drift", [0.5, 0.0, -0.8])
def test_a_doubtful_drift_averages_the_textbook_formula_even_below_zero(drift):
    def textbook(b):
        return stats.norm.cdf((9 * b - 2) / 3) + math.exp(4 * b) * stats.norm.cdf(-(9 * b + 2) / 3)

    expected, _ = integrate.quad(lambda b: textbook(b) * stats.norm.pdf(b, drift, 0.3), -4, 4)
    assert passage_chance(*map(np.array, (9.0, 2.0, drift, 0.09, 1.0))) == approx(expected)


def test_a_unit_at_or_past_the_limit_has_no_life_left():
    for deviation in (7, 9):
        unit = one_unit(WearModel(0.01, 0.002), 10, deviation, 7, within=0)
        assert (unit.past_limit, unit.median, unit.upper, unit.chance) == (True, 0, 0, 1)


def test_without_variance_the_life_is_certain_and_without_wear_it_has_no_end():
    certain, endless = one_unit(WearModel(0.5, 0), 4, 2, 5), one_unit(WearModel(0, 0), 4, 2, 5, within=1e6)
    assert (certain.lower, certain.median, certain.upper) == approx((6, 6, 6))
    assert (endless.lower, endless.median, endless.chance) == (None, None, 0)


def test_age_gained_since_the_measurement_comes_off_the_life():
    model = WearModel(0.0166, 0.00051, sudden=1e-3)
    then = one_unit(model, 200, 4, 7, within=180)
    now = one_unit(model, 200, 4, 7, within={"a": 30}, ages_now={"a": 350})
    assert (now.median, now.chance) == approx((then.median - 150, then.chance))
    assert now.chance_with_sudden == approx(1 - (1 - now.chance) * math.exp(-0.03))


def test_with_many_alike_units_the_bounds_approach_the_inverse_gaussian():
    fit = fit_wear(fleet([0.0166] * 300, 10))
    careful, plain = remaining_lives(fit, 7)[0], remaining_lives_given(fit.model, fit.paths, 7)[0]
    assert not fit.units_differ
    assert (careful.lower, careful.upper) == approx((plain.lower, plain.upper), rel=0.03)


@pytest.mark.parametrize("alpha", [1, None])
def test_units_that_wear_at_their_own_rates_have_bounds_that_hold_where_one_rate_for_all_fails(alpha):
    random = np.random.default_rng(0)
    drifts = 0.0166 * np.exp(0.25 * random.standard_normal(400))
    fit = fit_wear(fleet(drifts, 6), alpha)
    gaps = 7 - np.array([path.deviations[-1] for path in fit.paths])
    truth = random.wald(gaps / drifts, gaps**2 / 0.00051)
    own, pooled = (
        np.mean([unit.lower <= life <= unit.upper for unit, life in zip(units, truth, strict=True)])
        for units in (remaining_lives(fit, 7), remaining_lives_given(fit.model, fit.paths, 7))
    )
    assert own == approx(0.95, abs=0.035)  # three standard errors
    assert pooled < 0.8


def test_only_the_units_still_in_service_are_followed():
    fit = fit_wear(fleet([0.01, 0.02, 0.03], 5))
    assert remaining_lives(fit, 7, ages_now={"1": 100}) == remaining_lives(fit, 7)[1:2]
    assert remaining_lives(fit, 7, ages_now={}) == ()


rows = st.tuples(st.sampled_from("abc"), st.integers(0, 10**6), st.integers(0, 2000).map(lambda n: n / 100))


@given(st.lists(rows, min_size=3, max_size=10), st.sampled_from([1, 3, None]))
def test_any_measurements_give_ordered_lives_or_a_reason(table, alpha):
    try:
        fit = fit_wear(measurements_from(*zip(*table, strict=True)), alpha)
    except NoFitError as error:
        assert "alpha" in str(error) or "No fit exists" in str(error)
        return
    for unit in remaining_lives(fit, 10, within=1000):
        json.dumps(asdict(unit), allow_nan=False)
        lives = [math.inf if life is None else life for life in (unit.lower, unit.median, unit.upper)]
        assert lives == sorted(lives) and 0 <= unit.chance <= 1
