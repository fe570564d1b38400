"""Replacement ages, spares, guarantees and groups, against SciPy's integrals and distributions."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from pipeline.stats import life

WEARING = life.distribution_from("weibull", shape=3, scale=1000)


def test_the_cheapest_age_with_what_it_avoids_and_wastes():
    policy, true = life.cheapest_policy(WEARING, 5), stats.weibull_min(3, scale=1000)
    assert policy.age == approx(502.6, abs=0.05)
    flown = integrate.quad(true.sf, 0, policy.age)[0]
    assert policy.avoided == approx(1 - true.cdf(policy.age) / flown * true.mean())
    assert policy.wasted == approx(true.expect(lb=policy.age, conditional=True) - policy.age)
    assert life.policy_at_risk(WEARING, 0.05).age == approx(true.ppf(0.05))


@pytest.mark.parametrize(("shape", "ratio"), [(1, 100), (0.7, 100), (3, 1), (1.05, 2)])
def test_where_no_age_pays_none_is_given(shape, ratio):
    model = life.distribution_from("weibull", shape=shape, scale=1000)
    assert life.cheapest_policy(model, ratio) is None
    assert shape > 1 or life.policy_at_risk(model, 0.1) is None


@pytest.mark.parametrize(("removals", "confidence"), [(0, 0.95), (7, 0.9), (300, 0.99)])
def test_spares_at_a_constant_rate_are_a_negative_binomial_quantile(removals, confidence):
    spares = life.spares_for(life.steady_demand(removals, 12_000, 2000), confidence)
    assert spares == stats.nbinom.ppf(confidence, removals + 1, 12 / 14)


@pytest.mark.parametrize(
    ("removals", "standing"), [(4, "met"), (5, "too early"), (15, "too early"), (16, "missed")]
)
def test_a_guarantee_is_decided_where_the_poisson_tail_is_below_five_percent(removals, standing):
    found = life.against_guarantee(removals, 50_000, 5000)
    assert (found.standing, found.excess) == (standing, max(removals - 10, 0))
    tail = min(stats.poisson.cdf(removals, 10), stats.poisson.sf(removals - 1, 10))
    assert (tail < 0.05) == (standing != "too early")


def test_exponential_groups_give_the_closed_forms():
    lives = life.lives_from([100, 900, 100, 900], [1, 0, 1, 0], [60, 100, 30, 100])
    worse, rest = (lives.only(np.arange(4) // 2 == group) for group in (0, 1))
    deviance = 2 * (60 * math.log(60 / 96e3) + 30 * math.log(30 / 93e3) - 90 * math.log(90 / 189e3))
    test = life.compare_groups(lives, [worse, rest], "exponential")
    assert (test.freedom, test.statistic) == (1, approx(deviance, rel=0.01))
    excess = life.excess_of(life.fit_life(lives, "exponential").model, lives, worse)
    assert (excess.expected, excess.p) == approx((30 * 96 / 93, stats.binom.sf(59, 90, 96 / 189)))
