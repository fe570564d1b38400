"""Median ranks, and the straight line through them on probability paper (Štec)."""

import math

import numpy as np
from scipy import special

from pipeline.errors import InputError, NoFitError
from pipeline.stats.arrays import Floats
from pipeline.stats.life.distributions import Distribution
from pipeline.stats.life.lives import Lives

_MOST_POINTS = 1_000_000


def median_ranks(lives: Lives, most_points: int = _MOST_POINTS) -> tuple[Floats, Floats, Floats]:
    """Age, share failed (i − 0.3)/(n + 0.4), and the failures that each point stands for.

    The ranks i are Johnson's, with failures before suspensions in a tie. Beyond `most_points` failures,
    those of a row are taken in equal blocks, each at its middle rank.
    """
    order = np.lexsort((~lives.failed, lives.time))
    failed, count = lives.failed[order], lives.count[order]
    at_risk = np.cumsum(count[::-1])[::-1][failed]
    ages, count = lives.time[order][failed], count[failed]
    # A rank is kept as the log of the share of n + 1 above it, which each row multiplies by a factor.
    shrink = np.log1p(-count / (at_risk + 1))
    above = np.cumsum(shrink) - shrink
    before = -(lives.units + 1) * np.expm1(above)
    increment = (lives.units + 1) * np.exp(above) / (at_risk + 1)

    blocks = count if lives.failures <= most_points else np.minimum(count, max(most_points // count.size, 1))
    row = np.repeat(np.arange(count.size), blocks.astype(int))
    block = np.arange(row.size) - (np.cumsum(blocks) - blocks)[row]
    size = (count / blocks)[row]
    ranks = before[row] + increment[row] * ((block + 0.5) * size + 0.5)
    return ages[row], (ranks - 0.3) / (lives.units + 0.4), size


@np.errstate(divide="ignore")
def height(name: str, log_survival: Floats) -> Floats:
    """The vertical scale of probability paper: normal scores, or else ln ln 1/R."""
    if name in ("normal", "lognormal"):
        return np.asarray(-special.ndtri_exp(log_survival))
    return np.asarray(np.log(-log_survival))


@np.errstate(over="ignore")
def log_survival_at(name: str, heights: Floats) -> Floats:
    """The inverse of `height`."""
    return np.asarray(special.log_ndtr(-heights) if name in ("normal", "lognormal") else -np.exp(heights))


def require_rankable(name: str, lives: Lives) -> None:
    if name in ("gamma", "weibull3"):
        raise InputError(f"The {name} distribution is no straight line on any paper. Use the method mle.")
    if lives.after is not None:
        raise InputError("Rank regression cannot place failures found at inspections. Use the method mle.")
    if lives.has_late_entry:
        raise InputError("Rank regression cannot allow for late entry. Use the method mle.")


def regress(name: str, lives: Lives) -> tuple[Distribution, float]:
    """The least-squares line of height on age, as in the paper, and the share of variance it explains."""
    ages, shares, weights = median_ranks(lives)
    if ages[0] == ages[-1]:
        raise NoFitError("No line exists: ranks need failures at two different ages. Try the method mle.")
    x, y = ages if name == "normal" else np.log(ages), height(name, np.log1p(-shares))
    x_mean, y_mean = np.average(x, weights=weights), np.average(y, weights=weights)
    x, y = x - x_mean, y - y_mean
    slope = 1.0 if name == "exponential" else float((weights * x) @ y / (weights @ x**2))
    crossing = x_mean - y_mean / slope
    theta = {"weibull": [math.log(slope), crossing], "exponential": [-crossing]}.get(
        name, [crossing, -math.log(slope)]
    )
    return Distribution(name, np.array(theta)), float(1 - weights @ (y - slope * x) ** 2 / (weights @ y**2))
