"""A recent stretch of periods against an earlier one, as two negative-binomial counts.

The earlier rate is not taken as known, so a short or noisy baseline weakens the evidence by itself.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from pipeline.stats.arrays import Floats
from pipeline.stats.detection.noise import Sorts

DOUBLING = 2.0
_ANY_RISE_WEIGHT = 0.03
_FLOOR = -200  # of a log likelihood
_SHARE_OF_A_SORT = 0.5
_CONTINUITY = 0.3


@dataclass(frozen=True)
class Stretch:
    """Totals over some periods. Uneven exposure and lasting swings make them count as fewer periods."""

    events: Floats
    exposure: Floats
    periods: Floats

    def __getitem__(self, cells: Any) -> "Stretch":
        return Stretch(self.events[cells], self.exposure[cells], self.periods[cells])


def likelihood_ratio(recent: Stretch, before: Stretch, sorts: Sorts) -> Floats:
    """Of a rise against none, for a recent rate above the earlier one, over every sort of noise.

    The rise is a doubling, with a little weight on whatever rise fits best.
    """
    heights, decay = sorts.chance / np.sqrt(sorts.scale), -0.5 / sorts.scale
    unchanged, doubled = (
        (heights * np.exp(np.maximum(decay * _deviance(recent, before, sorts.swing, ratio), _FLOOR))).sum(
            axis=0
        )
        for ratio in (1.0, DOUBLING)
    )
    return np.asarray((doubled + _ANY_RISE_WEIGHT * heights.sum(axis=0)) / unchanged)


def allowed_count(now: Stretch, before: Stretch, sorts: Sorts, chance: Floats) -> Floats:
    """The count that this period exceeds only with that chance, by bisection on the log of its excess."""
    # Few sorts matter to one tail. Each may spend a share of the chance; one rarer than that is ignored.
    tail = np.minimum(_SHARE_OF_A_SORT * chance / sorts.chance, 0.5)
    target, swing = (sorts.scale * special.ndtri(tail) ** 2).max(axis=0), sorts.swing
    expected = before.events / before.exposure * now.exposure
    unit = np.sqrt(expected * (1 + swing * expected)) + 1
    position, stride = np.full_like(expected, 2.5), 2.0
    for _ in range(11):
        trial = Stretch(expected + unit * np.exp(position), now.exposure, now.periods)
        position += np.where(_deviance(trial, before, swing, 1.0) < target, stride, -stride)
        stride /= 2
    return np.asarray(np.floor(expected + unit * np.exp(position) + _CONTINUITY))


def misfit(count: Floats, mean: Floats, swing: Floats) -> Floats:
    """The deviance of a count with variance mean + swing·mean²."""
    size = 1 / swing
    spread = (count + size) * np.log1p((count - mean) / (mean + size))
    return np.asarray(2 * (count * np.log(np.maximum(count, 1e-30) / mean) - spread))


def _deviance(recent: Stretch, before: Stretch, swing: Floats, ratio: float) -> Floats:
    """How badly the two fit, if the recent rate is `ratio` times the earlier one."""
    m1, t1, k1 = recent.events, recent.exposure * ratio, swing / recent.periods
    m0, t0, k0 = before.events, before.exposure, swing / before.periods
    # The common rate of greatest likelihood is the positive root of a quadratic.
    a, b, c = t0 * t1 * (k0 + k1), t0 + t1 - m1 * k0 * t0 - m0 * k1 * t1, m0 + m1
    root = np.sqrt(b * b + 4 * a * c) + np.abs(b)
    common = np.where(b > 0, 2 * c / root, root / (2 * a))
    return np.maximum(misfit(m1, common * t1, k1) + misfit(m0, common * t0, k0), 0.0)
