"""Equally likely sets of parameters that the measurements allow, with a drift for each unit.

Each unit's drift is taken as normal about the fleet's, with `ratio` times the variance of the wear.
Priors: flat on the fleet's drift, on log variance and on log alpha; half-Cauchy on the root of the ratio.
The sets are a fixed lattice over the posterior, so the same measurements always give the same bounds.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.stats.arrays import Floats
from pipeline.stats.wear.fit import WearFit
from pipeline.stats.wear.model import HIGHEST_ALPHA, LOWEST_ALPHA, WearModel
from pipeline.stats.wear.pooling import pooling_at
from pipeline.stats.wear.steps import Steps, steps_of

# Neighbouring Fibonacci numbers, which make the most even lattice in two dimensions.
_SCENARIOS, _STRIDE = 89, 55


@dataclass(frozen=True)
class Scenarios:
    """One column each; `drift` and its variance `doubt` have a row per unit. Ages count in `age_unit`."""

    alpha: Floats
    variance: Floats
    drift: Floats
    doubt: Floats
    age_unit: float


def as_given(model: WearModel, units: int) -> Scenarios:
    """The model's own parameters, taken as exact and the same for all units."""
    kept = 1 - model.sudden
    drift = np.full((units, 1), kept * model.drift)
    return Scenarios(np.array([model.alpha]), np.array([kept * model.variance]), drift, 0 * drift, 1.0)


def allowed_by(fit: WearFit) -> Scenarios:
    if not fit.model.variance:
        return as_given(fit.model, len(fit.paths))
    steps = steps_of(fit.paths)
    alphas = _plausible_alphas(steps) if fit.alpha_fitted else np.array([fit.model.alpha])
    tables = [pooling_at(steps, alpha) for alpha in alphas]
    logs = np.array([table.log_density for table in tables])
    mass = np.cumsum(np.exp(logs - logs.max()))
    levels = (np.arange(_SCENARIOS) + 0.5) / _SCENARIOS
    rows, columns = np.unravel_index(np.searchsorted(mass, levels * mass[-1]), logs.shape)
    chi_squares = special.chdtri(steps.wear.size - 1, levels[np.arange(_SCENARIOS) * _STRIDE % _SCENARIOS])

    worn = steps.per_unit(steps.wear)
    variance, drift, doubt = [], [], []
    for row, column, chi_square in zip(rows, columns, chi_squares, strict=True):
        table = tables[row]
        ratio, fleet = table.ratios[column], table.fleet_drift[column]
        borrowed = 1 / (1 + ratio * table.clocks)
        variance.append(table.scatter[column] / chi_square)
        drift.append(borrowed * (fleet + ratio * worn))
        doubt.append(variance[-1] * borrowed * (ratio + borrowed / table.precision[column]))
    return Scenarios(alphas[rows], np.array(variance), np.array(drift).T, np.array(doubt).T, steps.oldest)


def _plausible_alphas(steps: Steps) -> Floats:
    """A grid, narrowed until it holds the posterior and little else."""
    low, high = math.log(LOWEST_ALPHA), math.log(HIGHEST_ALPHA)
    for _ in range(6):
        grid = np.linspace(low, high, 25)
        logs = np.array([special.logsumexp(pooling_at(steps, math.exp(x)).log_density) for x in grid])
        held = np.flatnonzero(logs > logs.max() - 8)
        if held.size > grid.size / 2:
            break
        low, high = grid[max(held[0] - 1, 0)], grid[min(held[-1] + 1, grid.size - 1)]
    return np.exp(grid)
