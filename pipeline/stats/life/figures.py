"""Survival, hazard and B-lives of a fit, with two-sided bounds at its confidence.

Those on survival and B-lives hold their level with few failures; those on the hazard are from the curvature.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pipeline.errors import InputError
from pipeline.stats.arrays import Floats
from pipeline.stats.life.bounds import age_band, height_band
from pipeline.stats.life.fit import LifeFit
from pipeline.stats.life.ranks import log_survival_at
from pipeline.stats.life.region import span
from pipeline.stats.validation import amounts, column, known


@dataclass(frozen=True)
class Figure:
    """None stands for a figure too large to hold. `extrapolated`: its age is beyond the oldest unit."""

    at: float
    value: float | None
    lower: float | None
    upper: float | None
    extrapolated: bool


def survival_at(fit: LifeFit, ages: ArrayLike) -> tuple[Figure, ...]:
    """The share still working at each age."""
    at = amounts("age", ages)
    return _figures(at, survival_band(fit, at), at > fit.lives.time.max()) if at.size else ()


@np.errstate(over="ignore")
def hazard_at(fit: LifeFit, ages: ArrayLike) -> tuple[Figure, ...]:
    """Failures per unit of age, among units that have reached each age."""
    at = amounts("age", ages)
    logs = span(fit.model, fit.region, lambda model: model.log_hazard(at))
    return _figures(at, tuple(np.exp(logs)), at > fit.lives.time.max())


@np.errstate(over="ignore")
def b_lives(fit: LifeFit, percents: ArrayLike = (1, 10, 50)) -> tuple[Figure, ...]:
    """The age by which each percentage has failed: B10 is `at` 10."""
    at = column("percentage", percents)
    if not ((at > 0) & (at < 100)).all():
        raise InputError("A B-life needs a percentage between 0 and 100, such as 10 for B10.")
    ages = np.maximum(age_band(fit, np.log1p(-at / 100)), 0.0)
    return _figures(at, tuple(ages), ages[0] > fit.lives.time.max())


def survival_band(fit: LifeFit, ages: Floats) -> tuple[Floats, Floats, Floats]:
    value, upper, lower = np.exp(log_survival_at(fit.distribution, np.array(height_band(fit, ages))))
    return value, lower, upper


def _figures(at: Floats, band: tuple[Floats, ...], extrapolated: ArrayLike) -> tuple[Figure, ...]:
    return tuple(
        Figure(float(age), known(value), known(lower), known(upper), bool(beyond))
        for age, value, lower, upper, beyond in zip(at, *band, np.asarray(extrapolated), strict=True)
    )
