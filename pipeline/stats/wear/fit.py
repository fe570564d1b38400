"""Drift, variance and alpha from measurements: Żurek's eq. 21 and 22, pooled over units, in t^alpha."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from pipeline.errors import NoFitError
from pipeline.stats.wear.model import HIGHEST_ALPHA, LOWEST_ALPHA, WearModel, require_alpha
from pipeline.stats.wear.paths import Measurements, WearPath
from pipeline.stats.wear.pooling import with_spread
from pipeline.stats.wear.steps import Steps, steps_of


@dataclass(frozen=True)
class WearFit:
    """`units_differ`: they wear at clearly different rates. `notes` are cautions to show with the figures.

    `model` is the papers', with one rate for all units; `with_spread` gives each its own.
    """

    model: WearModel
    alpha_fitted: bool
    loglik: float | None
    steps: int
    oldest: float
    units_differ: bool
    notes: tuple[str, ...]
    paths: tuple[WearPath, ...]

    @cached_property
    def with_spread(self) -> WearModel:
        return with_spread(self.model, steps_of(self.paths))

    @property
    def leading(self) -> WearModel:
        """The model to go by."""
        return self.with_spread if self.units_differ else self.model


def fit_wear(
    measurements: Measurements, alpha: float | None = 1.0, sudden: float = 0.0, landings: float = 1.0
) -> WearFit:
    """Maximum likelihood; with `alpha` None, over alpha too. `sudden` and `landings` pass into the model."""
    if alpha is not None:
        require_alpha(alpha)
    steps = steps_of(measurements.paths)
    needed = 3 if alpha is None else 2
    if steps.wear.size < needed:
        raise NoFitError(
            f"No fit exists: it takes {needed} measurements after age 0, and the data hold {steps.wear.size}."
        )
    _require_growth(steps)
    power = _best_alpha(steps) if alpha is None else alpha
    drift, variance, loglik = _pooled(steps, power)
    exact = math.sqrt(variance) <= 1e-7 * drift
    differ = not exact and _units_differ(steps, power, variance)

    notes = list(measurements.notes)
    if not drift:
        notes.append("The measurements show no wear.")
    elif exact:
        notes.append("The measurements lie exactly on the curve, so the bounds allow for no scatter.")
    if differ:
        notes.append(
            "Units wear at different rates. Figures that take one rate for all understate how early the "
            "fastest wear out; go by those that allow for the spread."
        )
    clock = steps.oldest**power
    return WearFit(
        model=WearModel(drift / clock, 0.0 if exact else variance / clock, power, sudden, landings),
        alpha_fitted=alpha is None,
        loglik=None if exact else loglik,
        steps=steps.wear.size,
        oldest=steps.oldest,
        units_differ=differ,
        notes=tuple(notes),
        paths=measurements.paths,
    )


def _pooled(steps: Steps, alpha: float) -> tuple[float, float, float]:
    lengths = steps.lengths(alpha)
    drift = max(float(steps.wear.sum() / lengths.sum()), 0.0)
    variance = steps.scatter(lengths, drift) / lengths.size
    loglik = -(lengths.size * (math.log(2 * math.pi * max(variance, 1e-300)) + 1) + np.log(lengths).sum()) / 2
    return drift, variance, float(loglik)


def _require_growth(steps: Steps) -> None:
    """The step from the start always adds deviation, so only the later ones can show a wrong nominal."""
    later = steps.wear[(steps.before > 0) & (steps.wear != 0)]
    rises = int((later > 0).sum())
    if not later.size:
        return
    all_fall = not rises and 2 * later.size >= steps.wear.size
    if all_fall or special.bdtr(rises, later.size, 0.5) < 0.01:
        raise NoFitError(
            "No fit exists: the deviation shrinks with age. If the value falls as the part wears, "
            "give the nominal (its value when new) or a measurement at age 0."
        )


def _best_alpha(steps: Steps) -> float:
    from scipy.optimize import minimize_scalar

    if not steps.wear.any() or np.unique(steps.after).size < 2:
        raise NoFitError("Alpha cannot be fitted without wear at two different ages. Give alpha, such as 1.")
    grid = np.geomspace(LOWEST_ALPHA, HIGHEST_ALPHA, 41)
    heights = [_pooled(steps, alpha)[2] for alpha in grid]
    best = int(np.argmax(heights))
    around = (grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)])
    found = minimize_scalar(lambda alpha: -_pooled(steps, alpha)[2], bounds=around, options={"xatol": 1e-10})
    if -found.fun <= max(heights[0], heights[-1]):
        raise NoFitError(
            f"No alpha from {LOWEST_ALPHA:g} to {HIGHEST_ALPHA:g} fits: the wear does not follow "
            "a power of age. Check the nominal, or give alpha."
        )
    return float(found.x if -found.fun > heights[best] else grid[best])


def _units_differ(steps: Steps, alpha: float, variance: float) -> bool:
    """The F test of one drift against a drift for each unit, at 1%."""
    units = np.unique(steps.owner).size
    if not 1 < units < steps.wear.size:
        return False
    unexplained = steps.scatter_within_units(steps.lengths(alpha)) / (variance * steps.wear.size)
    return bool(special.betainc((steps.wear.size - units) / 2, (units - 1) / 2, min(unexplained, 1.0)) < 0.01)
