"""The rules that approved programmes prescribe. Each alert lasts while the series is above its limit."""

from collections.abc import Callable

import numpy as np
from scipy import special

from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.detection.model import FixedLevels, History, Reason, Rule, Signal
from pipeline.stats.rates import Confidence

_PAST_PERIODS = 12
_FEWEST_PERIODS = 3


def unfavourable(events: Floats, expected: Floats, confidence: Confidence) -> Bools:
    """Whether the lower bound of Gamma(events + 1) is above the count expected at the reference."""
    return np.asarray(special.gammaincc(events + 1, expected) > confidence.lower)


def w(rule: Rule, history: History) -> Signal:
    """Eq. 13: the lower bound of the period's rate is above the reference."""
    expected = history.reference * _exposure(history)
    allowed = _first_count(lambda m: unfavourable(m + 1, expected, rule.confidence), expected)
    above = unfavourable(history.events[:, -1], expected, rule.confidence)
    level = allowed / _exposure(history)
    return _signal(history, above, history.reference, level, Reason.ABOVE_REFERENCE)


def poisson(rule: Rule, history: History) -> Signal:
    """The count exceeds the smallest A with P(Y ≤ A) ≥ `poisson_confidence`.

    Y runs at the plain rate m/t of the twelve periods before, or at a requirement or an adopted level.
    """
    events, exposure = (x[:, -(_PAST_PERIODS + 1) : -1] for x in (history.events, history.exposure))
    enough = (exposure > 0).sum(axis=1) >= _FEWEST_PERIODS
    past = np.where(enough, events.sum(axis=1) / exposure.sum(axis=1), np.nan)
    centre = np.where(history.required | history.adopted, history.reference, past)
    expected = centre * _exposure(history)
    allowed = _first_count(lambda m: special.gammaincc(m + 1, expected) >= rule.poisson_confidence, expected)
    above, level = history.events[:, -1] > allowed, allowed / _exposure(history)
    return _signal(history, above, centre, level, Reason.ABOVE_POISSON_LIMIT)


def sigma(rule: Rule, history: History) -> Signal:
    """The rate exceeds the mean of the twelve periods before it by `sigmas` standard deviations.

    A requirement or an adopted level takes the place of the mean, and while there are too few periods
    for a standard deviation it gets that of a Poisson count.
    """
    width = 3 if rule.three_period else 1
    columns = np.s_[:, -(_PAST_PERIODS + width) :]
    events, exposure = (
        np.lib.stride_tricks.sliding_window_view(values[columns], width, axis=1).sum(axis=2)
        for values in (history.events, history.exposure)
    )
    known = history.exposure[:, -(_PAST_PERIODS + 1) :] > 0
    rates = np.where(known, events / exposure, 0.0)
    past, counted = rates[:, :-1], known[:, :-1]
    periods = counted.sum(axis=1)
    enough = periods >= _FEWEST_PERIODS
    mean = np.where(enough, past.sum(axis=1) / periods, np.nan)
    sd = np.sqrt((counted * (past - mean[:, None]) ** 2).sum(axis=1) / (periods - rule.sample_sd))
    centre = np.where(history.required | history.adopted, history.reference, mean)
    limit = centre + rule.sigmas * np.where(enough, sd, np.sqrt(centre / exposure[:, -1]))
    earlier_events = events[:, -1] - history.events[:, -1]
    level = np.maximum(limit * exposure[:, -1] - earlier_events, 0) / _exposure(history)
    # A constant rate must not exceed its own mean by rounding.
    above = rates[:, -1] > limit * (1 + 1e-12)
    return _signal(history, above, centre, level, Reason.ABOVE_SIGMA_LIMIT, width)


def levels(rule: Rule, history: History) -> Signal:
    """A level that was fixed beforehand is exceeded. The mean that it was made from is the baseline."""
    none = np.full(len(history.events), np.nan)
    fixed = history.fixed or FixedLevels(none > 0, none, none)
    baseline = np.nan_to_num(np.where(np.isnan(fixed.mean), fixed.level, fixed.mean))
    span, reason = np.ones(len(none), dtype=np.int64), np.full(len(none), Reason.ABOVE_FIXED_LEVEL)
    return Signal(fixed.exceeded, ~fixed.exceeded, span, baseline, fixed.level, np.isnan(fixed.level), reason)


def _signal(
    history: History, above: Bools, baseline: Floats, level: Floats, reason: Reason, span: int = 1
) -> Signal:
    return Signal(
        raised=above,
        calm=~above | (history.events[:, -span:].sum(axis=1) == 0),
        span=np.full(len(above), span),
        baseline=baseline,
        level=level,
        short_history=np.isnan(level),
        reason=np.where(history.required, Reason.ABOVE_REQUIREMENT, reason),
    )


def _exposure(history: History) -> Floats:
    return np.where(history.exposure[:, -1] > 0, history.exposure[:, -1], np.nan)


def _first_count(reached: Callable[[Floats], Bools], expected: Floats) -> Floats:
    """The smallest count at which a Poisson distribution function has `reached` its confidence."""
    reach = 9 * np.sqrt(expected) + 30
    below, at = np.maximum(np.floor(expected - reach), -1), np.ceil(expected + reach)
    while (wide := at - below > 1).any():
        middle = np.where(wide, (below + at) // 2, at)
        enough = reached(middle)
        below, at = np.where(wide & ~enough, middle, below), np.where(enough, middle, at)
    return np.asarray(at)
