"""Fit one distribution to lives."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from pipeline.errors import InputError, NoFitError, suggest
from pipeline.stats.life.distributions import Distribution, require_distribution
from pipeline.stats.life.likelihood import log_likelihood, most_likely
from pipeline.stats.life.lives import Lives
from pipeline.stats.life.minimum_life import most_likely_with_location
from pipeline.stats.life.ranks import regress, require_rankable
from pipeline.stats.life.region import Region, parameter_bounds
from pipeline.stats.life.weibayes import no_fit
from pipeline.stats.validation import known, require_share

METHODS = ("mle", "rank")
_FEW_FAILURES = 10


@dataclass(frozen=True)
class LifeFit:
    """`bounds_label` says what the bounds are; `notes` are cautions to show with the figures."""

    distribution: str
    method: str
    parameters: dict[str, float | None]
    bounds: dict[str, tuple[float | None, float | None]]
    confidence: float
    bounds_label: str
    loglik: float | None
    aicc: float | None
    r_squared: float | None
    notes: tuple[str, ...]
    lives: Lives = field(repr=False)
    model: Distribution = field(repr=False)
    region: Region = field(repr=False)


def fit_life(
    lives: Lives,
    distribution: str = "weibull",
    method: str = "mle",
    confidence: float = 0.95,
    assumed_shape: float | None = None,
) -> LifeFit:
    """Where no fit exists, NoLifeFitError says why and bounds the life for `assumed_shape`, or 1, 2 and 3."""
    require_distribution(distribution)
    require_share("confidence", confidence)
    if method not in METHODS:
        raise InputError(f"There is no method '{method}'. {suggest(method, METHODS)}")
    if method == "rank":
        require_rankable(distribution, lives)
    try:
        region, loglik = _region(distribution, lives, float(special.ndtri((1 + confidence) / 2)))
        model, r_squared = (region[0].centre, None) if method == "mle" else regress(distribution, lives)
    except NoFitError as error:
        raise no_fit(str(error), lives, confidence, assumed_shape) from None

    k = model.theta.size + (distribution == "weibull3")
    aicc = None
    if method == "rank":
        loglik = log_likelihood(model, lives)
    elif lives.units > k + 1:
        aicc = 2 * k * lives.units / (lives.units - k - 1) - 2 * loglik
    bounds = parameter_bounds(model, region)
    return LifeFit(
        distribution=distribution,
        method=method,
        parameters={name: known(value) for name, value in model.parameters().items()},
        bounds={name: (known(lower), known(upper)) for name, (lower, upper) in bounds.items()},
        confidence=confidence,
        bounds_label=_label(distribution, method, confidence),
        loglik=known(loglik),
        aicc=aicc,
        r_squared=r_squared,
        notes=_notes(model, lives),
        lives=lives,
        model=model,
        region=region,
    )


def _region(distribution: str, lives: Lives, reach: float) -> tuple[Region, float]:
    if not lives.failures:
        raise NoFitError("No fit exists: no unit has failed.")
    if distribution == "weibull3":
        return most_likely_with_location(lives, reach)
    ellipse, loglik = most_likely(distribution, lives, reach)
    return (ellipse,), loglik


def _label(distribution: str, method: str, confidence: float) -> str:
    label = f"two-sided {100 * confidence:g}%, on the log scale"
    if distribution in ("normal", "lognormal"):
        label += " (mu on its own scale)"
    if distribution == "weibull3":
        label += " (the location by profile likelihood)"
    return label + (", from maximum likelihood" if method == "rank" else "")


def _notes(model: Distribution, lives: Lives) -> tuple[str, ...]:
    notes = []
    if lives.failures < _FEW_FAILURES:
        notes.append(
            f"With fewer than {_FEW_FAILURES} failures, the bounds on the parameters and on the "
            "hazard are only approximate."
        )
    if model.name == "weibull3" and model.location == 0:
        notes.append("The best location is zero: the lives show no age before which nothing fails.")
    if model.name == "normal" and model.log_survival(np.zeros(1))[0] < np.log(0.99):
        notes.append("This normal fit has more than 1% of units failing before age zero; prefer another.")
    return tuple(notes)
