"""Rates of events, with intervals that hold at zero events (Borgoń and others, eq. 1 to 12).

After m events in exposure t the rate is distributed as Gamma(m + 1) / t.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pipeline.errors import InputError
from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.validation import measured

_GRID_POINTS = 8001
_NEGLIGIBLE_LOG_DENSITY = 40.0


@dataclass(frozen=True)
class Confidence:
    """The confidence of each bound on its own: 0.95 and 0.95 span 90%."""

    lower: float = 0.95
    upper: float = 0.95

    def __post_init__(self) -> None:
        if not (0.5 < self.lower < 1 and 0.5 < self.upper < 1):
            raise InputError("A confidence lies between 0.5 and 1. Write 0.95 for 95%.")


@dataclass(frozen=True)
class Rate:
    """Rates per one unit of exposure; NaN where events or exposure are unknown."""

    observed: Floats
    estimate: Floats
    variance: Floats
    lower: Floats
    upper: Floats


def rate(events: ArrayLike, exposure: ArrayLike, confidence: Confidence | None = None) -> Rate:
    """Observed m/t, estimate (m+1)/t, variance (m+1)/t², and the quantiles of Gamma(m+1)/t."""
    confidence = confidence or Confidence()
    m, t = _known(events, exposure)
    # Counts repeat a great deal, and the quantile is by far the dearest step.
    counts, where = np.unique(m, return_inverse=True)
    return Rate(
        observed=m / t,
        estimate=(m + 1) / t,
        variance=(m + 1) / t / t,
        lower=special.gammainccinv(counts + 1, confidence.lower)[where].reshape(m.shape) / t,
        upper=special.gammaincinv(counts + 1, confidence.upper)[where].reshape(m.shape) / t,
    )


def pooled_estimate(events: ArrayLike, exposure: ArrayLike) -> Floats:
    """(m+1)/t alone (eq. 1), which is what a reference is made of."""
    m, t = _known(events, exposure)
    return (m + 1) / t


def rate_within(
    events: ArrayLike, exposure: ArrayLike, low: float, high: float, confidence: Confidence | None = None
) -> Rate:
    """The rate when it is known to lie in [low, high]: the same distribution, truncated (eq. 8 to 12)."""
    _require_range(low, high)
    confidence = confidence or Confidence()
    m, t = _known(events, exposure)
    figures = np.full((4, *m.shape), np.nan)
    for at in np.ndindex(m.shape):
        if np.isfinite(m[at] + t[at]):
            count, flown = float(m[at]), float(t[at])
            figures[(slice(None), *at)] = _truncated(count, low * flown, high * flown, confidence)
    mean, variance, lower, upper = figures
    return Rate(m / t, mean / t, variance / t / t, lower / t, upper / t)


def contradicts(events: ArrayLike, exposure: ArrayLike, low: float, high: float) -> Bools:
    """Whether the count would be a one-in-a-hundred surprise at every rate in [low, high]."""
    _require_range(low, high)
    m, t = _known(events, exposure)
    too_many = (m > 0) & (special.gammainc(np.maximum(m, 1), high * t) < 0.01)
    too_few = special.gammaincc(m + 1, low * t) < 0.01
    return np.asarray(too_many | too_few)


def exposure_to_show(reference: ArrayLike, confidence: Confidence | None = None) -> Floats:
    """The exposure without an event that brings the upper bound down to `reference` (eq. 6)."""
    confidence = confidence or Confidence()
    return np.asarray(-np.log1p(-confidence.upper) / measured("reference", reference))


def _require_range(low: float, high: float) -> None:
    if not (0 <= low < high and low < 1e100):
        raise InputError("A prior range takes two rates, the lower first, such as: --prior 0 0.001")


def _known(events: ArrayLike, exposure: ArrayLike) -> tuple[Floats, Floats]:
    m, t = np.broadcast_arrays(measured("number of events", events), measured("exposure", exposure))
    return m, np.where(t > 0, t, np.nan)


def _truncated(m: float, low: float, high: float, confidence: Confidence) -> tuple[float, ...]:
    """Mean, variance and both bounds of Gamma(m + 1) on [low, high].

    Differences of the distribution function vanish when both ends lie far in one tail, so the density
    is integrated relative to its own peak, over the stretch where it is not negligible.
    """
    peak = min(max(m, low), high)

    def log_density(x: Floats) -> Floats:
        return np.asarray(special.xlogy(m, x / peak if m else 1.0) - (x - peak))

    reach = (peak + 100.0) * 0.5 ** np.arange(-2, 80)
    ends = []
    for side in (np.maximum(peak - reach, low), np.minimum(peak + reach, high)):
        negligible = side[log_density(side) < -_NEGLIGIBLE_LOG_DENSITY]
        ends.append(negligible[-1] if negligible.size else side[0])
    edges = np.linspace(ends[0], ends[1], _GRID_POINTS)
    middles = (edges[1:] + edges[:-1]) / 2
    at_edges, at_middles = np.exp(log_density(edges)), np.exp(log_density(middles))

    def simpson(on_edges: Floats, on_middles: Floats) -> Floats:
        return on_edges[1:] + 4 * on_middles + on_edges[:-1]

    mass = np.concatenate(([0.0], np.cumsum(simpson(at_edges, at_middles))))
    mean = simpson(at_edges * edges, at_middles * middles).sum() / mass[-1]
    variance = simpson(at_edges * (edges - mean) ** 2, at_middles * (middles - mean) ** 2).sum() / mass[-1]
    shares = np.array([1 - confidence.lower, confidence.upper]) * mass[-1]
    # Within one step the density is taken as a straight line, whose area is a quadratic.
    step = np.searchsorted(mass, shares) - 1
    part = (shares - mass[step]) / (mass[step + 1] - mass[step])
    left, right = at_edges[step], at_edges[step + 1]
    along = part * (left + right) / (left + np.sqrt(left**2 + part * (right**2 - left**2)))
    lower, upper = edges[step] + along * (edges[1] - edges[0])
    return mean, variance, lower, upper
