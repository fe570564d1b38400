import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pipeline.errors import InputError
from pipeline.stats.survival import share_surviving


@pytest.mark.parametrize(
    ("failed", "confidence", "method", "lower", "upper"),
    [
        (20, 0.95, "exact", 0.858011, 0.932739),  # Clopper-Pearson, computed independently
        (0, 0.95, "exact", 0.985133, 1),
        (20, 0.95, "chi-square", 0.857909, 0.932590),  # Rehman's first example, unrounded
        (0, 0.95, "chi-square", 0.985133, 1),
    ],
)
def test_the_papers_200_units_have_the_known_bounds(failed, confidence, method, lower, upper):
    share = share_surviving(200, failed, confidence, method)
    assert (share.estimate, share.lower, share.upper) == pytest.approx(
        (1 - failed / 200, lower, upper), abs=6e-7
    )


def test_the_papers_factors_come_out_and_its_bound_without_failures_is_the_one_for_90_percent():
    share = share_surviving(200, 20, method="chi-square")
    assert (0.1 / (1 - share.upper), 0.1 / (1 - share.lower)) == pytest.approx((1.49, 0.7), abs=0.01)
    assert 200 * (1 - share_surviving(200, 0, 0.90).lower) == pytest.approx(2.29, abs=0.005)
    assert 200 * (1 - share_surviving(200, 0, 0.95).lower) == pytest.approx(2.97, abs=0.005)


@given(st.integers(1, 5000), st.floats(0, 1))
def test_exact_bounds_agree_with_scipy_and_both_forms_hold_the_estimate(units, part):
    failed = round(units * part)
    exact, paper = share_surviving(units, failed), share_surviving(units, failed, method="chi-square")
    expected = stats.binomtest(units - failed, units).proportion_ci(0.9)
    assert (exact.lower, exact.upper) == pytest.approx(tuple(expected), abs=1e-9)
    assert 0 <= paper.lower <= paper.estimate <= paper.upper <= 1


@pytest.mark.parametrize(
    "arguments",
    [(0, 0), (10, 11), (10, -1), (10.5, 1), (10, 1, 95), (10, 1, float("nan")), (10, 1, 0.9, "x")],
)
def test_impossible_values_are_refused(arguments):
    with pytest.raises(InputError):
        share_surviving(*arguments)
