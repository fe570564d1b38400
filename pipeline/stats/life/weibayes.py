"""What can be said with few failures or none: a lower bound on life, for an assumed Weibull shape."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.errors import InputError, NoFitError
from pipeline.stats.life.lives import Lives
from pipeline.stats.validation import known, require_positive, require_share

_USUAL_SHAPES = (1.0, 2.0, 3.0)


@dataclass(frozen=True)
class LifeBound:
    """One-sided lower bounds at `confidence`, which hold only if the shape is as assumed."""

    shape: float
    scale: float | None
    b10: float | None
    confidence: float


class NoLifeFitError(NoFitError):
    """No fit exists. The message gives `reason`, and then `bounds` in words."""

    def __init__(self, reason: str, bounds: tuple[LifeBound, ...] = ()) -> None:
        cases = [
            f"{_figure(bound.b10)} if the shape is {bound.shape:g} (scale at least {_figure(bound.scale)})"
            for bound in bounds
            if bound.b10 and bound.scale
        ]
        message = reason
        if cases:
            message += (
                f" For an assumed Weibull shape, the lower bound at {100 * bounds[0].confidence:g}% "
                f"confidence on the B10 life is {'; '.join(cases)}."
            )
        super().__init__(message)
        self.reason = reason
        self.bounds = bounds


@np.errstate(all="ignore")
def life_at_least(lives: Lives, shape: float, confidence: float = 0.95) -> LifeBound:
    """scale^shape ≥ Σ(time^shape − entry^shape) / (χ²(confidence; 2·failures + 2) / 2)."""
    require_positive("assumed shape", shape)
    require_share("confidence", confidence)
    if not lives.units:
        raise InputError("No unit has any time in service, so there is no bound on life.")
    greatest = lives.time.max()
    total = lives.count @ ((lives.last_working / greatest) ** shape - (lives.entry / greatest) ** shape)
    power = total / special.gammaincinv(lives.failures + 1, confidence)
    scale, b10 = (known(greatest * (power * hazard) ** (1 / shape)) for hazard in (1, -math.log(0.9)))
    return LifeBound(shape, scale, b10, confidence)


def no_fit(reason: str, lives: Lives, confidence: float, shape: float | None) -> NoLifeFitError:
    shapes = () if not lives.units else _USUAL_SHAPES if shape is None else (shape,)
    return NoLifeFitError(reason, tuple(life_at_least(lives, each, confidence) for each in shapes))


def _figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"
