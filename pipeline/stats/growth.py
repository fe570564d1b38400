"""The trend of repeated failures over operating time: the Laplace test and Crow-AMSAA."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pipeline.errors import NoFitError
from pipeline.stats import power_law
from pipeline.stats.arrays import Floats
from pipeline.stats.validation import column, known, require, require_share


@dataclass(frozen=True)
class Growth:
    """A unit's expected failures by age t are lambda_·t^beta.

    Laplace's U is positive when failures come ever faster; it is None when each unit has only the
    failure that ends its record. `trend` is `worsening`, `improving` or `no conclusion`. For a plot,
    `observed` and `fitted` are the mean cumulative failures per unit at `ages`. `beta_bounds` are on the
    log scale; `exact_bounds` hold for any number of failures, and when the units differ in lambda.
    """

    laplace_u: float | None
    laplace_p: float | None
    beta: float
    lambda_: float | None
    beta_bounds: tuple[float, float]
    exact_bounds: tuple[float, float] | None
    confidence: float
    trend: str
    sentence: str
    units: int
    failures: int
    ages: Floats
    observed: Floats
    fitted: Floats


def fit_growth(
    unit: Sequence[str] | None,
    time: ArrayLike,
    event: ArrayLike = 1,
    confidence: float = 0.95,
    rows: Sequence[int] | None = None,
) -> Growth:
    """Event 1 is a failure at that age of the unit; 0 ends its observation, as else its last failure does."""
    require_share("confidence", confidence)
    ages = column("time", time)
    events = column("event", event, ages.size)
    require((events == 0) | (events == 1), "event", events, "write 1 for a failure or 0 for the end", rows)
    failed = events == 1
    usable = np.isfinite(ages) & np.where(failed, ages > 0, ages >= 0)
    require(usable, "time", ages, "it must be an age above zero", rows)
    if not failed.any():
        raise NoFitError("No trend exists: there are no failures.")
    codes = 0 if unit is None else np.unique(np.asarray(unit, dtype=str), return_inverse=True)[1]
    owner = column("unit", codes, ages.size).astype(int)

    ends = np.zeros(owner.max() + 1)
    np.maximum.at(ends, owner, ages)
    rule = "it ends the observation of a unit that has later rows, so correct or remove it"
    require(failed | (ages == ends[owner]), "time", ages, rule, rows)
    open_ended = np.bincount(owner, weights=~failed) == 0
    counted = np.bincount(owner, weights=failed) - open_ended
    u = None
    if counted.any():
        total = ages[failed].sum() - ends[open_ended].sum()
        u = float(total - counted @ ends / 2) / math.sqrt(counted @ ends**2 / 12)
    p = None if u is None else float(2 * special.ndtr(-abs(u)))

    exact = _exact_bounds(counted.sum(), np.log(ends[owner[failed]] / ages[failed]).sum(), confidence)

    times, ends = ages[failed], np.sort(ends[ends > 0])
    is_failure = np.concatenate((np.ones(times.size), np.zeros(ends.size)))
    data = power_law.profile(np.concatenate((times, ends)), is_failure, 1 - is_failure)
    law = power_law.maximum(data)
    factor = math.exp(special.ndtri((1 + confidence) / 2) * math.sqrt(law.log_shape_variance))
    bounds = (law.shape / factor, law.shape * factor)
    trend, sentence = _trend(u, p, law.shape, confidence)

    steps, ties = np.unique(times, return_counts=True)
    with np.errstate(over="ignore"):
        lambda_ = known(np.exp(-law.shape * law.log_scale)) or None
    return Growth(
        laplace_u=u,
        laplace_p=p,
        beta=law.shape,
        lambda_=lambda_,
        beta_bounds=bounds,
        exact_bounds=exact,
        confidence=confidence,
        trend=trend,
        sentence=sentence,
        units=ends.size,
        failures=times.size,
        ages=steps,
        observed=np.cumsum(ties / (ends.size - np.searchsorted(ends, steps))),
        fitted=np.exp(law.shape * (np.log(steps) - law.log_scale)),
    )


def _exact_bounds(failures: float, logs: float, confidence: float) -> tuple[float, float] | None:
    """Given each unit's end T and its count, beta·Σ ln(T/t) is Gamma(failures before the ends)."""
    if not failures or not logs:
        return None
    lower, upper = special.gammaincinv(failures, [(1 - confidence) / 2, (1 + confidence) / 2]) / logs
    return float(lower), float(upper)


def _trend(u: float | None, p: float | None, beta: float, confidence: float) -> tuple[str, str]:
    if u is None or p is None:
        return "no conclusion", "No trend can be tested: each unit has one failure and no end of observation."
    test = "Laplace p < 0.001" if p < 0.001 else f"Laplace p = {p:.2g}"
    if p >= 1 - confidence:
        return "no conclusion", f"The failures show no clear trend with age ({test})."
    if (u > 0) != (beta > 1):
        return "no conclusion", f"The failure rate changes with age ({test}), but not in one direction."
    if u > 0:
        return "worsening", f"Failures come more and more often with age ({test})."
    return "improving", f"Failures come less and less often with age ({test})."
