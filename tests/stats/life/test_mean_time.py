from pytest import approx

from pipeline.stats.life import mean_time_between


def test_the_bounds_follow_the_chi_square_table():
    # χ²(0.95; 12) = 21.026 and χ²(0.05; 10) = 3.9403
    assert mean_time_between(5, 10_000) == approx((2000, 20_000 / 21.026, 20_000 / 3.9403), rel=1e-4)


def test_without_a_removal_there_is_only_a_lower_bound():
    assert mean_time_between(0, 10_000) == (None, approx(20_000 / 5.99146), None)
