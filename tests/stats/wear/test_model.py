import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from pipeline.errors import InputError
from pipeline.stats import wear
from pipeline.stats.life import distribution_from
from pipeline.stats.wear import WearModel, age_at_reliability, reliability_at

TYRE = WearModel(0.0166, 0.00051, sudden=1e-5)


def reliabilities(model, limit, ages):
    return np.array([each.value for each in reliability_at(model, limit, ages)])


def test_the_papers_tyre():
    # Żurek's table 1, computed independently to one more digit
    expected = [0.9970, 0.9941, 0.7842, 0.1626, 0.0050]
    assert reliabilities(TYRE, 7, [300, 350, 400, 450, 500]) == approx(expected, abs=5e-5)
    assert reliability_at(TYRE, 7, 400)[0].density == approx(0.010924, abs=5e-7)


def test_drift_with_the_square_of_age():
    expected = [0.868224, 0.564592, 0.131776]  # computed independently
    assert reliabilities(WearModel(0.01, 0.002, 2), 5, [20, 22, 25]) == approx(expected, abs=5e-7)


@pytest.mark.parametrize("model", [TYRE, WearModel(0.01, 0.002, 1.1, 1e-3, 2.5), WearModel(0, 0.5, 0.7)])
def test_density_and_hazard_match_the_numerical_derivative(model):
    ages = np.array([50.0, 300.0, 400.0, 480.0])
    falling = (reliabilities(model, 7, ages - 1e-3) - reliabilities(model, 7, ages + 1e-3)) / 2e-3
    figures = reliability_at(model, 7, ages)
    assert [each.density for each in figures] == approx(falling, rel=1e-5)
    assert [each.hazard for each in figures] == approx(falling / reliabilities(model, 7, ages), rel=1e-5)


def test_the_hazard_holds_when_new_and_long_after_all_have_worn_out():
    new, old = reliability_at(TYRE, 7, [0, 1e6])
    assert (new.value, new.hazard, old.value, old.density) == (1, 1e-5, 0, 0)
    assert old.hazard == approx(0.0166**2 / (2 * 0.00051), rel=1e-3)


def test_the_age_at_a_reliability_inverts_it():
    assert age_at_reliability(WearModel(0.01, 0.002, 2), 5, 0.868224) == approx(20, abs=1e-5)
    assert age_at_reliability(WearModel(0, 0, sudden=1e-3, landings=2), 5, 0.9) == approx(
        -math.log(0.9) / 2e-3
    )
    assert age_at_reliability(WearModel(0, 1), 5, 0.4) is None


def test_without_variance_all_wear_out_at_one_age():
    assert list(reliabilities(WearModel(0.5, 0), 5, [9.9, 10, 10.1])) == [1, 1, 0]
    assert age_at_reliability(WearModel(0.5, 0), 5, 0.9) == approx(10)


def test_the_deviation_is_normal_and_the_band_holds_its_share():
    model = wear.from_mean_step(0.2, 20, alpha=2)
    assert (model.drift, model.variance) == approx((0.01, 0.002))
    assert wear.deviation_density(model, 20, [3, 4]) == approx(stats.norm.pdf([3, 4], 4, math.sqrt(0.8)))
    band = wear.wear_band(model, 5)
    end = band.ages[-1]
    assert (band.lower[-1], band.upper[-1]) == approx(
        stats.norm.interval(0.95, 0.01 * end**2, end * 0.002**0.5)
    )
    assert band.reliability[[0, -1]] == approx([1, 0.01])


def test_step_chances_give_drift_and_variance_per_unit_of_age():
    model = wear.from_step_chances([0.5, 0.3, 0.2], 0.1, landings=2)
    assert (model.drift, model.variance) == approx((2 * 0.07, 2 * 0.011))


@pytest.mark.parametrize(("stress", "strength"), [(30, 40), (0.01, 50), (50, 0.01), (10, 10)])
def test_normal_stress_and_strength_follow_the_closed_form(stress, strength):
    chance = wear.sudden_chance(
        distribution_from("normal", mu=300, sigma=stress), distribution_from("normal", mu=500, sigma=strength)
    )
    assert chance == approx(stats.norm.sf(200 / math.hypot(stress, strength)), rel=1e-8, abs=0)


def test_weibull_stress_and_strength_of_one_shape_follow_the_closed_form():
    stress, strength = (distribution_from("weibull", shape=6, scale=scale) for scale in (100, 400))
    assert wear.sudden_chance(stress, strength) == approx(1 / (1 + 4**6))


@pytest.mark.parametrize(
    "make",
    [
        lambda: WearModel(-0.1, 1),
        lambda: WearModel(1, -1),
        lambda: WearModel(math.nan, 1),
        lambda: WearModel(1, 1, alpha=0),
        lambda: WearModel(1, 1, sudden=1),
        lambda: wear.from_step_chances([0.3, 0.2], 1),
        lambda: wear.deviation_density(TYRE, 0, [0]),
        lambda: reliability_at(TYRE, 0, [1]),
        lambda: reliability_at(TYRE, 7, [-1]),
        lambda: distribution_from("normal", mean=1),
    ],
)
def test_impossible_values_are_refused(make):
    with pytest.raises(InputError):
        make()
