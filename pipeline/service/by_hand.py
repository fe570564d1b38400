"""Figures from a few numbers, with no file and no database."""

import math
from dataclasses import dataclass

from pipeline.errors import InputError, UsageError
from pipeline.service.context import Context
from pipeline.stats.rates import Confidence, contradicts, exposure_to_show, rate, rate_within
from pipeline.stats.survival import Share, share_surviving
from pipeline.stats.tendency import score, tendency
from pipeline.text import figure

_MOST_EVENTS = 10**12


@dataclass(frozen=True)
class Interval:
    """Per one hour or cycle. Without a reference, `tendency` is None and `w` is NaN."""

    observed: float
    estimate: float
    variance: float
    lower: float
    upper: float
    tendency: str | None
    w: float
    notes: list[str]


def interval(
    context: Context,
    events: int,
    exposure: float,
    *,
    reference: float | None = None,
    prior: tuple[float, float] | None = None,
    confidence: float | None = None,
    lower_confidence: float | None = None,
    upper_confidence: float | None = None,
) -> Interval:
    """One rate. Each bound has its own confidence, else `confidence`, else that of the settings."""
    if not (0 <= events <= _MOST_EVENTS and events % 1 == 0):
        raise UsageError(f"The events must be a whole number from 0 to {_MOST_EVENTS:.0e}, not {events}.")
    for name, value in (("exposure", exposure), ("reference", reference)):
        if value is not None and not 1e-100 < value < 1e100:
            raise InputError(f"--{name} must be a number above zero, not {value:g}.")
    review = context.settings.review
    sure = Confidence(
        _first_given(lower_confidence, confidence, review.lower_confidence, review.confidence),
        _first_given(upper_confidence, confidence, review.upper_confidence, review.confidence),
    )
    found = rate_within(events, exposure, *prior, sure) if prior else rate(events, exposure, sure)
    w = float(score(found.lower, found.upper, math.nan if reference is None else reference))
    notes = []
    if prior and contradicts(events, exposure, *prior):
        notes.append(
            "Warning: the data contradict the prior range, so these bounds mean little. Widen the range."
        )
    if reference and not events and w <= 1:
        needed = figure(float(exposure_to_show(reference, sure)))
        notes.append(
            f"Too little exposure to show the requirement is met: that takes {needed} without an event."
        )
    figures = {name: float(value) for name, value in vars(found).items()}
    return Interval(**figures, tendency=tendency(w), w=w, notes=notes)


def survival(units: int, failed: int, *, confidence: float = 0.95, method: str = "exact") -> Share:
    """Bounds on the share of units that survives: `exact`, or Rehman's `chi-square` approximation."""
    return share_surviving(units, failed, confidence, method)


def _first_given(*levels: float | None) -> float:
    return next(level for level in levels if level is not None)
