"""The parameters that the lives allow, and from them bounds on any figure."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pipeline.stats.arrays import Floats
from pipeline.stats.life.distributions import Distribution

_STEP = 1e-4


@dataclass(frozen=True)
class Ellipse:
    """The parameters within `reach` standard errors of `centre`."""

    centre: Distribution
    covariance: Floats
    reach: float

    def shifted(self, by: Floats) -> Distribution:
        return replace(self.centre, theta=self.centre.theta + by)


# One ellipse; for the three-parameter Weibull, one for each location that the lives allow.
Region = tuple[Ellipse, ...]


@np.errstate(all="ignore")
def span(
    model: Distribution, region: Region, figure: Callable[[Distribution], Floats]
) -> tuple[Floats, Floats, Floats]:
    """The figure, and its bounds by the delta method on the scale it is given in.

    The bounds always hold the value, which matters where `model` is not the centre of the region.
    """
    value = lower = upper = figure(model)
    for ellipse in region:
        variance = np.zeros_like(value)
        for axis in np.linalg.cholesky(ellipse.covariance).T * _STEP:
            variance += ((figure(ellipse.shifted(axis)) - figure(ellipse.shifted(-axis))) / (2 * _STEP)) ** 2
        centre = value if ellipse.centre is model else figure(ellipse.centre)
        margin = np.where(np.isfinite(variance), ellipse.reach * np.sqrt(variance), 0.0)
        lower, upper = np.minimum(lower, centre - margin), np.maximum(upper, centre + margin)
    return value, lower, upper


def parameter_bounds(model: Distribution, region: Region) -> dict[str, tuple[float, float]]:
    corners = [model.parameters()]
    for ellipse in region:
        margin = ellipse.reach * np.sqrt(ellipse.covariance.diagonal())
        corners += [ellipse.shifted(-margin).parameters(), ellipse.shifted(margin).parameters()]
    return {name: (min(c[name] for c in corners), max(c[name] for c in corners)) for name in corners[0]}
