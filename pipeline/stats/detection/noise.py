"""How much more than Poisson each series varies, learnt from its own past and from its pool.

A count with mean μ has variance μ·(1 + cluster + swing·μ): events come in clusters, or the rate itself
swings from period to period. Each series is one of a few such sorts; the pool tells how common each is,
and how long a swing lasts.
"""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import Floats, Ints

# cluster, swing (the squared coefficient of variation), and the share assumed before any data. The shares
# lean to the noisy side: a series with few neighbours has to show that it is steady.
_CLUSTER, _SWING, _ASSUMED = np.array(
    [
        (0.0, 0.0, 0.095),
        (0.0, 0.003, 0.035),
        (0.0, 0.01, 0.055),
        (0.0, 0.025, 0.07),
        (0.0, 0.06, 0.12),
        (0.0, 0.13, 0.1),
        (0.0, 0.28, 0.1),
        (0.0, 0.6, 0.035),
        (0.0, 1.5, 0.012),
        (0.0, 4.0, 0.003),
        (0.7, 0.0, 0.045),
        (2.0, 0.0, 0.32),
        (5.0, 0.0, 0.01),
    ]
).T[:, :, None]
_ASSUMED_SERIES = 4.0
_ASSUMED_CORRELATION, _ASSUMED_PAIRS, _HIGHEST_CORRELATION = 0.2, 12, 0.7
_NO_SWING = 1e-7
_ROUNDS = 6
_LONG_TAIL = 1.6  # clusters reach further than their variance suggests
_GRAIN = 2.0**-30


@dataclass(frozen=True)
class Sorts:
    """With that chance, a count has variance scale·(μ + swing·μ²). Both have one row per sort."""

    chance: Floats
    scale: Floats
    swing: Floats

    def __getitem__(self, series: Ints) -> "Sorts":
        return Sorts(*(x.take(series, axis=-1) for x in (self.chance, self.scale, self.swing)))


@dataclass(frozen=True)
class Noise:
    sorts: Sorts
    swing: Floats  # in one figure: a count with mean μ near the usual one has variance μ + swing·μ²
    independence: Floats  # swings last, so each further period in a row counts only as this much of one


def noise(events: Floats, exposure: Floats, usual: Floats, pool: Ints) -> Noise:
    """The noise of each row at a mean count of `usual`. Periods without exposure are left out."""
    known = exposure > 0
    periods, total = known.sum(axis=1), events.sum(axis=1)
    informative = (periods > 1) & (total > 1)
    fitted = exposure * np.where(informative, total / exposure.sum(axis=1), 1.0)[:, None]
    residuals = (events - fitted) / np.sqrt(fitted + ~known)
    pearson = (residuals**2).sum(axis=1)
    scatter = np.where(informative, pearson / (periods - 1), 1.0)

    # Pearson's statistic is taken as a scaled chi-square, with fewer degrees of freedom for rare events.
    inflation = 1 + _CLUSTER + _SWING * np.where(informative, total / periods, 1.0)
    freedom = np.where(informative, 1 / (1 / (periods - 1) + 0.6 / (total - 1)), 0.0)
    fit = -freedom / 2 * (np.log(inflation) + scatter / inflation)
    member = np.unique(pool, return_inverse=True)[1]
    weights = _sorts(np.exp(fit - fit.max(axis=0)), informative.astype(float), member)
    at_usual = 1 + _CLUSTER * _LONG_TAIL + _SWING * usual
    swing = np.maximum(np.expm1((weights * np.log1p(_SWING * usual)).sum(axis=0)) / usual, _NO_SWING)

    # Only the share of the variance that is not Poisson can carry over from one period to the next.
    share = 1 - (weights / inflation).sum(axis=0)
    pairs = (known[:, 1:] & known[:, :-1]).sum(axis=1) * informative
    own = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / pearson + 1 / periods
    own = np.where(informative & (scatter > 1e-9), own, 0.0)
    seen, weight = (np.bincount(member, exact(pairs * share * x))[member] for x in (own, share))
    correlation = (seen + _ASSUMED_PAIRS * _ASSUMED_CORRELATION) / (weight + _ASSUMED_PAIRS)
    correlation = np.clip(correlation, 0, _HIGHEST_CORRELATION)
    return Noise(
        sorts=Sorts(weights, at_usual / (1 + swing * usual), swing),
        swing=np.maximum(((weights * at_usual).sum(axis=0) - 1) / usual, _NO_SWING),
        independence=(1 - correlation) / (1 + correlation),
    )


def _sorts(likelihood: Floats, votes: Floats, member: Ints) -> Floats:
    """The chance that each series is of each sort, with the shares in the rest of its pool fitted by EM."""
    cells = (np.arange(len(likelihood))[:, None] * (member.max() + 1) + member).ravel()
    weights = likelihood * _ASSUMED
    for _ in range(_ROUNDS):
        own = exact(weights * (votes / weights.sum(axis=0)))
        totals = np.bincount(cells, own.ravel()).reshape(len(likelihood), -1) + _ASSUMED_SERIES * _ASSUMED
        weights = likelihood * (totals.take(member, axis=1) - own)
    return np.asarray(weights / weights.sum(axis=0))


def exact(values: Floats) -> Floats:
    """Rounded so that sums over a pool are exact, and the order of the rows cannot matter."""
    return np.rint(values * (1 / _GRAIN)) * _GRAIN
