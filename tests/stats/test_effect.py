import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pipeline.errors import InputError
from pipeline.stats.effect import Periods, Verdict, judge_action, rate_ratio
from pipeline.stats.rates import Confidence

REFERENCE = 0.01


def months(*events, exposure=1000.0):
    return Periods(events, [exposure] * len(events))


QUIET, HIGH = months(*[9, 13, 7, 11, 6, 14] * 3), months(27, 31, 24)


def judged(after, before=HIGH, reference=REFERENCE, quiet=QUIET, **options):
    return judge_action(before, after, reference, quiet=quiet, **options)


def test_the_ratio_has_the_bounds_of_the_example_in_r():
    # R: poisson.test(c(11, 23), c(800, 3011))
    ratio = rate_ratio(23, 3011, 11, 800, confidence=Confidence(0.975, 0.975))
    assert (ratio.estimate, ratio.lower, ratio.upper) == pytest.approx((1.8, 0.792, 3.842), rel=5e-3)


@pytest.mark.parametrize(("before", "after"), [(1, 1), (30, 4), (2, 500)])
def test_each_bound_of_the_ratio_leaves_its_risk_in_the_binomial_tail(before, after):
    ratio = rate_ratio(before, 300, after, 700, confidence=Confidence(0.9, 0.99))
    low, high = (700 * bound / (700 * bound + 300) for bound in (ratio.lower, ratio.upper))
    assert stats.binom.sf(after - 1, before + after, low) == pytest.approx(0.1)
    assert stats.binom.cdf(after, before + after, high) == pytest.approx(0.01)


def test_no_event_after_gives_a_ratio_of_zero_with_an_upper_bound():
    ratio = rate_ratio(10, 1000, 0, 1000)
    assert (ratio.estimate, ratio.lower) == (0, 0)
    assert ratio.upper == pytest.approx(0.05**-0.1 - 1)  # all ten fall before: (1 + ratio)^-10 = 0.05


@pytest.mark.parametrize(
    ("after", "verdict"),
    [
        (months(10, 8, 12, 9), Verdict.EFFECTIVE),
        (months(26, 29), Verdict.NOT_EFFECTIVE),
        (months(14), Verdict.TOO_EARLY),
        (months(0, exposure=20), Verdict.TOO_EARLY),
        (months(), Verdict.TOO_EARLY),
    ],
)
def test_the_verdict_follows_the_periods_after(after, verdict):
    effect = judged(after)
    assert effect.verdict == verdict
    assert (effect.exposure_needed is not None) == (verdict == Verdict.TOO_EARLY)


def test_a_fall_that_stays_well_above_the_reference_is_not_effective():
    effect = judged(months(20, 22, 19, 21), before=months(80, 90))
    assert effect.verdict == Verdict.NOT_EFFECTIVE
    assert effect.ratio.upper < 0.5


def test_the_exposure_needed_is_what_it_takes_at_the_reference():
    needed = judged(months()).exposure_needed
    assert judged(months(*[10] * math.ceil(needed / 1000))).verdict == Verdict.EFFECTIVE
    assert judged(months(*[10] * (math.floor(needed / 1000) - 1))).verdict == Verdict.TOO_EARLY


def test_no_exposure_can_show_a_fall_from_a_rate_that_was_not_high():
    effect = judged(months(10, 10), before=months(12))
    assert (effect.verdict, effect.exposure_needed) == (Verdict.TOO_EARLY, None)


def test_a_noisy_series_needs_more_evidence():
    noisy = months(*[2, 22, 5, 17, 1, 13] * 3)
    assert judged(months(27)).verdict == Verdict.NOT_EFFECTIVE
    assert judged(months(27), quiet=noisy).verdict == Verdict.TOO_EARLY


def test_a_requirement_is_known_exactly_and_an_estimate_is_not():
    after, little = months(*[14] * 24), months(10, 10, 10)
    assert judged(after, quiet=little, required=True).verdict == Verdict.NOT_EFFECTIVE
    assert judged(after, quiet=little).verdict != Verdict.NOT_EFFECTIVE


@pytest.mark.parametrize("required", [False, True])
def test_a_reference_of_zero_can_be_met(required):
    options = {"before": months(6, 5), "reference": 0.0, "quiet": months(*[0] * 12), "required": required}
    assert judged(months(*[0] * 18), **options).verdict == Verdict.EFFECTIVE
    assert judged(months(5, 6), **options).verdict == Verdict.NOT_EFFECTIVE


def test_unknown_periods_are_left_out():
    assert judged(Periods([10, np.nan, 50, 9, 8], [1000, 1000, np.nan, 1000, 0])) == judged(months(10, 9))


def test_a_missing_reference_is_refused():
    with pytest.raises(InputError, match="reference"):
        judged(months(1), reference=np.nan)


def test_a_useless_action_on_a_series_picked_for_being_high_is_seldom_ever_effective():
    counts = np.random.default_rng(0).poisson(8 * np.r_[[1] * 18, [2] * 19], (600, 37))
    praised = [
        any(
            judged(months(*row[19:end]), months(row[18]), 0.008, months(*row[:18])).verdict
            == Verdict.EFFECTIVE
            for end in range(20, 38)
        )
        for row in counts[counts[:, 18] > 19]
    ]
    assert len(praised) > 80
    assert np.mean(praised) <= 0.05


counts = st.lists(st.integers(0, 5000), max_size=5)


@given(counts, counts, counts, st.sampled_from([0, 1e-9, 0.01, 3]), st.booleans())
def test_any_counts_give_a_verdict_that_agrees_with_its_figures(before, after, quiet, reference, required):
    effect = judged(months(*after), months(*before), reference, months(*quiet), required=required)
    assert effect.exposure_needed is None or 0 < effect.exposure_needed < math.inf
    assert effect.verdict != Verdict.EFFECTIVE or effect.ratio.upper < 1
    assert effect.verdict != Verdict.NOT_EFFECTIVE or sum(after) > reference * 1000 * len(after)
