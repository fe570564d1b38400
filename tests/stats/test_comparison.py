import numpy as np
from pytest import approx
from scipy import stats

from pipeline.stats.comparison import dispersion, funnel_limits, has_grown, stands_out, surprise


def test_surprise_is_the_signed_likelihood_ratio_statistic():
    ratio = 2 * (stats.poisson.logpmf(31, 31) - stats.poisson.logpmf(31, 13))
    assert surprise([31, 0], [13, 4]) == approx([ratio, -8])


def test_a_member_stands_out_by_the_binomial_tail_times_the_members():
    events = np.arange(20)
    assert (stands_out(events, 40, 0.1) == (stats.binom.sf(events - 1, 40, 0.1) * 20 < 0.02)).all()


def test_a_share_has_grown_by_fishers_exact_test():
    tables = [[[m, 40 - m], [15, 85]] for m in range(41)]
    fisher = [stats.fisher_exact(table, alternative="greater").pvalue * 2 < 0.02 for table in tables]
    assert [has_grown(*table)[0] for table in tables] == fisher


def test_funnel_limits_are_passed_exactly_when_the_binomial_test_rejects():
    counts = np.arange(301)
    for share in (0.002, 0.05, 0.5, 0.9):
        low, high = funnel_limits(300, share, 0.001)
        above = (stats.binom.sf(counts - 1, 300, share) < 0.001) & (counts > 1)
        assert ((counts > high) == above).all()
        assert ((counts < low) == (stats.binom.cdf(counts, 300, share) < 0.001)).all()


def test_dispersion_is_pearsons_for_a_full_table_and_ignores_a_members_own_level():
    events = np.array([[10.0, 40, 12], [55, 20, 61], [30, 33, 9]])
    test = stats.chi2_contingency(events)
    assert dispersion(events, np.ones((3, 3))) == approx(test.statistic / test.dof)
    assert dispersion(np.outer([1.0, 9], [10, 30, 20]), np.ones((2, 3))) == 1
