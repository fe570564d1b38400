"""Which distribution the lives favour, by AICc."""

import math
from dataclasses import dataclass

from pipeline.stats.life.distributions import DISTRIBUTIONS
from pipeline.stats.life.fit import LifeFit, fit_life
from pipeline.stats.life.lives import Lives
from pipeline.stats.life.weibayes import NoLifeFitError


@dataclass(frozen=True)
class Candidate:
    """`delta` is the AICc above the best: under 2, the lives cannot tell the two apart.

    The Akaike weights sum to 1. `reason` says why a candidate has neither.
    """

    distribution: str
    fit: LifeFit | None
    delta: float | None = None
    weight: float | None = None
    reason: str | None = None


def compare_distributions(lives: Lives, confidence: float = 0.95) -> tuple[Candidate, ...]:
    """Every distribution, best first, and then those that cannot be ranked."""
    ranked, others = [], []
    for name in DISTRIBUTIONS:
        try:
            fit = fit_life(lives, name, confidence=confidence)
        except NoLifeFitError as error:
            others.append(Candidate(name, None, reason=error.reason))
            continue
        if fit.aicc is None:
            others.append(Candidate(name, fit, reason="There are too few units for an AICc."))
        else:
            ranked.append((fit.aicc, fit))
    ranked.sort(key=lambda pair: pair[0])
    deltas = [(aicc - ranked[0][0], fit) for aicc, fit in ranked]
    total = sum(math.exp(-delta / 2) for delta, _ in deltas)
    best = [Candidate(fit.distribution, fit, delta, math.exp(-delta / 2) / total) for delta, fit in deltas]
    return (*best, *others)
