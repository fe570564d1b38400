import statistics

import numpy as np
import pytest
from scipy import stats

from pipeline.stats.detection import ALERT, Rule
from tests.stats.detection.timelines import reasons, states, timeline

YEAR = [4, 7, 5, 9, 3, 6, 8, 5, 4, 10, 6, 5]


def limit_holds(past, rule, allowed, **options):
    """The count `allowed` raises nothing, and one more raises an alert."""
    at, above = (timeline([*past, count], rule, **options)[-1] for count in (allowed, allowed + 1))
    return at.state[0] != ALERT and above.state[0] == ALERT


@pytest.mark.parametrize(("reference", "state"), [(0.002613, "A"), (0.002614, ".")])
def test_w_alerts_when_the_lower_bound_passes_the_reference(reference, state):
    # Five events in 1,000 h: the 5% quantile of Gamma(6) is 2.613015.
    assert states(timeline([5], Rule("w"), reference=reference)) == state


@pytest.mark.parametrize("expected", [0.2, 3, 45, 20_000])
def test_the_level_of_w_is_the_highest_count_that_is_not_unfavourable(expected):
    counts = np.arange(expected + 500, dtype=int)
    allowed = counts[stats.gamma.ppf(0.05, counts + 1) <= expected].max()
    assert limit_holds([], Rule("w"), allowed, reference=expected / 1000)
    assert timeline([0], Rule("w"), reference=expected / 1000)[0].level[0] == pytest.approx(allowed / 1000)


def test_poisson_expects_the_plain_rate_of_the_last_twelve_periods():
    # 62 removals in 36,840 h, and 5,895 h now: 9.921 expected, and P(Y ≤ 15) = 0.954 is the first past 0.95.
    # The estimate (m + 1)/t would allow 16.
    past, options = [40] + [5] * 10 + [6] * 2, {"exposure": [3070] * 13 + [5895], "reference": 63 / 36840}
    assert limit_holds(past, Rule("poisson"), 15, **options)
    assert timeline([*past, 0], Rule("poisson"), **options)[-1].baseline[0] * 5895 == pytest.approx(
        9.921, 1e-4
    )


def test_poisson_allows_nine_where_five_are_expected():
    assert limit_holds([5] * 3, Rule("poisson"), 9)  # P(Y ≤ 8) = 0.932, P(Y ≤ 9) = 0.968


@pytest.mark.parametrize("confidence", [0.6, 0.95, 0.9999])
@pytest.mark.parametrize("expected", [0.01, 1, 37.5, 1e5])
def test_poisson_against_a_requirement_agrees_with_scipy(expected, confidence):
    rule, allowed = Rule("poisson", poisson_confidence=confidence), stats.poisson.ppf(confidence, expected)
    assert limit_holds([], rule, allowed, reference=expected / 1000, required=True)


@pytest.mark.parametrize("sigmas", [2, 3])
@pytest.mark.parametrize(("sample", "sd"), [(True, statistics.stdev), (False, statistics.pstdev)])
def test_sigma_is_the_mean_of_twelve_rates_plus_standard_deviations(sigmas, sample, sd):
    exposure, rule = [900, 1100, 1000, 1200] * 3, Rule("sigma", sigmas=sigmas, sample_sd=sample)
    rates = [m / t for m, t in zip(YEAR, exposure, strict=True)]
    limit, options = statistics.mean(rates) + sigmas * sd(rates), {"exposure": [1000, *exposure, 1000]}
    assert timeline([50, *YEAR, 0], rule, **options)[-1].level[0] == pytest.approx(limit)
    assert limit_holds([50, *YEAR], rule, int(limit * 1000), **options)


def test_the_three_period_rate_pools_events_over_exposure():
    past, exposure = [6, 5, *YEAR], [900, 1100, 1000, 1200, 700] * 3
    rates = [sum(past[i : i + 3]) / sum(exposure[i : i + 3]) for i in range(12)]
    limit = statistics.mean(rates) + 2 * statistics.stdev(rates)
    allowed = int(limit * sum(exposure[-3:])) - sum(past[-2:])
    assert limit_holds(past, Rule("sigma", three_period=True), allowed, exposure=exposure)


def test_sigma_puts_a_requirement_in_the_place_of_the_mean():
    verdict = timeline([*YEAR, 7], Rule("sigma"), reference=0.002, required=True)[-1]
    assert verdict.level[0] == pytest.approx(0.002 + 2 * statistics.stdev(YEAR) / 1000)
    assert reasons([verdict]) == ["above_requirement"]


def test_a_constant_rate_does_not_exceed_its_own_mean():
    assert "A" not in states(timeline([7] * 20, Rule("sigma"), exposure=333.3))


@pytest.mark.parametrize("name", ["sigma", "poisson"])
def test_two_periods_are_too_few_for_a_limit(name):
    assert reasons(timeline([10, 10, 90], Rule(name)))[-1] == "short_history"


@pytest.mark.parametrize(
    ("name", "reason"),
    [("w", "above_reference"), ("sigma", "above_sigma_limit"), ("poisson", "above_poisson_limit")],
)
def test_a_classic_alert_ends_with_the_first_period_under_its_limit(name, reason):
    assert reasons(timeline([*YEAR, 40, 6], Rule(name)))[-2:] == [reason, "recovered"]
