import math

import pandas as pd
import pytest
from scipy import optimize

from pipeline.errors import InputError, NoFitError
from pipeline.stats.growth import fit_growth


@pytest.mark.parametrize(
    ("name", "u", "beta", "trend"),
    [("proschan_aircon", 1.094743, 1.204946, "no conclusion"), ("halfbeak", 7.595954, 2.760310, "worsening")],
)
def test_public_records_give_the_values_computed_independently(public_data, name, u, beta, trend):
    table = pd.read_csv(public_data / "life" / f"{name}.csv")
    growth = fit_growth(table.unit, table.time, table.event)
    assert (growth.laplace_u, growth.beta) == pytest.approx((u, beta), abs=1e-6)
    assert growth.trend == trend


def test_one_unit_follows_the_closed_forms():
    times = [10, 25, 70, 180]
    growth = fit_growth(None, [*times, 400], [1, 1, 1, 1, 0])
    beta = 4 / sum(math.log(400 / t) for t in times)
    u = (sum(times) - 800) / math.sqrt(4 * 400**2 / 12)
    assert (growth.beta, growth.lambda_) == pytest.approx((beta, 4 / 400**beta))
    assert (growth.laplace_u, growth.laplace_p) == pytest.approx((u, math.erfc(abs(u) / math.sqrt(2))))
    assert growth.beta_bounds == pytest.approx((beta / math.exp(0.979982), beta * math.exp(0.979982)))
    # 2n·beta/estimate is exactly chi-square with 2n degrees of freedom; its quantiles are from tables.
    assert growth.exact_bounds == pytest.approx((beta * 2.180 / 8, beta * 17.535 / 8), rel=5e-4)


def test_a_unit_without_an_end_stops_at_its_last_failure_which_laplace_leaves_out():
    growth = fit_growth(None, [30, 50, 70, 85, 100])
    assert growth.laplace_u == pytest.approx((235 - 200) / math.sqrt(4 * 100**2 / 12))
    assert growth.beta == pytest.approx(5 / sum(math.log(100 / t) for t in (30, 50, 70, 85)))
    exact = (growth.beta * 2.180 / 10, growth.beta * 17.535 / 10)  # now 2n − 2 degrees of freedom
    assert growth.exact_bounds == pytest.approx(exact, rel=5e-4)


def test_units_with_unequal_ends_pool_and_one_without_failures_counts():
    growth = fit_growth(list("aaabbc"), [20, 90, 100, 150, 300, 50], [1, 1, 0, 1, 0, 0])
    ends = (100, 300, 50)

    def score(b):
        weighted = sum(t**b * math.log(t) for t in ends) / sum(t**b for t in ends)
        return 3 / b + math.log(20 * 90 * 150) - 3 * weighted

    assert growth.beta == pytest.approx(optimize.brentq(score, 0.1, 10))
    assert growth.observed == pytest.approx([1 / 3, 1 / 3 + 1 / 2, 1 / 3 + 1 / 2 + 1])
    assert growth.fitted == pytest.approx(growth.lambda_ * growth.ages**growth.beta)


def test_laplace_is_unknown_when_every_failure_ends_its_record():
    growth = fit_growth(["a", "b"], [10, 30])
    assert (growth.laplace_u, growth.laplace_p, growth.trend) == (None, None, "no conclusion")


@pytest.mark.parametrize(("time", "event"), [([100], [0]), ([100], [1]), ([], [])])
def test_there_is_no_fit_without_a_failure_before_the_end(time, event):
    with pytest.raises(NoFitError):
        fit_growth(None, time, event)


@pytest.mark.parametrize(("time", "event"), [([5, 0], [1, 1]), ([50, 40], [1, 0]), ([5, 9], [1, 2])])
def test_a_bad_row_is_refused_by_its_number(time, event):
    with pytest.raises(InputError, match="Row 8"):
        fit_growth(None, time, event, rows=[7, 8])


def test_a_count_stands_for_so_many_rows():
    counted = fit_growth(None, [10, 70, 180, 400], [1, 1, 1, 0], count=[1, 3, 2, 1])
    listed = fit_growth(None, [10, 70, 70, 70, 180, 180, 400], [1] * 6 + [0])
    names = ("failures", "laplace_u", "robust_u", "beta", "lambda_")
    assert [getattr(counted, name) for name in names] == pytest.approx(
        [getattr(listed, name) for name in names]
    )


def test_with_late_entry_laplace_takes_the_window_observed():
    growth = fit_growth(None, [5100, 5350, 5600, 5850, 6000], [1, 1, 1, 1, 0], entry=5000)
    assert growth.laplace_u == pytest.approx((21_900 - 4 * 5500) / math.sqrt(4 * 1000**2 / 12))
    assert growth.trend == "no conclusion"


def test_clusters_are_no_trend_but_a_steady_fall_is():
    clustered = fit_growth(None, [150, 400, *range(700, 706), *range(900, 908), 1000], [1] * 16 + [0])
    assert clustered.laplace_p < 0.01 < 0.05 < clustered.robust_p and "clusters" in clustered.sentence
    assert fit_growth(None, [n**2 for n in range(1, 61)]).trend == "improving"
