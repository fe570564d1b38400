"""Failures at a rate proportional to age^(shape − 1): the Weibull hazard, and Crow-AMSAA.

The scale has a closed form at any shape, which leaves a concave likelihood in the shape alone.
Ages are held as logs below the greatest, so that no power of them overflows.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pipeline.errors import NoFitError
from pipeline.stats.arrays import Floats

_SMALLEST_SHAPE = 1e-3
_MANY_AGES, _BINS = 50_000, 4096


@dataclass(frozen=True)
class Profile:
    """All that the likelihood needs. An age of late entry has a negative weight."""

    logs: Floats
    weights: Floats
    log_greatest: float
    failures: float
    mean_failure_log: float


@dataclass(frozen=True)
class PowerLaw:
    """The best scale at one shape. `slope` is that of `loglik` over the log of the shape."""

    shape: float
    log_scale: float
    loglik: float
    slope: float
    log_shape_variance: float
    covariance: Floats


def profile(ages: Floats, failed: Floats, ended: Floats, entries: Floats | None = None) -> Profile:
    """At each of `ages`, `failed` failures happened and `ended` units left observation."""
    logs = np.log(ages)
    log_greatest = float(logs.max())
    logs -= log_greatest
    failures = float(failed.sum())
    mean_failure_log = float(failed @ logs) / failures
    if entries is not None and (late := entries > 0).any():
        logs = np.concatenate((logs, np.log(entries[late]) - log_greatest))
        ended = np.concatenate((ended, -ended[late]))
    return Profile(logs, ended, log_greatest, failures, mean_failure_log)


def at_shape(data: Profile, shape: float) -> PowerLaw:
    """The fit with the shape held, and the covariance of (log shape, log scale) there."""
    terms = shape * data.logs
    np.exp(terms, out=terms)
    terms *= data.weights
    total = float(terms.sum())
    if total <= 0:
        raise NoFitError("No fit exists: the units were observed for next to no time after their entry.")
    terms *= data.logs
    mean = float(terms.sum()) / total
    spread = float(terms @ data.logs) / total - mean * mean
    r = data.failures
    scale = math.log(total / r) / shape
    loglik = r * (math.log(shape * r / total) + (shape - 1) * data.mean_failure_log - data.log_greatest - 1)
    slope = r * (1 + shape * (data.mean_failure_log - mean))
    variance = 1 / (r * max(1 + shape * shape * spread, 1e-12))
    lean = mean - scale
    covariance = variance * np.array([[1, lean], [lean, lean * lean + 1 / (variance * r * shape * shape)]])
    return PowerLaw(shape, scale + data.log_greatest, loglik, slope, variance, covariance)


def maximum(data: Profile, start: float = 1.5) -> PowerLaw:
    """Newton's method on the log of the shape, kept inside a bracket."""
    if data.mean_failure_log > -1e-12:
        raise NoFitError(
            "No fit exists: every failure is at the greatest age seen, so the likelihood grows "
            "without end as the shape does."
        )
    if data.weights[-1] < 0 and at_shape(data, _SMALLEST_SHAPE).slope <= 0:
        raise NoFitError(
            "No fit exists: the failures come so soon after late entry that the best shape is zero. "
            "Units observed from new would settle it."
        )
    if data.logs.size > _MANY_AGES and data.weights[-1] > 0:
        with suppress(NoFitError):
            start = maximum(_binned(data), start).shape
    low, high, here = -math.inf, math.inf, math.log(start)
    for _ in range(200):
        law = at_shape(data, math.exp(here))
        step = law.slope * law.log_shape_variance
        if abs(step) < 1e-9 or high - low < 1e-9:
            return law
        low, high = (here, high) if step > 0 else (low, here)
        here += min(max(step, -1.5), 1.5)
        if not low < here < high:
            here = (low + high) / 2
    raise NoFitError("No fit was found: the search for the shape did not settle.")


def _binned(data: Profile) -> Profile:
    """Close ages taken together. From its maximum, that of all the ages is one step away."""
    width = float(data.logs.min()) / _BINS
    weights = np.bincount((data.logs * (1 / width)).astype(np.intp), data.weights).astype(float)
    return replace(data, logs=(np.arange(weights.size) + 0.5) * width, weights=weights)


def evidence(data: Profile, best: PowerLaw, shape: float, depletion: float) -> float:
    """A standard normal score for "the true shape is above `shape`" that holds with few failures.

    It is Barndorff-Nielsen's modified likelihood root. That takes the time at risk as fixed; where
    failures use it up (`depletion`, from 0 to 1), the score for the log shape runs high by about as much.
    """
    error = math.sqrt(best.log_shape_variance)
    wald = (1 - shape / best.shape) / error
    if abs(wald) < 0.01:
        return wald - depletion * error
    root = math.copysign(math.sqrt(2 * max(best.loglik - at_shape(data, shape).loglik, 1e-12)), wald)
    return root + math.log(wald / root) / root - depletion * error


def small_sample_bounds(
    data: Profile, best: PowerLaw, confidence: float, depletion: float
) -> tuple[float, float]:
    """Two-sided bounds on the shape, from `evidence`. The lower is 0 where no shape is too small."""
    from scipy.optimize import brentq

    def excess(log_shape: float, target: float) -> float:
        return evidence(data, best, math.exp(log_shape), depletion) - target

    reach = float(special.ndtri((1 + confidence) / 2))
    low, high = math.log(min(_SMALLEST_SHAPE, best.shape / 2)), math.log(best.shape) + 20
    lower, upper = (
        math.exp(brentq(excess, low, high, args=(target,), xtol=1e-8)) if excess(low, target) > 0 else 0.0
        for target in (reach, -reach)
    )
    return lower, upper
