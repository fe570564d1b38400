"""Did the action work? The periods after it, against the alert's periods before it and the reference.

Both comparisons are conditional binomial tests. They are exact for Poisson counts; noisier counts
stand for fewer independent events.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pipeline.errors import InputError
from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.rates import Confidence

# The verdict is looked at every period, so one look may spend only a share of the risk (1 − confidence).
# The shares were set by simulation; benchmarks/actions.py measures the result.
_SHARE_FOR_A_FALL = 0.1
_SHARE_FOR_STILL_HIGH = 0.2
_SHARE_FOR_AN_EXCESS = 0.06
_SMALLEST_RISE = 1.5
_ASSUMED_SWING, _ASSUMED_PERIODS = 0.3**2, 3
_REFERENCE_PERIODS = 12
_PERIODS_AHEAD = np.geomspace(0.1, 1000, 200)


class Verdict(StrEnum):
    EFFECTIVE = "effective"
    NOT_EFFECTIVE = "not_effective"
    TOO_EARLY = "too_early"


@dataclass(frozen=True)
class Periods:
    """One value per period. Periods with NaN or without exposure are left out."""

    events: ArrayLike
    exposure: ArrayLike


@dataclass(frozen=True)
class Ratio:
    """The rate after over the rate before, with exact bounds for Poisson counts."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Effect:
    verdict: Verdict
    ratio: Ratio | None  # None without events before or without exposure after
    # Only when too early: the further exposure that would show a fix if the rate ran at the reference.
    # None if no amount would, because the periods before the action are too little above the reference.
    exposure_needed: float | None


@dataclass(frozen=True)
class _Total:
    """Totals, of one stretch or of several possible ones."""

    events: Floats
    exposure: Floats
    squares: Floats  # of each period's exposure

    def independent(self, rate: Floats, swing: float) -> tuple[Floats, Floats]:
        """The events and exposure of a Poisson count that tells as much, if this is the rate."""
        inflation = 1 + swing * rate * self.squares / self.exposure
        return self.events / inflation, self.exposure / inflation


def judge_action(
    before: Periods,
    after: Periods,
    reference: float,
    *,
    quiet: Periods | None = None,
    required: bool = False,
    confidence: Confidence | None = None,
) -> Effect:
    """Effective: lower than before and not unfavourable. Not effective: still above the reference.

    `before` runs from the start of the rise to the action, and `reference` is the rate per unit of exposure
    that the alert was held against. `quiet` holds periods before the rise: they tell how noisy the series
    is and, unless the reference is `required`, how well the reference is known.
    """
    if not 0 <= reference < np.inf:
        raise InputError(f"An action is judged against a reference of zero or more, not {reference:g}.")
    confidence = confidence or Confidence()
    earlier, later, usual = _known(before), _known(after), _known(quiet or Periods([], []))
    if not earlier.size and not later.size:
        return Effect(Verdict.TOO_EARLY, None, None)
    period = float((later if later.size else earlier)[1].mean())
    swing = _swing(usual, earlier, later)
    basis = _basis(reference, usual[1], period)
    above_zero = reference or 0.5 / float(basis.exposure)

    # The first entry is the present; the others add further exposure at the reference.
    more = np.append(0.0, period * _PERIODS_AHEAD)
    now = _total(later)
    then = _Total(now.events + reference * more, now.exposure + more, now.squares + more * period)
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = _chance_of_excess(then, reference, None if required else basis, swing)
        fell = _fell(_total(earlier), then, above_zero, swing, 1 - confidence.upper)
    effective: Bools = fell & (excess >= 1 - confidence.lower)

    ratio = rate_ratio(*earlier.sum(axis=1), *later.sum(axis=1), confidence=confidence)
    if effective[0]:
        return Effect(Verdict.EFFECTIVE, ratio, None)
    if excess[0] < _SHARE_FOR_AN_EXCESS * (1 - confidence.lower):
        return Effect(Verdict.NOT_EFFECTIVE, ratio, None)
    return Effect(Verdict.TOO_EARLY, ratio, float(more[effective][0]) if effective.any() else None)


def rate_ratio(
    events_before: float,
    exposure_before: float,
    events_after: float,
    exposure_after: float,
    *,
    confidence: Confidence | None = None,
) -> Ratio | None:
    """After over before, from the Clopper-Pearson bounds on the share of the events that came after."""
    if not (events_before > 0 and exposure_before > 0 and exposure_after > 0):
        return None
    confidence = confidence or Confidence()
    low = special.betaincinv(events_after, events_before + 1, 1 - confidence.lower) if events_after else 0.0
    high = special.betaincinv(events_after + 1, events_before, confidence.upper)
    odds = events_after / events_before, low / (1 - low), high / (1 - high)
    return Ratio(*(float(x * exposure_before / exposure_after) for x in odds))


def _known(periods: Periods) -> Floats:
    """Events in the first row, exposure in the second."""
    both = np.array([np.ravel(periods.events), np.ravel(periods.exposure)], dtype=float)
    return both[:, np.isfinite(both).all(axis=0) & (both[1] > 0)]


def _total(periods: Floats) -> _Total:
    return _Total(periods[0].sum(), periods[1].sum(), (periods[1] ** 2).sum())


def _basis(reference: float, exposures: Floats, period: float) -> _Total:
    """The data that an estimated reference is taken to rest on."""
    exposures = exposures if exposures.size else np.full(_REFERENCE_PERIODS, period)
    return _total(np.array([reference * exposures, exposures]))


def _swing(usual: Floats, earlier: Floats, later: Floats) -> float:
    """The squared coefficient of variation of the rate within the stretches, by Pearson's statistic.

    The course of a rise is not noise, so the periods before the action count only if little else is known.
    """
    stretches = (usual, later) if usual.shape[1] >= 3 else (usual, earlier, later)
    excess = weight = freedom = 0.0
    for events, exposure in stretches:
        if events.size > 1 and events.any():
            fitted = exposure * events.sum() / exposure.sum()
            excess += ((events - fitted) ** 2 / fitted).sum() - (events.size - 1)
            weight += (events.size - 1) * fitted.mean()
            freedom += events.size - 1
    own = max(excess / weight, 0.0) if weight else 0.0
    return (freedom * own + _ASSUMED_PERIODS * _ASSUMED_SWING) / (freedom + _ASSUMED_PERIODS)


def _fell(before: _Total, after: _Total, reference: float, swing: float, risk: float) -> Bools:
    """Lower than before, and lower than a rate that is still high.

    The periods before were picked for being high, so a rate that has not changed looks like a fall. The
    second test therefore believes only the square root of the rise that was seen, or else a modest rise.
    """
    high = np.fmax(np.sqrt(reference * before.events / before.exposure), _SMALLEST_RISE * reference)
    events, exposure = after.independent(high, swing)
    below_high = special.gammaincc(events + 1, high * exposure) < _SHARE_FOR_STILL_HIGH * risk
    return np.asarray(below_high & (_chance_above(before, after, swing) < _SHARE_FOR_A_FALL * risk))


def _chance_above(high: _Total, low: _Total, swing: float) -> Floats:
    """That `high` gets as many of the events as it did, or more, if the two have one rate."""
    common = (high.events + low.events) / (high.exposure + low.exposure)
    (m1, t1), (m0, t0) = high.independent(common, swing), low.independent(common, swing)
    return np.where(m1 > 0, special.betainc(m1, m0 + 1, t1 / (t1 + t0)), 1.0)


def _chance_of_excess(after: _Total, reference: float, basis: _Total | None, swing: float) -> Floats:
    if basis is not None:
        return _chance_above(after, basis, swing)
    events, exposure = after.independent(np.asarray(reference), swing)
    return np.where(events > 0, special.gammainc(events, reference * exposure), 1.0)
