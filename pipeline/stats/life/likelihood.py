"""Maximum likelihood with suspensions, counts, late entry and failures found at inspections."""

import math
from collections.abc import Callable

import numpy as np

from pipeline.errors import NoFitError
from pipeline.stats import power_law
from pipeline.stats.arrays import Floats
from pipeline.stats.life.distributions import Distribution
from pipeline.stats.life.lives import Lives
from pipeline.stats.life.region import Ellipse

# A standard error beyond this, on the log of a parameter, means that the search stopped on a plateau.
_PLATEAU = 30.0


@np.errstate(all="ignore")
def log_likelihood(model: Distribution, lives: Lives) -> float:
    late = lives.entry > 0
    found = lives.last_working < lives.time
    exact = lives.failed & ~found
    return float(
        lives.count[~found] @ model.log_survival(lives.time[~found])
        + lives.count[exact] @ model.log_hazard(lives.time[exact])
        + lives.count[found] @ model.log_between(lives.last_working[found], lives.time[found])
        - lives.count[late] @ model.log_survival(lives.entry[late])
    )


def most_likely(name: str, lives: Lives, reach: float) -> tuple[Ellipse, float]:
    """The estimate with its covariance, and its log-likelihood. The lives hold at least one failure."""
    if lives.after is not None:
        return _exponential_search(lives, reach) if name == "exponential" else _search(name, lives, reach)
    if name == "weibull":
        law = power_law.maximum(lives.profile())
        if abs(law.log_scale) > 700:
            raise NoFitError("No usable fit exists: the shape is so near zero that the scale has no meaning.")
        return weibull_ellipse(name, law, reach), law.loglik
    if name == "exponential":
        log_rate = math.log(lives.failures / (lives.count @ (lives.time - lives.entry)))
        model = Distribution(name, np.array([log_rate]))
        return Ellipse(model, np.array([[1 / lives.failures]]), reach), lives.failures * (log_rate - 1)
    return _search(name, lives, reach)


def weibull_ellipse(name: str, law: power_law.PowerLaw, reach: float, location: float = 0.0) -> Ellipse:
    theta = np.array([math.log(law.shape), law.log_scale])
    return Ellipse(Distribution(name, theta, location), law.covariance, reach)


def _exponential_search(lives: Lives, reach: float) -> tuple[Ellipse, float]:
    from scipy.optimize import minimize_scalar

    if not (lives.last_working > lives.entry).any():
        raise NoFitError("No fit exists: every unit had failed by its first inspection.")

    def cost(log_rate: float) -> float:
        return -log_likelihood(Distribution("exponential", np.array([log_rate])), lives)

    start = float(most_likely("exponential", lives.at_middles(), reach)[0].centre.theta[0])
    best = float(minimize_scalar(cost, bounds=(start - 5, start + 25), options={"xatol": 1e-10}).x)
    curvature = (cost(best + 1e-3) - 2 * cost(best) + cost(best - 1e-3)) / 1e-6
    model = Distribution("exponential", np.array([best]))
    return Ellipse(model, np.array([[1 / curvature]]), reach), -cost(best)


def _search(name: str, lives: Lives, reach: float) -> tuple[Ellipse, float]:
    from scipy.optimize import minimize

    if lives.time[lives.failed].min() >= lives.last_working.max() * (1 - 1e-12):
        where = "is at the greatest age seen" if lives.after is None else "could have come at one same age"
        raise NoFitError(f"No fit exists: every failure {where}, so the lives show no spread.")
    start, axes = _start(name, lives.at_middles())

    def cost(theta: Floats) -> float:
        value = log_likelihood(Distribution(name, theta), lives)
        return -value if math.isfinite(value) else 1e300

    found = minimize(  # type: ignore[call-overload]  # the stubs lack some of Nelder-Mead's options
        lambda moves: cost(start + axes @ moves),
        np.zeros(2),
        method="Nelder-Mead",
        options={
            "initial_simplex": np.array([[0, 0], [0.5, 0], [0, 0.5]]),
            "xatol": 1e-7,
            "fatol": 1e-7 * lives.failures,
            "maxfev": 2000,
        },
    )
    theta = start + axes @ found.x
    covariance = _covariance(cost, theta, axes / math.sqrt(lives.failures)) if found.success else None
    if covariance is None or covariance[-1, -1] > _PLATEAU**2 or _is_on_a_ridge(cost, theta, covariance):
        raise NoFitError(
            f"No {name} fit exists: its likelihood keeps rising toward parameters without meaning. "
            "Try another distribution."
        )
    return Ellipse(Distribution(name, theta), covariance, reach), -float(found.fun)


def _start(name: str, lives: Lives) -> tuple[Floats, Floats]:
    """Parameters from the moments of all ages, and two directions in which a step of 1 is a fair move."""
    values = lives.time if name == "normal" else np.log(lives.time)
    # Failures and suspensions weigh the same, or a mass of suspensions at one age would hide the spread.
    weights = lives.count / np.where(lives.failed, lives.failures, lives.suspensions)
    mean = np.average(values, weights=weights)
    spread = math.sqrt(np.average((values - mean) ** 2, weights=weights)) or 0.5
    if name == "weibull":
        return np.array([-math.log(spread), mean + spread]), np.diag([1.0, spread])
    if name != "gamma":
        return np.array([mean, math.log(spread)]), np.diag([spread, 1.0])
    log_shape = math.log(1 / spread**2 + 1 / spread)
    return np.array([log_shape, log_shape - mean]), np.array([[1.0, 0.0], [1.0, spread]])


@np.errstate(all="ignore")
def _covariance(cost: Callable[[Floats], float], theta: Floats, axes: Floats) -> Floats | None:
    """The inverse curvature, measured twice: the second time along its own axes, which keeps its digits."""
    for step in (0.002, 0.01):
        moves = axes.T * step
        sums = [
            [
                cost(theta + a + b) - cost(theta + a - b) - cost(theta - a + b) + cost(theta - a - b)
                for b in moves
            ]
            for a in moves
        ]
        values, vectors = np.linalg.eigh(np.array(sums) / (4 * step**2))
        if not 1e-12 * values[-1] < values[0] <= values[-1] < 1e100:
            return None
        axes = axes @ vectors / np.sqrt(values)
    return np.asarray(axes @ axes.T)


def _is_on_a_ridge(cost: Callable[[Floats], float], theta: Floats, covariance: Floats) -> bool:
    """At a true maximum, a hundredth of a standard error costs the same on both sides, and what it should."""
    values, vectors = np.linalg.eigh(covariance)
    if values[0] <= 0:
        return True
    move = vectors[:, -1] * math.sqrt(values[-1]) * 0.01
    return not all(0.2 < (cost(theta + side * move) - cost(theta)) / 0.5e-4 < 5 for side in (1, -1))
