import numpy as np
from pytest import approx
from scipy import stats

from pipeline.stats.life import fit_life, kaplan_meier, lives_from, probability_plot, survival_curve


def test_kaplan_meier_and_its_bounds_agree_with_scipy():
    time, failed = np.array([3, 5, 5, 5, 8, 9, 12, 15.0]), np.array([1, 1, 1, 0, 0, 1, 1, 0]) == 1
    curve = kaplan_meier(lives_from(time, failed))
    other = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf
    bounds = other.confidence_interval(method="log-log")
    assert curve.value == approx(other.evaluate(curve.ages))
    assert curve.lower[1:] == approx(bounds.low.evaluate(curve.ages[1:]))
    assert curve.upper[1:] == approx(bounds.high.evaluate(curve.ages[1:]))


def test_a_unit_is_at_risk_only_after_its_entry():
    lives = lives_from([4, 6, 8, 9], [1, 1, 1, 0], entry=[0, 0, 4, 7])
    assert kaplan_meier(lives).value == approx([1, 1 / 2, 1 / 4, 1 / 8, 1 / 8])
    assert probability_plot(fit_life(lives)).shares == approx([1 / 4, 5 / 8, 13 / 16])


def test_the_probability_plot_has_the_papers_positions(ten_lives):
    plot = probability_plot(fit_life(ten_lives, method="rank"))
    assert plot.shares[[0, -1]] == approx([0.067307692, 0.932692308])  # Štec, figure 1
    assert plot.heights[[0, -1]] == approx([-2.663843085, 0.992688929])
    assert plot.line.value == approx(4.2525 * np.log(plot.line.ages) - 57.193, abs=1e-3)
    assert plot.tick_shares[[0, -1]] == approx([0.05, 0.99])


def test_many_failures_are_thinned_but_keep_their_extremes(simulated):
    lives = simulated(2, 20_000)
    plot = probability_plot(fit_life(lives))
    assert plot.ages.size <= 500
    assert (plot.ages[0], plot.ages[-1]) == (lives.time.min(), lives.time.max())


def test_the_survival_curve_falls_from_one_inside_its_band(ten_lives):
    curve = survival_curve(fit_life(ten_lives))
    assert curve.value == approx(stats.weibull_min.sf(curve.ages, 4.992285, scale=689_330), abs=1e-6)
    assert (curve.lower[1:] < curve.value[1:]).all() and (curve.value[1:] < curve.upper[1:]).all()
