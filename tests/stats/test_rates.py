import math

import numpy as np
import pytest
from scipy import integrate, stats

from pipeline.stats.rates import Confidence, contradicts, exposure_to_show, rate, rate_within
from pipeline.stats.tendency import score, tendency


# Reference values: 40-digit arithmetic on the paper's eq. 3, 4 and 8 to 10.
@pytest.mark.parametrize(
    ("events", "lower", "upper"),
    [(0, 5.129329e-5, 2.995732e-3), (1, 3.553615e-4, 4.743865e-3), (5, 2.613015e-3, 1.051303e-2)],
)
def test_bounds_match_the_reference_values(events, lower, upper):
    found = rate(events, 1000)
    assert (found.lower, found.upper) == pytest.approx((lower, upper), rel=1e-6)
    assert found.observed == events / 1000
    assert found.estimate == (events + 1) / 1000
    assert found.variance == pytest.approx((events + 1) / 1e6)


@pytest.mark.parametrize(
    ("events", "exposure", "prior", "lower", "upper"),
    [
        (0, 1000, (0, 0.001), 3.211628e-5, 9.175779e-4),
        (3, 1000, (0.002, 0.005), 2.158147e-3, 4.797359e-3),
        (0, 100_000, (0.001, 0.002), 1.000513e-3, 1.029957e-3),
        (500, 1000, (0.001, 0.002), 1.988029e-3, 1.999794e-3),
    ],
)
def test_a_prior_range_truncates_the_interval(events, exposure, prior, lower, upper):
    found = rate_within(events, exposure, *prior)
    assert (found.lower, found.upper) == pytest.approx((lower, upper), rel=5e-7)


def test_the_estimate_and_variance_under_a_prior_are_the_truncated_moments():
    density = stats.gamma(4, scale=1e-3).pdf
    mass, first, second = (
        integrate.quad(lambda x, k=k: x**k * density(x), 0.002, 0.005)[0] for k in range(3)
    )
    found = rate_within(3, 1000, 0.002, 0.005)
    assert found.estimate == pytest.approx(first / mass, rel=1e-9)
    assert found.variance == pytest.approx(second / mass - (first / mass) ** 2, rel=1e-7)


def test_a_prior_holds_where_the_distribution_function_underflows():
    # With no event the truncated law is an exponential that starts at the prior's lower end.
    found = rate_within(0, 1e9, 0.001, 0.002)
    assert (found.upper - 0.001) * 1e9 == pytest.approx(math.log(20), rel=1e-6)
    assert (found.estimate - 0.001) * 1e9 == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("events", [0, 1, 7, 300, 1_000_000])
def test_a_very_wide_prior_changes_nothing(events):
    plain, within = rate(events, 50), rate_within(events, 50, 0, 1e12)
    for name in ("estimate", "variance", "lower", "upper"):
        assert getattr(within, name) == pytest.approx(getattr(plain, name), rel=1e-7)


def test_each_bound_has_its_own_confidence():
    found = rate(0, 1000, Confidence(lower=0.8, upper=0.99))  # eq. 6 and 7
    assert (found.lower, found.upper) == pytest.approx((math.log(1 / 0.8) / 1000, math.log(100) / 1000))


def test_without_exposure_or_a_count_there_is_no_rate():
    for found in (rate([3, np.nan, 3], [0, 10, np.nan]), rate_within([3, np.nan, 3], [0, 10, np.nan], 0, 1)):
        assert np.isnan([found.observed, found.estimate, found.lower, found.upper]).all()


def test_only_a_surprising_count_contradicts_the_prior():
    assert contradicts([500, 0, 3, 0], [1000, 100_000, 1000, 1], 0.001, 0.002).tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize(
    ("reference", "w", "verdict"),
    [
        (0.001, 0.795821, "unfavourable"),
        (0.002, 0.922403, "unfavourable"),
        (0.005, 1, "none"),
        (0.012, 1.18822, "favourable"),
        (0.03, 2, "favourable"),
    ],
)
def test_w_matches_the_reference_values(reference, w, verdict):
    found = rate(5, 1000)
    scored = score(found.lower, found.upper, reference)
    assert scored == pytest.approx(w, abs=5e-6)
    assert tendency(float(scored)) == verdict


def test_w_stays_as_the_paper_defines_it_when_no_event_reads_as_unfavourable():
    found = rate(0, 10_000)
    assert score(found.lower, found.upper, 1e-6) == pytest.approx(0.985976, abs=1e-6)
    assert rate(0, exposure_to_show(1e-6)).upper == pytest.approx(1e-6)


def test_without_a_reference_there_is_no_tendency():
    assert tendency(float(score(1, 2, np.nan))) is None
