"""The wear model of Ważny and of Żurek and others, and the ways to its parameters without measurements."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.errors import InputError
from pipeline.stats.life import Distribution
from pipeline.stats.validation import amounts, require_positive

LOWEST_ALPHA, HIGHEST_ALPHA = 0.1, 10.0


@dataclass(frozen=True)
class WearModel:
    """The deviation at age t is normal, with mean drift·s and variance variance·s, s = (1 − Q)·t^alpha.

    `sudden` is Q, the chance of sudden failure per landing; `landings` is their number per unit of age.
    `spread` goes beyond the papers: it is the standard deviation of units' own drifts, and adds (spread·s)².
    """

    drift: float
    variance: float
    alpha: float = 1.0
    sudden: float = 0.0
    landings: float = 1.0
    spread: float = 0.0

    def __post_init__(self) -> None:
        if self.drift < 0:
            raise InputError(
                f"The drift is {self.drift:g}, but a deviation is a distance from the nominal. "
                "For a value that falls, give the drift without its sign."
            )
        amounts("drift", self.drift)
        amounts("variance", self.variance)
        amounts("spread", self.spread)
        require_alpha(self.alpha)
        require_positive("number of landings per unit of age", self.landings)
        if not 0 <= self.sudden < 1:
            raise InputError(f"The chance of sudden failure must be from 0 to below 1, not {self.sudden:g}.")

    @property
    def sudden_rate(self) -> float:
        return self.sudden * self.landings


def require_alpha(alpha: float) -> None:
    if not LOWEST_ALPHA <= alpha <= HIGHEST_ALPHA:
        raise InputError(f"Alpha must be from {LOWEST_ALPHA:g} to {HIGHEST_ALPHA:g}, not {alpha:g}.")


def from_step_chances(chances: Sequence[float], step: float, landings: float = 1.0) -> WearModel:
    """From the chances P0, P1, P2, ... that a landing wears 0, 1, 2, ... steps (Żurek, eq. 13 to 15)."""
    require_positive("step", step)
    shares = amounts("chance of a step", chances)
    if not math.isclose(shares.sum(), 1, abs_tol=1e-3):
        raise InputError(f"The chances of 0, 1, 2, ... steps sum to {shares.sum():g}; they must sum to 1.")
    wear = step * np.arange(shares.size)
    return WearModel(landings * float(shares @ wear), landings * float(shares @ wear**2), landings=landings)


def from_mean_step(mean_step: float, scale: float, alpha: float = 1.0) -> WearModel:
    """b = c/θ and a = c²/θ, from the mean step c and the scale θ (Ważny, eq. 13 and 14)."""
    require_positive("mean step", mean_step)
    require_positive("scale", scale)
    return WearModel(mean_step / scale, mean_step * mean_step / scale, alpha)


def sudden_chance(stress: Distribution, strength: Distribution) -> float:
    """Q, the chance that a landing's stress exceeds the strength (Żurek, eq. 24 to 28).

    The sum runs over the normal scores of the narrower distribution, along which the other is smooth.
    """
    scores, step = np.linspace(-30, 30, 12_001, retstep=True)
    log_survival = special.log_ndtr(-scores)
    quartiles = np.log([0.75, 0.25])
    if np.ptp(strength.age_at(quartiles)) < np.ptp(stress.age_at(quartiles)):
        exceeds = np.exp(stress.log_survival(strength.age_at(log_survival)))
    else:
        exceeds = -np.expm1(strength.log_survival(stress.age_at(log_survival)))
    return min(float(exceeds @ np.exp(-(scores**2) / 2) * step / math.sqrt(2 * math.pi)), 1.0)
