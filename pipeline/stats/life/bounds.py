"""Bounds on B-lives and survival that hold their level with few failures.

Both come from one test, of whether survival is at a given level at a given age, so they always agree.
It is exact for complete samples, and otherwise uses the modified likelihood root.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from pipeline.stats.arrays import Floats
from pipeline.stats.life.distributions import through
from pipeline.stats.life.fit import LifeFit
from pipeline.stats.life.lives import Lives, lives_from
from pipeline.stats.life.pivots import confidence_below, has_pivot
from pipeline.stats.life.ranks import height, log_survival_at
from pipeline.stats.life.region import Ellipse, span
from pipeline.stats.life.root import Root, reaching

Band = tuple[Floats, Floats, Floats]
# From a trial value of each figure to the age and the log of the survival that it claims.
_Claim = Callable[[Floats], tuple[Floats, Floats]]

# From here on the curvature of the likelihood gives the same bounds, and much sooner.
MANY_FAILURES = 2000
_FARTHEST_LOG_AGE = 200.0
_FARTHEST_HEIGHT = 30.0


def bounds_method(fit: LifeFit) -> str:
    """How the bounds on B-lives and survival are found, in words."""
    if fit.lives.failures >= MANY_FAILURES:
        return "from the curvature of the likelihood"
    if fit.distribution == "weibull3":
        return "approximate"
    return "exact" if has_pivot(fit.distribution, fit.lives) else "by the modified likelihood root"


@np.errstate(all="ignore")
def age_band(fit: LifeFit, log_survival: Floats) -> Band:
    """The ages at which survival has fallen to these levels, with their bounds."""
    logged = fit.distribution != "normal"
    to_scale, to_age = (np.log, np.exp) if logged else (np.positive, np.positive)
    value, lower, upper = to_age(span(fit.model, fit.region, lambda m: to_scale(m.age_at(log_survival))))
    levels = np.tile(log_survival, 2)
    ends = [(lower, upper)] if _keeps_curvature(fit) else []
    for ellipse, lives, location in _cases(fit):
        start = span(ellipse.centre, (ellipse,), lambda model: to_scale(model.age_at(log_survival)))
        farthest = _FARTHEST_LOG_AGE if logged else 1e6 * lives.time.max()
        found = _bounds(ellipse, lives, start, farthest, lambda trial: (to_age(trial), levels))
        ends.append((location + to_age(found[0]), location + to_age(found[1])))
    return _holding(value, ends)


@np.errstate(all="ignore")
def height_band(fit: LifeFit, ages: Floats) -> Band:
    """The fitted line on probability paper, with its bounds."""
    name = fit.distribution
    value, lower, upper = span(fit.model, fit.region, lambda model: height(name, model.log_survival(ages)))
    ends = [(lower, upper)] if _keeps_curvature(fit) else []
    ends += [_heights(ellipse, lives, np.maximum(ages - start, 0)) for ellipse, lives, start in _cases(fit)]
    return _holding(value, ends)


def _heights(ellipse: Ellipse, lives: Lives, ages: Floats) -> tuple[Floats, Floats]:
    name, both = ellipse.centre.name, np.tile(ages, 2)
    start = span(ellipse.centre, (ellipse,), lambda model: height(name, model.log_survival(ages)))
    farthest = np.abs(np.tile(start[0], 2)) + _FARTHEST_HEIGHT
    return _bounds(ellipse, lives, start, farthest, lambda trial: (both, log_survival_at(name, trial)))


def shape_evidence(fit: LifeFit) -> tuple[float, tuple[float, float]]:
    """For a Weibull: a standard normal score for "the shape is above 1", and two-sided bounds on it."""
    ellipse = fit.region[0]
    root, (log_shape, log_scale) = Root(ellipse, fit.lives), ellipse.centre.theta
    # The free parameter is the log hazard summed up to a typical age, which hardly moves with the shape.
    log_age = float(np.log(np.median(fit.lives.time[fit.lives.failed])))
    root.spread = float(np.exp(log_shape) * (log_age - log_scale))

    def distance(trial: Floats) -> Floats:
        start = np.full(trial.shape, root.spread)
        return root.distance(
            lambda free: np.stack([trial + 0 * free, log_age - free / np.exp(trial)]), start
        )[0]

    sides, first = np.array([-1.0, 1.0]), np.full(2, ellipse.reach * np.sqrt(ellipse.covariance[0, 0]))
    steps = reaching(lambda step: distance(log_shape + sides * step), ellipse.reach, first, np.full(2, 8.0))
    lower, upper = np.exp(log_shape + sides * steps)
    return float(np.sign(log_shape) * distance(np.zeros(1))[0]), (float(lower), float(upper))


def _keeps_curvature(fit: LifeFit) -> bool:
    return fit.lives.failures >= MANY_FAILURES or fit.distribution == "weibull3"


def _cases(fit: LifeFit) -> list[tuple[Ellipse, Lives, float]]:
    """The fit with its lives; for three parameters, the plain Weibull beyond the best and least location."""
    if fit.lives.failures >= MANY_FAILURES:
        return []
    if fit.distribution != "weibull3":
        return [(fit.region[0], fit.lives, 0.0)]
    cases, lives = [], fit.lives
    for ellipse in (fit.region[0], min(fit.region, key=lambda each: each.centre.location)):
        location = ellipse.centre.location
        time, entry = (np.maximum(ages - location, 0) for ages in (lives.time, lives.entry))
        plain = Ellipse(
            replace(ellipse.centre, name="weibull", location=0.0), ellipse.covariance, fit.region[0].reach
        )
        cases.append((plain, lives_from(time, lives.failed, lives.count, entry), location))
    return cases


def _bounds(
    ellipse: Ellipse, lives: Lives, start: Band, farthest: Floats | float, claim: _Claim
) -> tuple[Floats, Floats]:
    """Searched for on both sides at once, from the bounds that the curvature gives."""
    model, estimate = ellipse.centre, np.tile(start[0], 2)
    sides = np.repeat([-1.0, 1.0], start[0].size)
    first = np.abs(np.concatenate(start[1:]) - estimate)
    # Survival at age zero is certain, for one.
    open_ = np.isfinite(estimate) & (first > 0)
    distance = _exact(ellipse, lives, claim, estimate, sides) if has_pivot(model.name, lives) else None
    distance = distance or _by_root(ellipse, lives, claim, estimate, sides)
    steps = reaching(
        lambda step: np.where(open_, distance(step), ellipse.reach),
        ellipse.reach,
        np.where(open_, first, 1.0),
        farthest + np.zeros(first.shape),
    )
    lower, upper = np.split(estimate + sides * np.where(open_, steps, 0.0), 2)
    return lower, upper


def _exact(
    ellipse: Ellipse, lives: Lives, claim: _Claim, estimate: Floats, sides: Floats
) -> Callable[[Floats], Floats]:
    # An older age makes a claim likelier to be met, and a lower survival less so.
    direction = sides * np.where(claim(estimate + 1)[0] > claim(estimate)[0], 1, -1)

    def distance(step: Floats) -> Floats:
        chance = confidence_below(ellipse.centre, lives, *claim(estimate + sides * step))
        return np.asarray(direction * special.ndtri(np.clip(chance, 1e-15, 1 - 1e-15)))

    return distance


def _by_root(
    ellipse: Ellipse, lives: Lives, claim: _Claim, estimate: Floats, sides: Floats
) -> Callable[[Floats], Floats]:
    root = Root(ellipse, lives)
    free = np.full(estimate.shape, root.spread)

    def distance(step: Floats) -> Floats:
        age, log_survival = claim(estimate + sides * step)
        found, best = root.distance(lambda spread: through(root.name, age, log_survival, spread), free)
        free[:] = np.where(found < 6, np.clip(best, root.spread - 13, root.spread + 13), root.spread)
        return found

    return distance


def _holding(value: Floats, ends: list[tuple[Floats, Floats]]) -> Band:
    """Bounds always hold the value, which matters where it comes from ranks."""
    lowers, uppers = zip(*ends, strict=True)
    return value, np.fmin.reduce([value, *lowers]), np.fmax.reduce([value, *uppers])
