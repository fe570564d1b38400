"""From false findings a year for a fleet to a ceiling for each of its series."""

import numpy as np

from pipeline.stats.arrays import Floats, Ints

# Of a fleet's budget, this much is kept for the removal rates of its parts, and the rest is for its series.
PARTS_SHARE = 0.2
# A series with fewer events a period than this can seldom alert, so it uses only a part of its ceiling.
_BUSY = 1.0
# A fleet of few series could afford a ceiling at which a lone series alerts on very little. At the default
# budget this holds it to 5 per 1,000.
_HIGHEST_PER_FINDING, _HIGHEST = 12.5, 100
# The findings that result from a ceiling of one alert. Set by simulation; benchmarks/airline.py measures it.
_USED = 0.64


def ceilings(per_year: float, periods: int, fleet: Ints, weight: Floats, usual: Floats) -> Floats:
    """False alerts per 1,000 periods for a series of weight 1, in each row's fleet.

    `periods` make a year, `usual` is a series' mean count, and `weight` its claim on the budget.
    """
    claims = np.bincount(fleet, weight * np.minimum(np.nan_to_num(usual) / _BUSY, 1))[fleet]
    spread = 1000 * per_year / (periods * _USED * np.maximum(claims, 1e-9))
    return np.asarray(np.minimum(spread.round(6), min(_HIGHEST_PER_FINDING * per_year, _HIGHEST)))
