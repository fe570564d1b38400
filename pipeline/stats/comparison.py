"""Whether one member of a group has more events than the rest explain."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pipeline.stats.arrays import Bools, Floats

_STANDS_OUT = 0.02
_OUTGROWN_BY, _OUTGROWN_RISK, _USUAL_SWING = 1.4, 0.005, 0.12**2


def surprise(observed: ArrayLike, expected: ArrayLike) -> Floats:
    """The Poisson deviance, 2(m ln(m/e) − (m − e)), negative for a shortfall. It ranks rises of any size."""
    m, e = np.asarray(observed, dtype=float), np.maximum(np.asarray(expected, dtype=float), 1e-12)
    return np.asarray(np.sign(m - e) * 2 * (special.xlogy(m, m / e) - (m - e)))


def stands_out(events: ArrayLike, among: ArrayLike, share: ArrayLike) -> Bools:
    """Members with too many of `among` events for their `share`, allowing for how many are looked at."""
    m = np.asarray(events, dtype=float)
    at_least = special.betainc(np.maximum(m, 1), np.asarray(among) - m + 1, np.clip(share, 0, 1))
    return np.asarray((m > 0) & (at_least * m.size < _STANDS_OUT))


def has_grown(now: ArrayLike, before: ArrayLike) -> Bools:
    """Members whose share of the events has grown, by Fisher's exact test, allowing likewise."""
    m, then = np.asarray(now, dtype=float), np.asarray(before, dtype=float)
    at_least = np.ones(m.size)
    for member in np.flatnonzero(m * then.sum() > then * m.sum()):
        both = m[member] + then[member]
        counts = np.arange(m[member], min(both, m.sum()) + 1)
        ways = _log_choose(m.sum(), counts) + _log_choose(then.sum(), both - counts)
        at_least[member] = np.exp(ways - _log_choose(m.sum() + then.sum(), both)).sum()
    return np.asarray(at_least * m.size < _STANDS_OUT)


def first_outgrown(events: Floats, exposure: Floats, known: int) -> int | None:
    """The first period to end a stretch that runs clearly above the `known` first ones; None if none does."""

    def independent(own: slice) -> tuple[float, float]:
        flown = exposure[own].sum()
        inflation = 1 + _USUAL_SWING * events[own].sum() / max((exposure[own] > 0).sum(), 1)
        return float(events[own].sum() / inflation), float(flown / inflation)

    m0, t0 = independent(slice(known))
    for last in range(known, len(events)):
        for m1, t1 in (independent(slice(first, last + 1)) for first in range(known, last + 1)):
            if (
                m1 * t0 > _OUTGROWN_BY * m0 * t1
                and special.betainc(m1, m0 + 1, t1 / (t1 + t0)) < _OUTGROWN_RISK
            ):
                return last
    return None


def _log_choose(n: float, k: Floats) -> Floats:
    return np.asarray(special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1))


def dispersion(events: Floats, exposure: Floats) -> float:
    """How many times more than Poisson the members' counts vary from period to period; at least 1.

    Rows are members and columns periods. Pearson's statistic is taken about each member's own level
    and each period's common one, so that neither a bad member nor a bad season counts as noise.
    """
    expected = np.where(exposure > 0, exposure, 0.0)
    for axis in (1, 0) * 5:
        total = expected.sum(axis=axis, keepdims=True)
        expected = expected * events.sum(axis=axis, keepdims=True) / np.where(total > 0, total, 1.0)
    cells = expected > 0
    freedom = cells.sum() - cells.any(axis=0).sum() - cells.any(axis=1).sum() + 1
    if freedom < 1:
        return 1.0
    return max(1.0, float(((events - expected)[cells] ** 2 / expected[cells]).sum() / freedom))


def funnel_limits(total: float, share: ArrayLike, tail: float, noise: float = 1) -> tuple[Floats, Floats]:
    """The counts below and above which a member differs from the rest of its group.

    If all have one rate, a member with `share` of the exposure has a binomial part of the `total` events.
    `tail` is the chance of passing each limit; `noise` is the dispersion.
    """
    n, p = total / noise, np.asarray(share, dtype=float)

    def quantile(level: float) -> Floats:
        return np.asarray(np.where((1 - p) ** n >= level, 0.0, special.bdtrik(level, n, p)))

    return quantile(tail) * noise, (quantile(1 - tail) + 1) * noise
