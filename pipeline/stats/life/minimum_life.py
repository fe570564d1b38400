"""The three-parameter Weibull, whose location is an age before which nothing fails.

Its likelihood always grows without end as the location nears the first failure with a shape below 1.
The estimate is therefore the highest local maximum short of that, and there may be none.
"""

import math

import numpy as np

from pipeline.errors import NoFitError
from pipeline.stats import power_law
from pipeline.stats.life.likelihood import weibull_ellipse
from pipeline.stats.life.lives import Lives
from pipeline.stats.life.region import Region

# Locations to try, as the log of the share of the first failure's age that lies beyond them.
_LOG_GAPS = np.log(np.concatenate((np.linspace(1, 0.2, 33), np.geomspace(0.2, 1e-8, 76)[1:])))


def most_likely_with_location(lives: Lives, reach: float) -> tuple[Region, float]:
    """The region, with the estimate as its first centre, and the log-likelihood there."""
    from scipy.optimize import brentq, minimize_scalar

    if lives.after is not None:
        raise NoFitError("No three-parameter fit is made to failures found at inspections. Use the Weibull.")
    failure_ages = np.unique(lives.time[lives.failed])
    if failure_ages.size < 3:
        raise NoFitError("No fit exists: three parameters need failures at three different ages or more.")

    def location(log_gap: float) -> float:
        return float(failure_ages[0] * (1 - math.exp(log_gap)))

    def law_at(log_gap: float) -> power_law.PowerLaw:
        return power_law.maximum(lives.profile(location(log_gap)))

    laws: list[power_law.PowerLaw] = []
    while len(laws) < _LOG_GAPS.size and (not laws or laws[-1].shape > 1):
        laws.append(law_at(_LOG_GAPS[len(laws)]))
    heights = [-math.inf, *(law.loglik for law in laws)]
    peaks = [i for i in range(len(laws) - 1) if heights[i] <= heights[i + 1] > heights[i + 2]]
    if not peaks:
        raise NoFitError(
            "No three-parameter fit exists: the likelihood grows without end as the location nears "
            "the first failure. Use the two-parameter Weibull."
        )
    peak = max(peaks, key=lambda i: laws[i].loglik)
    around = (_LOG_GAPS[peak + 1], _LOG_GAPS[max(peak - 1, 0)])
    refined = minimize_scalar(lambda gap: -law_at(gap).loglik, bounds=around, options={"xatol": 1e-8})
    best_gap = float(refined.x if -refined.fun > laws[peak].loglik else _LOG_GAPS[peak])
    best = law_at(best_gap)

    def slack(law: power_law.PowerLaw) -> float:
        return reach**2 - 2 * max(best.loglik - law.loglik, 0.0)

    tried = sorted([*zip(_LOG_GAPS, laws, strict=False), (best_gap, best)], key=lambda pair: pair[0])
    inside = [i for i, (_, law) in enumerate(tried) if slack(law) > 0]
    low, high = (
        brentq(lambda gap: slack(law_at(gap)), tried[last][0], tried[beyond][0])
        if 0 <= beyond < len(tried)
        else tried[last][0]
        for last, beyond in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1))
    )
    # Evenly in the location and in its log, since either end can hold the extreme of a figure.
    gaps = [best_gap, *np.linspace(low, high, 12), *np.log(np.linspace(math.exp(low), math.exp(high), 12))]
    region = tuple(
        weibull_ellipse("weibull3", law, math.sqrt(max(slack(law), 0.0)), location(gap))
        for gap, law in zip(gaps, map(law_at, gaps), strict=True)
    )
    return region, best.loglik
