import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from pipeline.errors import InputError
from pipeline.stats import life
from pipeline.stats.life import NoLifeFitError, fit_life, lives_from
from pipeline.stats.life.ranks import median_ranks

# Values without another source named were computed independently, in 40-digit arithmetic, SciPy or R.


def values(fit):
    return tuple(fit.parameters.values())


def test_rank_regression_gives_the_papers_line_and_table(ten_lives):
    fit = fit_life(ten_lives, method="rank")
    assert values(fit) == approx((4.252482, 693_380.3), rel=2e-7)
    assert [each.value for each in life.survival_at(fit, [0, 3e5, 5e5])] == approx(
        [1, 0.9720, 0.7796], abs=5e-5
    )


def test_maximum_likelihood_of_the_papers_lives(ten_lives):
    assert values(fit_life(ten_lives)) == approx((4.992285, 689_330.0), rel=2e-7)


@pytest.mark.parametrize(
    ("time", "event", "count", "expected", "tolerance"),
    [
        ([12, 31, 44, 50], [1, 1, 1, 0], [1, 1, 1, 5000], (1.475887, 7621.6), 1e-5),
        ([500, 300, 450, 700, 850], [1, 0, 0, 0, 0], 1, (2.916, 1075), 5e-4),
        ([250, 400], [1, 0], [4, 10], (2.403, 616.1), 3e-4),
        ([0.2, 1.5, 7, 30, 210, 2000], [1] * 5 + [0], [1] * 5 + [3000], (0.175448, 1.3718e19), 5e-5),
    ],
)
def test_the_hard_cases_fit(time, event, count, expected, tolerance):
    lives = lives_from(time, event, count)
    assert values(fit_life(lives)) == approx(expected, rel=tolerance)
    for name in ("normal", "lognormal", "gamma"):
        assert fit_life(lives, name).loglik < 0


def test_the_bearing_cage(public_lives):
    lives = public_lives("bearing_cage")
    fit = fit_life(lives)
    assert (*values(fit), fit.loglik) == approx((2.035319, 11_792.18, -76.4369), rel=1e-6)
    assert fit.bounds["shape"] == approx((1.0721, 3.8639), abs=1e-4)
    assert life.b_lives(fit, 10)[0].value == approx(3903.1, abs=0.05)
    assert values(fit_life(lives, method="rank")) == approx((1.982178, 9603.08), rel=1e-6)
    assert values(fit_life(lives, "lognormal")) == approx((10.754053, 1.554268), rel=1e-6)
    pattern = life.failure_pattern(lives)
    assert pattern.finding == "wear-out" and "evidence is thin" in pattern.sentence


def test_the_bleed_system(public_lives):
    fit = fit_life(public_lives("bleed_system"))
    assert (*values(fit), fit.loglik) == approx((1.316610, 37_789.99, -238.6605), rel=1e-6)


def test_the_transformers_with_late_entry(public_lives):
    lives = public_lives("relife_power_transformer")
    fit = fit_life(lives)
    assert (*values(fit), fit.loglik) == approx((3.465972, 81.4432, -1698.2428), rel=1e-6)
    assert values(fit_life(lives, "gamma"))[:2] == approx((5.35711, 0.0662282), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "peer", "fixed"),
    [
        ("weibull", stats.weibull_min, {"floc": 0}),
        ("exponential", stats.expon, {"floc": 0}),
        ("normal", stats.norm, {}),
        ("lognormal", stats.lognorm, {"floc": 0}),
        ("gamma", stats.gamma, {"floc": 0}),
    ],
)
def test_each_distribution_agrees_with_scipy_on_suspended_lives(simulated, name, peer, fixed):
    lives = simulated(2.5, 60, until=1100)
    other = peer(*peer.fit(stats.CensoredData.right_censored(lives.time, ~lives.failed), **fixed))
    fit, ages = fit_life(lives, name), np.array([200.0, 900.0, 1500.0])
    loglik = other.logpdf(lives.time[lives.failed]).sum() + other.logsf(lives.time[~lives.failed]).sum()
    assert fit.loglik == approx(loglik)
    assert [each.value for each in life.survival_at(fit, ages)] == approx(other.sf(ages), rel=1e-3)
    assert [each.value for each in life.hazard_at(fit, ages)] == approx(
        other.pdf(ages) / other.sf(ages), rel=1e-3
    )
    assert [each.value for each in life.b_lives(fit, [10, 90])] == approx(other.ppf([0.1, 0.9]), rel=1e-3)


def test_normal_bounds_follow_the_closed_form(ten_lives):
    fit, mean, spread = fit_life(ten_lives, "normal"), ten_lives.time.mean(), ten_lives.time.std()
    sides = np.array([-1.959964, 1.959964])
    assert fit.bounds["mu"] == approx(mean + sides * spread / math.sqrt(10), rel=1e-4)
    assert fit.bounds["sigma"] == approx(spread * np.exp(sides / math.sqrt(20)), rel=1e-4)


def test_weibull_bounds_agree_with_the_numerical_curvature_of_scipys_likelihood(ten_lives):
    fit = fit_life(ten_lives)
    best, moves = np.log(values(fit)), np.eye(2) * 1e-4

    def cost(logs):
        return stats.weibull_min.nnlf((np.exp(logs[0]), 0, np.exp(logs[1])), ten_lives.time)

    curvature = [
        [cost(best + a + b) - cost(best + a - b) - cost(best - a + b) + cost(best - a - b) for b in moves]
        for a in moves
    ]
    factors = np.exp(1.959964 * np.sqrt(np.diag(np.linalg.inv(np.array(curvature) / 4e-8))))
    for name, value, factor in zip(("shape", "scale"), values(fit), factors, strict=True):
        assert fit.bounds[name] == approx((value / factor, value * factor), rel=1e-5)


def test_three_parameters_agree_with_scipy_and_win_the_comparison(simulated):
    lives = simulated(2.0, 300, location=3000)
    shape, location, scale = stats.weibull_min.fit(lives.time, 2, loc=2900, scale=1000)
    ranking = life.compare_distributions(lives)
    fit = ranking[0].fit
    assert values(fit) == approx((shape, scale, location), rel=1e-4)
    assert fit.bounds["location"][0] < location < fit.bounds["location"][1] <= lives.time.min()
    assert fit.aicc == approx(-2 * fit.loglik + 6 + 24 / 296)
    assert sum(each.weight for each in ranking) == approx(1)
    assert life.survival_at(fit, 1000)[0].lower == 1


def test_an_unbounded_likelihood_is_not_passed_off_as_a_three_parameter_fit(simulated):
    lives = simulated(0.7, 40)
    with pytest.raises(NoLifeFitError, match="grows without end"):
        fit_life(lives, "weibull3")
    assert "grows without end" in life.compare_distributions(lives)[-1].reason


@pytest.mark.parametrize("method", ["mle", "rank"])
@pytest.mark.parametrize(
    ("time", "event", "reason"),
    [
        ([100, 200], 0, "no unit has failed"),
        ([7, 7, 7], 1, "greatest age"),
        ([1, 2, 9], [0, 0, 1], "greatest"),
    ],
)
def test_where_no_fit_exists_the_reason_comes_with_a_lower_bound(time, event, reason, method):
    with pytest.raises(NoLifeFitError, match=f"{reason}.*lower bound") as caught:
        fit_life(lives_from(time, event), method=method)
    assert [bound.shape for bound in caught.value.bounds] == [1, 2, 3]


def test_the_bound_for_an_assumed_shape_follows_the_chi_square_table():
    assert life.life_at_least(lives_from([300, 400], 0), 2).scale == approx(500 / math.sqrt(5.99146 / 2))
    bound = life.life_at_least(lives_from([300, 400], [0, 1], entry=[100, 0]), 1, 0.9)
    assert (bound.scale, bound.b10) == approx((600 / 3.88972, 600 / 3.88972 * 0.1053605))


@pytest.mark.parametrize("name", ["weibull", "normal", "lognormal", "gamma"])
def test_late_entry_with_a_tail_heavier_than_the_distribution_allows_has_no_fit(name):
    with pytest.raises(NoLifeFitError):
        fit_life(lives_from([101, 102, 103, 105, 110, 5000], entry=100), name)


@pytest.mark.parametrize(
    "columns",
    [
        {"time": [5, 0]},
        {"time": [5, -1], "event": 0},
        {"time": [5, None]},
        {"time": [5, math.inf]},
        {"time": [5, 6], "event": [1, 2]},
        {"time": [5, 6], "count": [1, 0.5]},
        {"time": [5, 6], "entry": [0, 6]},
    ],
)
def test_a_bad_value_is_refused_by_its_row(columns):
    with pytest.raises(InputError, match="Row 3:"):
        lives_from(**columns, rows=[2, 3])


def test_a_suspension_at_zero_is_harmless():
    for method in life.METHODS:
        plain = fit_life(lives_from([3, 5, 9]), method=method)
        assert values(fit_life(lives_from([0, 3, 5, 9], [0, 1, 1, 1]), method=method)) == values(plain)


def test_johnsons_ranks_put_failures_first_in_a_tie():
    _, shares, _ = median_ranks(lives_from([10, 20, 20, 30, 40], [0, 0, 1, 1, 1]))
    assert shares * 5.4 + 0.3 == approx([1.2, 2.8, 4.4])  # by hand: steps of 6/5, then 4.8/3


def test_counts_in_billions_are_ranked_without_a_row_each():
    small, huge = (fit_life(lives_from([1, 2, 3, 4], [1, 1, 1, 0], n), method="rank") for n in (1e5, 1e11))
    assert values(huge) == approx(values(small), rel=1e-4)


def test_rank_regression_refuses_what_it_cannot_do():
    with pytest.raises(InputError, match="late entry"):
        fit_life(lives_from([5, 6, 7], entry=1), method="rank")
    with pytest.raises(NoLifeFitError, match="two different ages"):
        fit_life(lives_from([250, 400], [1, 0], [4, 10]), method="rank")


@pytest.mark.parametrize("name", ["weibull", "exponential", "normal", "lognormal"])
def test_ranks_recover_a_distribution_from_its_own_quantiles(ten_lives, name):
    model = fit_life(ten_lives, name).model
    ages = model.age_at(np.log1p(-(np.arange(1, 11) - 0.3) / 10.4))
    assert fit_life(lives_from(ages), name, "rank").parameters == approx(model.parameters())


@pytest.mark.parametrize(
    ("shape", "finding"), [(3, "wear-out"), (0.5, "early failure"), (1, "no conclusion")]
)
def test_the_shape_is_put_in_words(simulated, shape, finding):
    assert life.failure_pattern(simulated(shape, 80)).finding == finding


def test_two_close_failures_are_not_called_wear_out_though_their_bounds_say_so():
    pattern = life.failure_pattern(lives_from([600, 1000]))
    assert pattern.bounds[0] > 1 > pattern.small_sample_bounds[0]
    assert pattern.finding == "no conclusion"


rows = st.tuples(
    st.floats(1e-3, 1e7), st.booleans(), st.integers(1, 5000), st.sampled_from([0, 0, 0.3, 0.99])
)


@settings(max_examples=12)
@given(st.lists(rows, min_size=1, max_size=8))
def test_any_lives_give_ordered_finite_figures_or_a_reason(table):
    time, event, count, part = np.array(table, dtype=float).T
    lives = lives_from(time, event, count, time * part)
    for candidate in life.compare_distributions(lives):
        fit = candidate.fit
        if fit is None:
            assert candidate.reason
            continue
        figures = [*life.survival_at(fit, [0, *time]), *life.hazard_at(fit, [0, *time]), *life.b_lives(fit)]
        json.dumps([fit.parameters, fit.bounds, fit.loglik, *map(asdict, figures)], allow_nan=False)
        assert all(f.lower <= f.value <= f.upper for f in figures if None not in (f.lower, f.value, f.upper))
        assert np.isfinite(life.probability_plot(fit).heights).all()
        if fit.distribution == "weibull":
            lower, upper = life.failure_pattern(lives).small_sample_bounds
            assert lower <= upper


def test_very_many_lives_solve_the_likelihood_equation():
    ages = np.random.default_rng(0).weibull(0.7, 60_000)
    shape = fit_life(lives_from(ages)).parameters["shape"]
    assert np.average(np.log(ages), weights=ages**shape) - np.log(ages).mean() == approx(1 / shape, rel=1e-8)
