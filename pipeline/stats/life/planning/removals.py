"""Failures to expect from the units now fitted, and from the new ones that replace them."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pipeline.errors import NoFitError
from pipeline.stats.arrays import Floats
from pipeline.stats.life.distributions import Distribution
from pipeline.stats.life.fit import LifeFit
from pipeline.stats.life.region import span
from pipeline.stats.validation import amounts, known

_FEWEST_STEPS, _MOST_STEPS = 100, 4000


@dataclass(frozen=True)
class Removals:
    """`lower` and `upper` bound the expected number; `fewest` and `most` bound the count that will happen.

    `chances` are those of each given unit failing itself. `extrapolated`: most of these failures would
    come at ages beyond the oldest unit in the fit. `variance` is that of the count, where it has one.
    """

    expected: float
    lower: float
    upper: float | None
    fewest: int
    most: int | None
    confidence: float
    chances: Floats
    extrapolated: bool
    variance: float | None = None


def expected_removals(fit: LifeFit, ages: ArrayLike, usage: ArrayLike, counts: ArrayLike = 1) -> Removals:
    """For `counts` units at each of `ages` that will see `usage` more: one amount for all, or one each."""
    now = amounts("age", ages)
    ahead = amounts("usage", usage, now.size)
    units = amounts("count", counts, now.size)
    chances = _chance(fit.model, now, ahead)
    if not chances.any() and len(fit.region) == 1:
        return Removals(0.0, 0.0, 0.0, 0, 0, fit.confidence, chances, False, 0.0)
    grid = _grid(fit.model, float(ahead.max(initial=0.0)))

    def log_total(model: Distribution) -> Floats:
        return np.log([units @ _moments(model, now, ahead, grid)[0]])

    with np.errstate(over="ignore"):
        expected, lower, upper = (float(np.exp(log[0])) for log in span(fit.model, fit.region, log_total))
    mean, square = _moments(fit.model, now, ahead, grid)
    reach = special.ndtri((1 + fit.confidence) / 2)
    fewest, most, variance = 0, None, None
    if upper < 1e12:
        variance = float(units @ (square - mean**2)) + ((upper - lower) / (2 * reach)) ** 2
        fewest, most = (count_at(expected, variance, (1 + side * fit.confidence) / 2) for side in (-1, 1))
    seen = _chance(fit.model, now, np.clip(fit.lives.time.max() - now, 0, ahead))
    extrapolated = bool(units @ seen < units @ chances / 2)
    return Removals(
        expected, lower, known(upper), fewest, most, fit.confidence, chances, extrapolated, variance
    )


@np.errstate(invalid="ignore")
def _chance(model: Distribution, now: Floats, ahead: Floats) -> Floats:
    """Of failing within `ahead`, having reached `now`; certain for a unit older than the model allows."""
    chance = -np.expm1(model.log_survival(now + ahead) - model.log_survival(now))
    return np.where(ahead > 0, np.abs(np.nan_to_num(chance, nan=1.0)), 0.0)


def _grid(model: Distribution, usage: float) -> Floats:
    early, late = model.age_at(np.log([0.75, 0.25]))
    if usage > _MOST_STEPS * late / 2:
        raise NoFitError(
            "No forecast is given for usage of thousands of lives. Check that its unit is theirs."
        )
    steps = min(max(20 * usage / max(late - early, 1e-300), _FEWEST_STEPS), _MOST_STEPS)
    return np.linspace(0, usage or 1.0, int(steps) + 1)


def _nodes(count: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _renewals(model: Distribution, grid: Floats) -> tuple[Floats, Floats]:
    """Mean and mean square of the failures in a position that starts new, by each usage in `grid`.

    The renewal equation F(t) = ∫ R(t − s) dM(s) is solved with M straight within each step.
    """
    nodes, weights = _nodes(8)
    new = np.zeros(1)
    failed = _chance(model, new, grid[1:])
    surviving = 1 - _chance(model, new, grid[:-1, None] + grid[1] * nodes) @ weights
    rises = np.zeros(failed.size)
    for i in range(failed.size):
        rises[i] = (failed[i] - rises[:i] @ surviving[i:0:-1]) / surviving[0]
    mean = np.concatenate(([0.0], np.cumsum(rises)))
    pairs = np.convolve(rises, (mean[1:] + mean[:-1]) / 2)[: rises.size]
    return mean, mean + 2 * np.concatenate(([0.0], pairs))


@np.errstate(all="ignore")
def _moments(model: Distribution, now: Floats, ahead: Floats, grid: Floats) -> tuple[Floats, Floats]:
    """Mean and mean square of each position's failures: its own unit's, then those in the usage left."""
    mean, square = _renewals(model, grid)
    nodes, weights = _nodes(24)
    chance = _chance(model, now, ahead)
    fails_at = model.age_at(model.log_survival(now)[:, None] + np.log1p(-chance[:, None] * nodes))
    left = ahead[:, None] - np.where(np.isfinite(fails_at), fails_at - now[:, None], 0.0)
    later, later_square = (np.interp(left, grid, moment) @ weights for moment in (mean, square))
    return chance * (1 + later), chance * (1 + 2 * later + later_square)


def count_at(mean: float, variance: float, level: float) -> int:
    """A quantile of the binomial or negative binomial that has this mean and variance."""
    if mean < 1e-12:
        return 0
    ratio = max(variance / mean, 1e-9)

    def at_most(count: int) -> float:
        if ratio > 1 + 1e-6:
            return float(special.betainc(mean / (ratio - 1), count + 1, 1 / ratio))
        if ratio > 1 - 1e-6:
            return float(special.pdtr(count, mean))
        trials = mean / (1 - ratio)
        return float(special.betainc(trials - count, count + 1, ratio)) if count < trials else 1.0

    counts = range(math.ceil(mean + math.sqrt(max(variance, 0.0) / (1 - level))) + 2)
    return bisect_left(counts, level, key=at_most)
