import numpy as np
import pytest
from scipy import stats

from pipeline.stats.effect import Periods
from pipeline.stats.modification import Flying, _chance_of_so_few, own_levels


def test_aircraft_keep_only_the_differences_that_chance_does_not_explain():
    hours = np.full((4, 10), 100.0)
    assert own_levels(Flying(np.eye(4, 10) + 1, hours)).tolist() == [1] * 4
    # 10, 10, 10 and 50 events against 20 each: X² = 60, so the variance is 57 / 60.
    levels = own_levels(Flying(np.array([[1], [1], [1], [5]]) * np.ones(10), hours))
    assert levels == pytest.approx([10.5 / 20] * 3 + [48.5 / 20])


def test_the_control_is_a_binomial_test_on_the_periods_in_which_both_flew():
    chance = _chance_of_so_few(Periods([1, 2, 9], [100, 100, 400]), Periods([10, 12, 0], [300, 300, 0]))
    assert chance == pytest.approx(stats.binom.cdf(3, 25, 0.25))
