"""Bounds on B-lives and survival. The figures were computed independently, by simulation and in SciPy."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from pipeline.stats import life
from pipeline.stats.life import fit_life, lives_from


def test_two_failures_give_the_exact_bound():
    assert life.b_lives(fit_life(lives_from([1200, 1300])), 10)[0].lower == approx(51.7, rel=1e-3)


def test_two_failures_among_many_survivors_give_skovgaards_bounds():
    fit = fit_life(lives_from([400, 900, 1000], [1, 1, 0], [1, 1, 200]))
    assert [each.lower for each in life.b_lives(fit, [10, 50])] == approx([1451, 2094], rel=1e-3)


def test_a_complete_normal_sample_gives_the_tolerance_factor_of_the_tables():
    ages = np.array([91.0, 95, 97, 99, 100, 101, 104, 105, 108, 112])
    b10 = life.b_lives(fit_life(lives_from(ages), "normal", confidence=0.9), 10)[0]
    assert b10.lower == approx(ages.mean() - 2.355 * ages.std(ddof=1), rel=1e-4)


def test_exponential_lives_give_the_chi_square_bounds():
    b10 = life.b_lives(fit_life(lives_from([100, 300, 800]), "exponential"), 10)[0]
    assert (b10.lower, b10.upper) == approx(
        -math.log(0.9) * 2400 / stats.chi2.ppf([0.975, 0.025], 6), rel=1e-4
    )


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "gamma"])
def test_the_bounds_on_survival_and_on_b_lives_agree(distribution):
    fit = fit_life(lives_from([120, 340, 500, 610, 700], [1, 1, 0, 1, 0], [1, 1, 6, 2, 9]), distribution)
    b10 = life.b_lives(fit, 10)[0]
    early, late = life.survival_at(fit, [b10.lower, b10.upper])
    assert (early.lower, late.upper) == approx((0.9, 0.9), abs=1e-3)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")
def test_failures_found_at_inspections_agree_with_scipy():
    after, before = [0, 500, 500, 1000], [500, 1000, 1000, 1500]
    lives = lives_from([*before, 1500], [1, 1, 1, 1, 0], after=[*after, 1500])
    data = stats.CensoredData(left=[500], right=[1500], interval=np.column_stack((after, before))[1:])
    sigma, _, scale = stats.lognorm.fit(data, floc=0)
    assert fit_life(lives, "lognormal").parameters == approx(
        {"mu": math.log(scale), "sigma": sigma}, rel=1e-3
    )
    assert fit_life(lives).parameters == approx({"shape": 1.74015, "scale": 1115.98}, rel=1e-5)


def test_units_inspected_once_give_the_shares_found_failed_where_those_rise():
    lives = lives_from([10, 10, 20, 20], [1, 0, 1, 0], [2, 8, 5, 5], after=[0, 10, 0, 20])
    assert life.kaplan_meier(lives).value[1:] == approx([0.8, 0.5], abs=1e-4)
