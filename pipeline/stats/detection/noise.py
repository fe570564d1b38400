"""How much more than Poisson each series varies, learnt from its own past and from its pool.

A count with mean μ has variance μ·(1 + cluster + swing·μ): events come in clusters, or the rate itself
swings from period to period. Each series is one of a few such sorts; the pool tells how common each is.
"""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import Floats, Ints

# cluster, swing (the squared coefficient of variation), and the share assumed before any data
_CLUSTER, _SWING, _ASSUMED = np.array(
    [
        (0.0, 0.0, 0.36),
        (0.0, 0.003, 0.08),
        (0.0, 0.01, 0.10),
        (0.0, 0.025, 0.10),
        (0.0, 0.06, 0.12),
        (0.0, 0.15, 0.06),
        (0.0, 0.4, 0.02),
        (0.0, 1.0, 0.007),
        (0.0, 3.0, 0.003),
        (0.6, 0.0, 0.08),
        (1.5, 0.0, 0.05),
        (4.0, 0.0, 0.02),
    ]
).T[:, :, None]
_ASSUMED_SERIES = 4.0
_ROUNDS = 6
_GRAIN = 2.0**-30


@dataclass(frozen=True)
class Noise:
    swing: Floats  # a count with mean μ near the usual one has variance μ + swing·μ²
    freedom: Floats  # degrees of freedom: how well that is known


def noise(events: Floats, exposure: Floats, usual: Floats, pool: Ints) -> Noise:
    """The noise of each row at a mean count of `usual`. Periods without exposure are left out."""
    periods, total = (exposure > 0).sum(axis=1), events.sum(axis=1)
    informative = (periods > 1) & (total > 1)
    mean = np.where(informative, total / periods, 1.0)
    squares = (events**2 / np.where(exposure > 0, exposure, 1.0)).sum(axis=1)
    scatter = np.where(informative, (squares * exposure.sum(axis=1) / total - total) / (periods - 1), 1.0)
    # Pearson's statistic is taken as a scaled chi-square, with fewer degrees of freedom for rare events.
    inflation = 1 + _CLUSTER + _SWING * mean
    freedom = np.where(informative, (periods - 1) * (1 - 1 / total), 0.0)
    fit = -freedom / 2 * (np.log(inflation) + scatter / inflation)
    weights = _sorts(np.exp(fit - fit.max(axis=0)), informative.astype(float), pool)
    log_inflation = np.log1p(_CLUSTER + _SWING * usual)
    centre = (weights * log_inflation).sum(axis=0)
    doubt = (weights * (log_inflation - centre) ** 2).sum(axis=0)
    return Noise(np.maximum(np.expm1(centre) / usual, 1e-7), 2 / np.maximum(doubt, 1e-4))


def _sorts(likelihood: Floats, votes: Floats, pool: Ints) -> Floats:
    """The chance that each series is of each sort, with the pool's shares fitted by EM."""
    names, member = np.unique(pool, return_inverse=True)
    cells = (np.arange(len(likelihood))[:, None] * len(names) + member).ravel()
    weights = likelihood * _ASSUMED
    for _ in range(_ROUNDS):
        # Sums of multiples of a power of two are exact, so the order of the rows cannot matter.
        own = np.rint(weights * (votes / _GRAIN / weights.sum(axis=0))) * _GRAIN
        totals = np.bincount(cells, own.ravel()).reshape(len(likelihood), -1)
        weights = likelihood * (totals[:, member] - own + _ASSUMED_SERIES * _ASSUMED)
    return np.asarray(weights / weights.sum(axis=0))
