"""Whether groups of units have different lives, and whether one of them stands out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.errors import NoFitError
from pipeline.stats.life.distributions import Distribution
from pipeline.stats.life.likelihood import log_likelihood, most_likely
from pipeline.stats.life.lives import Lives

_FOR_A_SHAPE = 3  # failures
# A fit of k parameters to r failures gains about k·(1 + _EXCESS[k]/r) in deviance by chance, and not k.
_EXCESS = {1: 1 / 6, 2: 1.2}


@dataclass(frozen=True)
class GroupTest:
    """The likelihood-ratio test of one distribution for all against one for each, with Bartlett's factor."""

    statistic: float
    freedom: int
    p: float


@dataclass(frozen=True)
class Excess:
    """A member's failures, and those `expected` at its units' ages if they failed like the rest's.

    `p` is the chance of so many or more if they do. `expected` is zero if the rest have had none.
    """

    failures: int
    expected: float
    p: float


def compare_groups(pooled: Lives, groups: Sequence[Lives], distribution: str = "weibull") -> GroupTest | None:
    """A group with too few failures gets only its own level of hazard. None without a pooled fit."""
    name = "weibull" if distribution == "weibull3" else distribution
    groups = [group for group in groups if group.units]
    if len(groups) < 2 or not pooled.failures:
        return None
    try:
        ellipse, common = most_likely(name, pooled, 1.0)
    except NoFitError:
        return None
    size = ellipse.centre.theta.size
    fits = [_own_fit(ellipse.centre, group) for group in groups]
    # The common shape is one more parameter, while some group keeps it and none has its own.
    borrowed = max(size - max(k for _, k in fits), 0)
    freedom = sum(k for _, k in fits) + borrowed - size
    gains = [k * (1 + _EXCESS[k] / max(g.failures, 1)) for (_, k), g in zip(fits, groups, strict=True)]
    factor = max((sum(gains) + borrowed - size * (1 + _EXCESS[size] / pooled.failures)) / freedom, 1.0)
    statistic = max(2 * (sum(loglik for loglik, _ in fits) - common), 0.0) / factor
    return GroupTest(statistic, freedom, float(special.chdtrc(freedom, statistic)))


def excess_of(model: Distribution, pooled: Lives, member: Lives) -> Excess:
    """Given all the failures, a member's are binomial, by its share of the hazard that units went through."""
    share = min(_hazard(model, member) / _hazard(model, pooled), 1.0)
    m, others = member.failures, pooled.failures - member.failures
    p = float(special.betainc(m, others + 1, share)) if m else 1.0
    return Excess(m, others * share / (1 - share) if share < 1 else float(m), p)


def _hazard(model: Distribution, lives: Lives) -> float:
    start = np.where(lives.entry > 0, model.log_survival(lives.entry), 0.0)
    return float(lives.count @ (start - model.log_survival(lives.at_middles().time)))


def _own_fit(common: Distribution, group: Lives) -> tuple[float, int]:
    """The log-likelihood, and the number of parameters that it took."""
    if group.failures >= _FOR_A_SHAPE:
        try:
            return most_likely(common.name, group, 1.0)[1], common.theta.size
        except NoFitError:
            pass
    m, expected = group.failures, max(_hazard(common, group), 1e-300)
    return log_likelihood(common, group) + float(special.xlogy(m, m / expected)) - m + expected, 1
