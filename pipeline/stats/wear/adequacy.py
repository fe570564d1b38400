"""Whether the measurements bear out the model's power of age.

Each unit keeps its own rate, so that fast and slow units are not taken for a bend in the curve.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.errors import NoFitError
from pipeline.stats.arrays import Floats
from pipeline.stats.wear.fit import WearFit, fit_wear
from pipeline.stats.wear.paths import Measurements
from pipeline.stats.wear.steps import Steps, steps_of

_LEVEL = 0.01
# Thousands of readings show up any departure. It counts only if it changes the rate of wear by this much.
_MATERIAL = 0.1


@dataclass(frozen=True)
class ModelTest:
    """`speeding`: late in life, wear runs ahead of the model. `p` is None with too few measurements to tell.

    A stated alpha is tested against any other; a fitted one against an alpha that changes with age.
    """

    rejected: bool
    speeding: bool
    p: float | None


def model_test(model_alpha: float, measurements: Measurements, fitted: bool = False) -> ModelTest:
    """The F test of the next term in the expansion of t^alpha about this alpha."""
    steps = steps_of(measurements.paths)
    if steps.wear.size < 3 or not steps.wear.any():
        return ModelTest(False, False, None)
    lengths = steps.lengths(model_alpha)
    units, weights = np.unique(steps.owner).size, 1 / np.sqrt(lengths)
    # With about one measurement of each unit there are no rates of their own to keep.
    owner = steps.owner if steps.wear.size >= 2 * units else np.zeros_like(steps.owner)
    clocks = np.bincount(owner, lengths)[owner]

    def unexplained(values: Floats) -> Floats:
        return np.asarray((values - lengths * np.bincount(owner, values)[owner] / clocks) * weights)

    terms = [unexplained(_term(steps, model_alpha, power)) for power in range(1, 2 + fitted)]
    rest, last = unexplained(steps.wear), terms[-1]
    if fitted and (size := terms[0] @ terms[0]) > 1e-18:
        rest, last = (each - terms[0] * (terms[0] @ each) / size for each in (rest, last))
    freedom = steps.wear.size - np.unique(owner).size - len(terms)
    total = float(steps.wear**2 @ weights**2)
    if freedom < 1 or last @ last < 1e-18 or rest @ rest < 1e-14 * total:
        return ModelTest(False, False, None)
    slope = float(last @ rest / (last @ last))
    left = rest - slope * last
    # The larger of the plain error and the sandwich, since late steps may scatter more than the model says.
    variance = np.maximum(
        left @ left / (last @ last), steps.wear.size * (last**2 @ left**2) / (last @ last) ** 2
    )
    p = float(2 * special.stdtr(freedom, -abs(slope) / max(float(variance / freedom) ** 0.5, 1e-300)))
    change = np.ptp(slope * last * weights) / abs(steps.wear.sum() / lengths.sum() or 1.0)
    return ModelTest(bool(p < _LEVEL and change > _MATERIAL), slope > 0, p)


def fit_as_the_data_say(measurements: Measurements, sudden: float = 0.0, landings: float = 1.0) -> WearFit:
    """Steady wear, unless the measurements reject it and another alpha fits."""
    if model_test(1.0, measurements).rejected:
        with suppress(NoFitError):
            return fit_wear(measurements, None, sudden, landings)
    return fit_wear(measurements, 1.0, sudden, landings)


def _term(steps: Steps, alpha: float, power: int) -> Floats:
    after, before = (t**alpha * np.log(np.maximum(t, 1e-300)) ** power for t in (steps.after, steps.before))
    return np.asarray(after - before)
