"""Units that wear at different rates: each drift is normal about the fleet's.

The variance of the drifts is `ratio` times that of the wear.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from pipeline.stats.arrays import Floats
from pipeline.stats.wear.model import WearModel
from pipeline.stats.wear.steps import Steps

_RATIOS = np.geomspace(1e-3, 1e7, 81)


@dataclass(frozen=True)
class Pooling:
    """At one alpha: `clocks` is each unit's age^alpha, and the rest have an entry for each ratio."""

    clocks: Floats
    ratios: Floats
    fleet_drift: Floats
    precision: Floats
    scatter: Floats
    deviance: Floats
    log_density: Floats


def pooling_at(steps: Steps, alpha: float, grid: Floats = _RATIOS) -> Pooling:
    lengths = steps.lengths(alpha)
    clocks = steps.per_unit(lengths)
    measured = clocks[clocks > 0]
    own = steps.per_unit(steps.wear)[clocks > 0] / measured
    ratios = grid / measured.mean()
    inflation = 1 + ratios[:, None] * measured
    weights = measured / inflation
    precision = weights.sum(axis=1)
    fleet = weights @ own / precision
    scatter = steps.scatter_within_units(lengths) + (weights * (own - fleet[:, None]) ** 2).sum(axis=1)
    deviance = np.log(lengths).sum() + np.log(inflation).sum(axis=1) + np.log(precision)
    deviance += (lengths.size - 1) * np.log(np.maximum(scatter, 1e-300))
    prior = np.log(grid) / 2 - np.log1p(grid)
    return Pooling(clocks, ratios, fleet, precision, scatter, deviance, prior - deviance / 2)


def with_spread(model: WearModel, steps: Steps) -> WearModel:
    """The model again with a `spread`, by restricted maximum likelihood at its own alpha."""
    if np.unique(steps.owner).size < 2 or not model.variance:
        return model
    coarse = _RATIOS[np.argmin(pooling_at(steps, model.alpha).deviance)]
    table = pooling_at(steps, model.alpha, coarse * np.geomspace(0.7, 1.4, 101))
    best, clock = np.argmin(table.deviance), steps.oldest**model.alpha
    if coarse == _RATIOS[0]:
        return model
    variance = float(table.scatter[best]) / (steps.wear.size - 1)
    drift, spread = max(float(table.fleet_drift[best]), 0.0), math.sqrt(variance * table.ratios[best])
    return replace(model, drift=drift / clock, variance=variance / clock, spread=spread / clock)
