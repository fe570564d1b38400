"""The verdict on a task's interval, and the rise of an engine's oil consumption."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.maintenance import caught, false_findings, told_extend
from pipeline.stats.intervals import chance_of_rise, judge


@pytest.mark.parametrize(
    ("counted", "significant", "mean_yield", "bounds", "verdict"),
    [
        (120, 0, 0.95, (0, 0.024655, 0.049070), "extend"),
        (250, 3, 0.92, (0.003279, 0.030721, 0.066899), "extend"),
        (40, 0, 0.95, (0, 0.072158, 0.140104), "too_few"),
        (60, 14, 0.95, (0.146929, 0.340482, 0.567824), "shorten"),
    ],
)
def test_the_bounds_are_the_beta_quantiles(counted, significant, mean_yield, bounds, verdict):
    found = judge(np.full(counted, mean_yield), significant, 1.2, 0.1)
    assert (found.lower, found.upper, found.upper_extended) == pytest.approx(bounds, abs=1e-6)
    assert found.upper == pytest.approx(stats.beta.ppf(0.95, significant + 1, counted - significant))
    assert found.verdict == verdict


@pytest.mark.parametrize(
    ("yields", "significant", "more", "verdict"),
    [
        ([0.95] * 60, 14, {"restricted": True}, "shorten"),
        ([0.95] * 120, 0, {"restricted": True, "alert": True}, "restricted"),
        ([0.95] * 120, 0, {"alert": True}, "keep"),
        ([0.95] * 100, 6, {}, "keep"),
        ([0.85] * 900, 0, {}, "too_few"),
        ([], 0, {}, "too_few"),
    ],
)
def test_the_first_verdict_that_applies(yields, significant, more, verdict):
    assert judge(np.array(yields), significant, 1.2, 0.1, **more).verdict == verdict


@pytest.mark.parametrize(
    ("yields", "significant"), [([], 0), ([0.95] * 40, 0), ([0.95] * 50, 2), ([0.85] * 900, 0)]
)
def test_so_many_more_results_would_do_and_no_fewer(yields, significant):
    more = judge(np.array(yields), significant, 1.2, 0.1).more_needed
    verdicts = [judge(np.array(yields + [1] * n), significant, 1.2, 0.1).verdict for n in (more - 1, more)]
    assert verdicts == ["too_few", "extend"]


def test_the_chance_of_a_rise_is_fishers():
    assert chance_of_rise((2, 120), (4, 30)) == pytest.approx(
        stats.fisher_exact([[4, 26], [2, 118]], "greater")[1]
    )


def test_a_task_that_is_just_unacceptable_is_seldom_extended():
    assert told_extend(np.random.default_rng(1), power=3, results=400, yields=(0.5, 1), tasks=300) <= 0.05


@pytest.mark.slow
def test_doublings_are_caught_and_sound_engines_left_alone():
    random = np.random.default_rng(1)
    assert caught(random, engines=100, days=10) >= 0.9
    assert false_findings(random, engines=100) <= 0.05
