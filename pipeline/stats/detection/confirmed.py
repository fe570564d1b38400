"""The default rule: a test for a rise that began some periods ago, and one for this period alone.

Both compare negative-binomial counts with the periods before them, so that a short or noisy baseline
weakens the evidence by itself. The first sums the likelihood ratios of every possible start, as
Shiryaev and Roberts do.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.detection.model import WINDOW, History, Reason, Rule, Signal
from pipeline.stats.detection.noise import Noise, noise

_SPANS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 18, 24])
_RISE = 2.0
_ANY_RISE_WEIGHT = 0.03
_SPIKE_SHARE = 0.25
_THRESHOLD, _THRESHOLD_POWER = 60.0, 0.85
_ENOUGH_HISTORY = 6
_SHORT_HISTORY_SHARE = 0.3
_CALM_PERIODS = 3
_PRIOR_EVENTS = 0.5
_KNOWN = 1e6  # a requirement counts as a baseline of this many events and periods


@dataclass(frozen=True)
class _Stretch:
    """Totals over some periods. Uneven exposure makes them count as fewer periods."""

    events: Floats
    exposure: Floats
    periods: Floats

    def at(self, column: Ints | int) -> "_Stretch":
        cell = np.arange(len(self.events)), column
        return _Stretch(*(x[cell][:, None] for x in (self.events, self.exposure, self.periods)))


def confirmed(rule: Rule, history: History) -> Signal:
    rows = np.arange(len(history.events))
    events, exposure = history.events[:, -1], history.exposure[:, -1]
    recent, before, earlier_periods = _split(history)
    possible = history.usable[:, -_SPANS] & (before.exposure > 0)
    baselines = before.events / before.exposure
    scatter = _noise_before_rise(history, recent, baselines, possible)

    short = (earlier_periods < _ENOUGH_HISTORY) & ~history.required[:, None]
    ceiling = rule.false_per_1000 / 1000 * np.where(short, _SHORT_HISTORY_SHARE, 1.0)
    threshold = _THRESHOLD * (0.005 / ceiling) ** _THRESHOLD_POWER
    support = np.where(possible, _likelihood_ratio(recent, before, scatter) / threshold, 0.0)
    start = support.argmax(axis=1)
    sustained = (support.sum(axis=1) > 1) & (start > 0) & (events > baselines[rows, start] * exposure)
    allowed = _allowed_count(recent.at(0), before.at(0), scatter, _SPIKE_SHARE * ceiling[:, :1])
    allowed = np.where(possible[:, 0], allowed, np.nan)

    start = np.where(sustained, start, 0)
    calm, lasting = _course(history)
    lasting = np.where(history.alert_span > 0, lasting, sustained)
    return Signal(
        raised=sustained | (events > allowed),
        calm=calm,
        span=_SPANS[start],
        baseline=np.where(before.exposure[:, 0] > 0, baselines[rows, start], np.nan),
        level=allowed / exposure,
        short_history=short[:, 0],
        reason=np.where(
            history.required, Reason.ABOVE_REQUIREMENT, np.where(lasting, Reason.SUSTAINED_RISE, Reason.SPIKE)
        ),
        calm_periods=_CALM_PERIODS,
    )


def _split(history: History) -> tuple[_Stretch, _Stretch, Floats]:
    """For each span: its totals, those of its baseline, and the number of periods in that baseline."""
    usable = history.usable.astype(float)
    exposure = history.exposure * usable
    sums = [
        np.cumsum(values[:, ::-1], axis=1)[:, np.append(_SPANS, WINDOW) - 1]
        for values in (history.events * usable, exposure, exposure**2, usable)
    ]
    events, exposure, squares, _ = (x[:, :-1] for x in sums)
    past_events, past_exposure, past_squares, past_periods = (x[:, -1:] - x[:, :-1] for x in sums)
    stated = (history.required & ~history.adopted)[:, None]
    requirement = np.maximum(history.reference, 1e-30)[:, None]
    before = _Stretch(
        np.where(stated, _KNOWN, past_events + _PRIOR_EVENTS),
        np.where(stated, _KNOWN / requirement, past_exposure),
        np.where(stated, _KNOWN, np.clip(past_exposure**2 / past_squares, 1, past_periods)),
    )
    return _Stretch(events, exposure, exposure**2 / squares), before, past_periods


def _noise_before_rise(history: History, recent: _Stretch, baselines: Floats, possible: Bools) -> Noise:
    """The noise up to where a rise most likely began, so that the rise is not taken for noise."""
    gain = recent.events * np.log(_RISE) - (_RISE - 1) * baselines * recent.exposure
    start = np.where(possible, gain, -np.inf).argmax(axis=1)
    span = np.maximum(_SPANS[start], history.alert_span)
    quiet = history.usable & (np.arange(WINDOW, 0, -1) > span[:, None])
    usual = baselines[np.arange(len(start)), start] * history.exposure[:, -1]
    usual = np.where(np.isfinite(usual) & (usual > 0), usual, 1.0)
    found = noise(history.events * quiet, history.exposure * quiet, usual, history.pool)
    return Noise(found.swing[:, None], found.freedom[:, None])


def _likelihood_ratio(recent: _Stretch, before: _Stretch, scatter: Noise) -> Floats:
    """Of a rise against none: mostly a doubling, with a little weight on whatever rise fits best."""
    unchanged, doubled = (_surprise(recent, before, scatter, ratio) for ratio in (1.0, _RISE))
    rose = recent.events * before.exposure > before.events * recent.exposure
    any_rise = _ANY_RISE_WEIGHT * rose * np.exp(np.minimum(unchanged / 2, 600))
    return np.asarray(np.exp(np.minimum((unchanged - doubled) / 2, 600)) + any_rise)


def _surprise(recent: _Stretch, before: _Stretch, scatter: Noise, ratio: float) -> Floats:
    """The deviance if the recent rate is `ratio` times the earlier one, tempered as in Student's t."""
    deviance = _deviance(recent, before, scatter.swing, ratio)
    return np.asarray((scatter.freedom + 1) * np.log1p(deviance / scatter.freedom))


def _deviance(recent: _Stretch, before: _Stretch, swing: Floats, ratio: float) -> Floats:
    m1, t1, k1 = recent.events, recent.exposure * ratio, swing / recent.periods
    m0, t0, k0 = before.events, before.exposure, swing / before.periods
    # The common rate of greatest likelihood is the positive root of a quadratic.
    a, b, c = t0 * t1 * (k0 + k1), t0 + t1 - m1 * k0 * t0 - m0 * k1 * t1, m0 + m1
    root = np.sqrt(b * b + 4 * a * c) + np.abs(b)
    common = np.where(b > 0, 2 * c / root, root / (2 * a))
    return np.maximum(_misfit(m1, common * t1, k1) + _misfit(m0, common * t0, k0), 0.0)


def _misfit(count: Floats, mean: Floats, swing: Floats) -> Floats:
    """The deviance of a count with variance mean + swing·mean²."""
    spread = (count + 1 / swing) * np.log1p((count - mean) / (mean + 1 / swing))
    return np.asarray(2 * (count * np.log(np.maximum(count, 1e-30) / mean) - spread))


def _allowed_count(now: _Stretch, before: _Stretch, scatter: Noise, chance: Floats) -> Floats:
    """The count that this period exceeds only with that chance, found by bisection on the deviance."""
    target = scatter.freedom * np.expm1(special.ndtri(chance) ** 2 / scatter.freedom)
    expected = before.events / before.exposure * now.exposure
    unit = np.sqrt(expected * (1 + scatter.swing * expected)) + 1
    position, stride = np.full_like(expected, 2.5), 2.0
    for _ in range(12):
        trial = _Stretch(expected + unit * np.exp(position), now.exposure, now.periods)
        position += np.where(_deviance(trial, before, scatter.swing, 1.0) < target, stride, -stride)
        stride /= 2
    return np.asarray(np.maximum(np.floor(expected + unit * np.exp(position) + 0.3), 1)[:, 0])


def _course(history: History) -> tuple[Bools, Bools]:
    """For open alerts: whether this period is calm, and whether more than one period has been high.

    A period is calm when the baseline explains it better than the rise does, taken as at most a doubling.
    """
    calm, lasting = np.zeros((2, len(history.events)), dtype=bool)
    rows = np.flatnonzero(history.alert_span)
    inside = np.arange(WINDOW, 0, -1) <= history.alert_span[rows, None]
    events = history.events[rows] * inside
    baseline = np.where(history.required & ~history.adopted, history.reference, history.alert_baseline)
    expected = history.exposure[rows] * inside * baseline[rows, None]
    rise = np.clip(events[:, :-1].sum(axis=1) / expected[:, :-1].sum(axis=1), 1.01, _RISE)
    high = events > expected * np.nan_to_num((rise - 1) / np.log(rise), nan=1.0)[:, None]
    calm[rows], lasting[rows] = ~high[:, -1], high.sum(axis=1) > 1
    return calm, lasting
