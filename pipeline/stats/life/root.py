"""The modified likelihood root r* = r + ln(u/r)/r, which is standard normal even with a few failures.

u is that of Skovgaard, "An explicit large-deviation approximation to one-parameter tests". It needs
covariances of the score, which are taken over the outcomes that the censoring allows.
"""

from collections.abc import Callable

import numpy as np

from pipeline.stats.arrays import Floats
from pipeline.stats.life.distributions import Distribution
from pipeline.stats.life.lives import Lives
from pipeline.stats.life.outcomes import likelihood_of, possible_outcomes
from pipeline.stats.life.region import Ellipse

# From the free parameter to `theta`, among the models that give each figure its trial value.
Held = Callable[[Floats], Floats]

_STEP = 1e-3
_AROUND = np.array([[0.0], [-_STEP], [_STEP]])


class Root:
    """How far trial values of figures lie from their estimates, in standard normal scores."""

    def __init__(self, ellipse: Ellipse, lives: Lives) -> None:
        self.name, self.theta = ellipse.centre.name, ellipse.centre.theta
        self.likelihood = likelihood_of(lives)
        self.highest = float(self.likelihood.of(self.name, self.theta))
        self.spread = float(self.theta[-1 if "normal" in self.name else 0])
        outcomes = possible_outcomes(ellipse.centre, lives) if lives.after is None else None
        self.logs = outcomes.logs if outcomes else lambda name, theta: _own_logs(name, theta, lives)
        weights = outcomes.weights.ravel() if outcomes else lives.count

        # Along these axes the observed information is the identity.
        axes = np.linalg.cholesky(ellipse.covariance) * _STEP
        centre = self.theta[:, None]
        scores = (self.logs(self.name, centre + axes) - self.logs(self.name, centre - axes)) / (2 * _STEP)
        self.at_estimate = self.logs(self.name, self.theta)
        self.weighted_scores = (scores * weights).T
        self.information = float(np.linalg.det(scores @ self.weighted_scores))

    @np.errstate(all="ignore")
    def distance(self, held: Held, start: Floats) -> tuple[Floats, Floats]:
        """r*, counted away from the estimate, and the best free parameter, as the next `start`."""
        free, height, curvature = self._best(held, start)
        root = np.sqrt(2 * np.maximum(self.highest - height, 1e-12))
        here, below, above = self.logs(self.name, held(free + _AROUND))
        q = (self.at_estimate - here) @ self.weighted_scores
        if self.theta.size == 1:
            u = q[:, 0] / self.information
        else:
            s = (above - below) @ self.weighted_scores / (2 * _STEP)
            u = (q[:, 0] * s[:, 1] - q[:, 1] * s[:, 0]) / (self.information * np.sqrt(curvature))
        correction = np.log(np.abs(u) / root) / root
        # It is 0/0 at the estimate, and too small to matter where the root is large.
        usable = np.isfinite(correction) & (root > 0.05) & (root < 8)
        return root + np.where(usable, correction, 0.0), free

    def _best(self, held: Held, free: Floats) -> tuple[Floats, Floats, Floats]:
        """Newton's method, kept inside a bracket."""
        low, high = np.full(free.shape, -np.inf), np.full(free.shape, np.inf)
        for _ in range(60):
            here, below, above = self.likelihood.of(self.name, held(free + _AROUND))
            slope, curvature = (above - below) / (2 * _STEP), (2 * here - above - below) / _STEP**2
            # Where the likelihood has underflowed, the way back is toward a wider distribution.
            slope = np.where(here > -1e299, slope, 1.0 if "normal" in self.name else -1.0)
            step = np.where(curvature > 0, np.clip(slope / curvature, -1, 1), np.sign(slope))
            moving = (np.abs(step * slope) > 1e-8) & (high - low > 1e-7) & (np.abs(free - self.spread) < 14)
            if self.theta.size == 1 or not moving.any():
                break
            low, high = np.where(step > 0, free, low), np.where(step < 0, free, high)
            inside = (low < free + step) & (free + step < high)
            free = np.where(moving, np.where(inside, free + step, (low + high) / 2), free)
        return free, here, curvature


@np.errstate(all="ignore")
def _own_logs(name: str, theta: Floats, lives: Lives) -> Floats:
    """The days of inspection that a unit would have had are not known, so its own outcome stands for all.

    That is Severini's form, from "An empirical adjustment to the likelihood ratio statistic".
    """
    models = Distribution(name, theta[..., None])
    seen = models.log_survival(lives.time) + np.where(lives.failed, models.log_hazard(lives.time), 0.0)
    logs = np.where(lives.last_working < lives.time, models.log_between(lives.last_working, lives.time), seen)
    return np.asarray(logs - np.where(lives.entry > 0, models.log_survival(lives.entry), 0.0))


@np.errstate(all="ignore")
def reaching(distance: Callable[[Floats], Floats], reach: float, first: Floats, farthest: Floats) -> Floats:
    """The steps from the estimates at which `distance` rises to `reach`; infinite if not by `farthest`."""
    low, below = np.zeros(first.shape), np.full(first.shape, -reach)
    high, above = np.full(first.shape, np.inf), np.full(first.shape, np.inf)
    step, was_short = np.minimum(first, farthest), np.zeros(first.shape, bool)
    for _ in range(80):
        excess = np.minimum(distance(step) - reach, 3 * reach)
        short = excess < 0
        never = short & (step >= farthest)
        done = never | (np.abs(excess) < 1e-6) | (high - low < 1e-7 * step)
        if done.all():
            break
        # The Illinois rule: an end that stays put counts for half.
        kept = np.where(short == was_short, 0.5, 1.0)
        low, below = np.where(short, step, low), np.where(short, excess, below * kept)
        high, above = np.where(short, high, step), np.where(short, above * kept, excess)
        further = np.minimum(step * np.clip(1.1 * reach / np.maximum(excess + reach, 1e-9), 1.3, 3), farthest)
        between = low + (high - low) * below / (below - above)
        step, was_short = np.where(done, step, np.where(np.isinf(high), further, between)), short
    return np.where(never, np.inf, step)
