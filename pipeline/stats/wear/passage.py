"""When a wearing unit first reaches its limit."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from pipeline.stats.arrays import Floats

_LOG_REACH = math.log(1e18)


@np.errstate(all="ignore")
def passage_chance(clock: Floats, gap: Floats, drift: Floats, doubt: Floats, variance: Floats) -> Floats:
    """The chance of having covered `gap` when t^alpha has advanced by `clock`.

    The drift is normal with variance `doubt`; without doubt this is the inverse Gaussian distribution.
    """
    variance = np.maximum(variance, 1e-200)
    spread = np.sqrt(clock) * np.sqrt(doubt * clock + variance)
    pull = drift + doubt * gap / variance
    direct = (drift * clock - gap) / spread
    mirror = ((2 * pull - drift) * clock + gap) / spread
    # Paths that crossed and came back. The textbook product of exp and Φ overflows at small variance.
    returned = np.exp(-(direct**2) / 2) * special.erfcx(np.abs(mirror) / math.sqrt(2)) / 2
    if (mirror < 0).any():
        returned = np.where(mirror < 0, np.exp(2 * gap * pull / variance) - returned, returned)
    return np.where(gap <= 0, 1.0, np.where(clock > 0, np.minimum(special.ndtr(direct) + returned, 1), 0.0))


def age_reaching(chance: Callable[[Floats], Floats], levels: Floats, halvings: int = 32) -> Floats:
    """The ages at which a rising `chance` reaches `levels`, all bisected at once; infinite if never."""
    log_age, step = np.zeros(levels.shape), _LOG_REACH
    for _ in range(halvings):
        step /= 2
        log_age += np.where(chance(np.exp(log_age)) < levels, step, -step)
    return np.where(log_age > _LOG_REACH - 1, np.inf, np.exp(log_age))
