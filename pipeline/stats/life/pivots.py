"""Exact inference for complete samples, in which every unit was followed from new until it failed."""

import math

import numpy as np
from scipy import special

from pipeline.stats.arrays import Floats
from pipeline.stats.life.distributions import Distribution
from pipeline.stats.life.lives import Lives

_NODES = 600


def has_pivot(name: str, lives: Lives) -> bool:
    complete = not lives.suspensions and not lives.has_late_entry and lives.after is None
    return complete and name != "gamma"


@np.errstate(all="ignore")
def confidence_below(model: Distribution, lives: Lives, ages: Floats, log_survival: Floats) -> Floats:
    """The confidence that survival has fallen to each level by each age. `model` is the most likely."""
    n = lives.units
    if model.name == "exponential":
        return np.asarray(special.gammaincc(n, -log_survival * (lives.count @ lives.time) / ages))
    if model.name == "weibull":
        return _weibull(model, lives, ages, log_survival)
    value = ages if model.name == "normal" else np.log(ages)
    t = (value - model.theta[0]) / math.exp(model.theta[1]) * math.sqrt(n - 1)
    centre = -special.ndtri_exp(log_survival) * math.sqrt(n)
    # The noncentral t gives up far out in its tails.
    chance = special.nctdtr(n - 1, centre, t)
    return np.where(np.isnan(chance), t > centre, chance)


def _weibull(model: Distribution, lives: Lives, ages: Floats, log_survival: Floats) -> Floats:
    """Given the standardised log lives: Lawless, "Construction of tolerance bounds for the extreme-value
    and Weibull distributions". The integral is over z, the true shape as a multiple of its estimate.
    """
    n, shape = lives.units, math.exp(model.theta[0])
    standard = shape * (np.log(lives.time) - model.theta[1])
    log_z = np.linspace(-6 / math.sqrt(n) - 12 / (n - 1), 6 / math.sqrt(n), _NODES)
    z = np.exp(log_z)
    log_sums = special.logsumexp(z[:, None] * standard, b=lives.count, axis=1)
    weights = special.softmax((n - 1) * log_z + z * (lives.count @ standard) - n * log_sums)
    pivots = shape * (np.log(ages) - model.theta[1])
    totals = np.exp(np.log(-log_survival)[:, None] + log_sums - pivots[:, None] * z)
    return np.asarray(special.gammaincc(n, totals) @ weights)
