import numpy as np
import pytest
from pytest import approx
from scipy import stats

from pipeline.errors import InputError
from pipeline.stats.life import expected_removals, fit_life


@pytest.mark.parametrize("usage", [1, 500, 30_000])
def test_a_constant_hazard_gives_a_poisson_count_whatever_the_ages(simulated, usage):
    fit = fit_life(simulated(1, 1_000_000), "exponential")
    removals = expected_removals(fit, [0, 100, 9000], usage)
    expected = np.array([fit.parameters["rate"], *fit.bounds["rate"]]) * 3 * usage
    assert (removals.expected, removals.lower, removals.upper) == approx(expected, rel=1e-3)
    assert (removals.fewest, removals.most) == approx(stats.poisson.interval(0.95, expected[0]), abs=0.5)


@pytest.mark.parametrize("true_shape", [0.6, 4])
def test_replacements_fail_too_as_a_simulation_shows(simulated, true_shape):
    fit = fit_life(simulated(true_shape, 200_000))
    shape, scale = fit.parameters.values()
    ages, usage = np.linspace(0, 1500, 20), np.linspace(2500, 100, 20)
    random = np.random.default_rng(2)
    used = scale * ((ages / scale) ** shape + random.exponential(size=(20_000, 20))) ** (1 / shape) - ages
    own_failures, counts = (used <= usage).mean(axis=0), np.zeros(20_000)
    while (used <= usage).any():
        counts += (used <= usage).sum(axis=1)
        used += scale * random.weibull(shape, used.shape)
    removals = expected_removals(fit, ages, usage)
    assert removals.expected == approx(counts.mean(), rel=0.01)
    assert removals.chances == approx(own_failures, abs=0.015)
    assert (removals.fewest, removals.most) == approx(np.quantile(counts, [0.025, 0.975]), abs=1)


def test_no_units_or_no_usage_mean_no_removals(ten_lives):
    for name in ("weibull", "weibull3"):
        fit = fit_life(ten_lives, name)
        assert expected_removals(fit, [], 100).most == expected_removals(fit, [5e5], 0).upper == 0


def test_a_unit_far_older_than_any_seen_fails_and_is_marked_as_extrapolation(ten_lives):
    removals = expected_removals(fit_life(ten_lives), [1e8], 1000)
    assert (removals.expected, removals.most, removals.extrapolated) == (approx(1), 1, True)


def test_negative_usage_is_refused(ten_lives):
    with pytest.raises(InputError, match="usage"):
        expected_removals(fit_life(ten_lives), [1], -5)
