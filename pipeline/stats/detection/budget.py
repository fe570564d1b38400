"""From false findings a year for a fleet to a ceiling for each of its series."""

import numpy as np

from pipeline.stats.arrays import Bools, Floats, Ints

# Of a fleet's budget, this much is kept for its parts, and the rest is for its series. The parts' share is
# for their removal rates, and for verdicts on how they age.
PARTS_SHARE, REMOVALS_SHARE = 0.28, 0.2
# Symptoms have this much of what the rule for series was measured to leave unused.
SYMPTOMS_SHARE = 0.12
# Reviews see much the same lives again. While these double in a year, its reviews count as so many looks.
_LOOKS_A_YEAR = 3
# A chapter with fewer events a period than this can seldom show a doubling, and gets a smaller share. The
# least share still lets it show a burst.
_BUSY, _LEAST_SHARE = 1.5, 0.15
# A fleet of few series could afford a ceiling at which a lone series alerts on very little. At the default
# budget this holds it to 5 per 1,000.
_HIGHEST_PER_FINDING, _HIGHEST = 5 / 0.36, 100
# The findings that result from a ceiling of one alert. Set by simulation; benchmarks/airline.py measures it.
_USED = 0.81


def ceilings(
    per_year: float, periods: int, fleet: Ints, weight: Floats, usual: Floats, detailed: Bools | bool = False
) -> Floats:
    """False alerts per 1,000 periods for each row, if its weight were 1.

    `periods` make a year, `usual` is a series' mean count, and `weight` its claim on its fleet's budget.
    A series that is not `detailed`, such as all of a fleet's incidents, keeps a whole share however rare.
    """
    share = np.minimum(np.nan_to_num(usual) / _BUSY, 1)
    claims = np.bincount(fleet, weight * share)[fleet]
    spread = 1000 * per_year / (periods * _USED * np.maximum(claims, 1e-9))
    spread *= np.where(detailed, np.maximum(share, _LEAST_SHARE), 1)
    return np.asarray(np.minimum(spread.round(6), min(_HIGHEST_PER_FINDING * per_year, _HIGHEST)))


def pattern_confidence(per_year: float, parts: int) -> float:
    """What a verdict of wear-out or early failure needs, on a fleet whose lives are followed for `parts`."""
    level = per_year * (PARTS_SHARE - REMOVALS_SHARE) / (_LOOKS_A_YEAR * parts)
    return max(1 - level, 0.95)
