"""What the model says of a new unit: R(t) = exp(−Q·λ·t) · Φ((limit − mean) / spread)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pipeline.errors import InputError
from pipeline.stats.arrays import Floats
from pipeline.stats.validation import amounts, column, known, require_positive, require_share
from pipeline.stats.wear.model import WearModel
from pipeline.stats.wear.passage import age_reaching


@dataclass(frozen=True)
class Reliability:
    """`value` is `wear` times `sudden`. `density` and `hazard` are per unit of age; None where infinite."""

    at: float
    value: float
    wear: float
    sudden: float
    density: float | None
    hazard: float | None


@dataclass(frozen=True)
class Band:
    """The mean deviation, the band that holds `share` of units at each age, and the reliability there."""

    ages: Floats
    mean: Floats
    lower: Floats
    upper: Floats
    reliability: Floats
    share: float
    limit: float


@np.errstate(all="ignore")
def reliability_at(model: WearModel, limit: float, ages: ArrayLike) -> tuple[Reliability, ...]:
    """Żurek's eq. 40, 45 and 46, with t^alpha in place of t."""
    require_positive("limit", limit)
    at = amounts("age", ages)
    mean, spread = _moments(model, at)
    score = _score(model, limit, at)
    wear, sudden = special.ndtr(score), np.exp(-model.sudden_rate * at)
    # φ/Φ in one function, since both vanish long after the limit.
    ratio = math.sqrt(2 / math.pi) / special.erfcx(-score / math.sqrt(2))
    between = (model.spread * _clock(model, at) / spread) ** 2
    pace = model.alpha * (limit + mean + (limit - mean) * between) / (2 * at * spread)
    wearing = np.where(ratio > 0, ratio * pace, 0.0)
    hazard = model.sudden_rate + wearing
    density = np.where(wear > 0, hazard * wear * sudden, 0.0)
    return tuple(
        Reliability(float(t), float(w * s), float(w), float(s), known(f), known(h))
        for t, w, s, f, h in zip(at, wear, sudden, density, hazard, strict=True)
    )


def deviation_at(model: WearModel, age: float) -> tuple[float, float]:
    """The mean and the standard deviation of the deviation."""
    mean, spread = _moments(model, amounts("age", age))
    return float(mean[0]), float(spread[0])


@np.errstate(over="ignore")
def deviation_density(model: WearModel, age: float, deviations: ArrayLike) -> Floats:
    """Ważny's eq. 14 and Żurek's eq. 36: the density among units that have not failed suddenly."""
    mean, spread = deviation_at(model, age)
    if not spread:
        raise InputError("At age zero, or with no variance, the deviation is one value and has no density.")
    score = (column("deviation", deviations) - mean) / spread
    return np.asarray(np.exp(-(score**2) / 2) / (spread * math.sqrt(2 * math.pi)))


def age_at_reliability(model: WearModel, limit: float, level: float) -> float | None:
    """The age at which reliability falls to `level`; None if it never does."""
    require_positive("limit", limit)
    require_share("reliability", level)

    def failed(ages: Floats) -> Floats:
        return np.asarray(-np.expm1(special.log_ndtr(_score(model, limit, ages)) - model.sudden_rate * ages))

    return known(age_reaching(failed, np.array([1 - level]), halvings=60)[0])


def wear_band(model: WearModel, limit: float, oldest: float = 0.0, share: float = 0.95) -> Band:
    """From new until nearly all have worn out, and at least to the age `oldest`."""
    require_share("share", share)
    end = age_at_reliability(model, limit, 0.01) if model.drift else None
    # A limit that is far off must not squeeze the measured paths into a corner.
    until = max(oldest, min(end or 0.0, 5 * oldest or math.inf)) or 1.0
    ages = np.linspace(0, until, 200)
    mean, spread = _moments(model, ages)
    margin = special.ndtri((1 + share) / 2) * spread
    reliability = np.array([each.value for each in reliability_at(model, limit, ages)])
    return Band(ages, mean, np.maximum(mean - margin, 0), mean + margin, reliability, share, limit)


@np.errstate(over="ignore")
def _clock(model: WearModel, ages: Floats) -> Floats:
    return np.asarray((1 - model.sudden) * np.minimum(ages**model.alpha, 1e300))


@np.errstate(over="ignore")
def _moments(model: WearModel, ages: Floats) -> tuple[Floats, Floats]:
    clock = _clock(model, ages)
    return model.drift * clock, np.hypot(np.sqrt(model.variance * clock), model.spread * clock)


@np.errstate(all="ignore")
def _score(model: WearModel, limit: float, ages: Floats) -> Floats:
    mean, spread = _moments(model, ages)
    return np.where(spread > 0, (limit - mean) / spread, np.where(mean <= limit, np.inf, -np.inf))
