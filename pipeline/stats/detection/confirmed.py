"""The default rule: a test for a rise that began some periods ago, and one for this period alone.

The first sums the likelihood ratios of every possible start, as Shiryaev and Roberts do. Its threshold
was set by simulation; benchmarks/alerts.py measures the false alerts that result.
"""

from dataclasses import replace

import numpy as np

from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.detection.contrast import DOUBLING, Stretch, allowed_count, likelihood_ratio
from pipeline.stats.detection.course import course
from pipeline.stats.detection.model import WINDOW, History, Reason, Rule, Signal, last
from pipeline.stats.detection.noise import Noise, noise

SPANS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 18, 24])
_SPIKE_SHARE = 0.15
_ENOUGH_HISTORY = 6
_SHORT_HISTORY_SHARE = 0.3
_LEAST_HISTORY, _FIRST_YEAR = 3, 12
_OVERWHELMING, _FAR = 4, 6  # times the baseline, and standard deviations of Poisson counts
_GLARING, _MANY = 10, 20  # times the baseline, and events, after the first year
_HINT_OF_A_RISE = 2.0  # a log likelihood ratio
PRIOR_EVENTS = 0.5
# An open alert is doubted below these odds of a rise over all its periods, by how many periods it has had.
_DOUBT_AGES, _DOUBT_ODDS = (2, 12), (3.0, 30.0)
# A section's rise must show in its chapter, or the same faults are only being filed differently.
_SHOWS_IN_CHAPTER = 0.5
# A season was believed partly because the counts happened to fit it, so its error is taken as larger.
_SEASON_CAUTION = 2.2
_KNOWN = 1e6  # a requirement counts as a baseline of this many events and periods
# Events a period (as Poisson counts), the threshold for a ceiling of 5 per 1,000, and the power of the
# ceiling that it moves with. Rare events build evidence slowly, so one threshold would waste their share.
_EVENTS, _THRESHOLD, _POWER = np.array(
    [(0.05, 26, 0.5), (0.25, 42, 0.55), (0.5, 64, 0.65), (1, 84, 0.8), (2, 105, 0.92), (4, 112, 1.05)]
).T


def confirmed(rule: Rule, history: History) -> Signal:
    rows = np.arange(len(history.events))
    events, exposure = history.events[:, -1], history.exposure[:, -1]
    recent, before, short = _split(history)
    possible = _possible(history, before)
    baselines = before.events / before.exposure
    expected = baselines * recent.exposure
    scatter, usual = _noise_before_rise(history, recent, before, possible)
    recent, before = (
        replace(x, periods=1 + (x.periods - 1) * scatter.independence[:, None]) for x in (recent, before)
    )
    before = _less_sure(before, history.season_doubt, scatter.swing)

    # Stretches within one standard deviation of their baseline add next to nothing, and are most of them.
    cells = row, _ = np.nonzero(possible & (recent.events > expected + np.sqrt(expected)))
    ratio = likelihood_ratio(recent[cells], before[cells], scatter.sorts[row])
    odds, support = np.zeros((2, *possible.shape))
    odds[cells], support[cells] = (
        ratio,
        ratio / _threshold(_ceiling(history.ceiling[row], short[cells]), usual[row]),
    )
    start = support.argmax(axis=1)
    sustained = (support.sum(axis=1) > 1) & (start > 0) & (events > baselines[rows, start] * exposure)
    start = np.where(sustained, start, 0)

    outside_alert = rows, _covering(history.alert_span)
    chance = _SPIKE_SHARE * _ceiling(history.ceiling, short[outside_alert]) / 1000
    allowed = allowed_count(recent[:, 0], before[outside_alert], scatter.sorts, chance)
    allowed = np.fmin(allowed, _overwhelming(history, recent[:, 0], before[outside_alert]))
    # One event alone alerts only where a requirement all but rules it out.
    allowed = np.where(history.stated & (expected[:, 0] < chance), 0, np.maximum(allowed, 1))
    allowed = np.where(possible[:, 0] & np.isfinite(allowed), allowed, np.nan)

    so_far = course(history, scatter.swing)
    rise = np.where(history.alert_span > 0, so_far.lasting, sustained)
    raised = (sustained | (events > allowed)) & _shows_in_chapter(
        history, recent.events - expected, possible, start
    )
    unproven = odds[outside_alert] < np.exp(np.interp(history.age, _DOUBT_AGES, np.log(_DOUBT_ODDS)))
    return Signal(
        raised=raised,
        odds=odds[rows, start],
        doubted=rule.adjusted
        & unproven
        & (history.age >= _DOUBT_AGES[0])
        & possible[outside_alert]
        & ~raised
        & ~history.stated,
        calm=so_far.calm,
        span=SPANS[start],
        baseline=np.where(before.exposure[:, 0] > 0, baselines[rows, start], np.nan),
        level=allowed / exposure,
        short_history=short[:, 0],
        reason=np.where(
            history.required, Reason.ABOVE_REQUIREMENT, np.where(rise, Reason.SUSTAINED_RISE, Reason.SPIKE)
        ),
        calm_periods=so_far.calm_periods,
    )


def odds_of(history: History, span: Ints) -> Floats:
    """How many times likelier the counts of each span are with a rise than without; NaN if unknown."""
    recent, before, _ = _split(history)
    possible, at = _possible(history, before), (np.arange(len(span)), _covering(span))
    scatter, _ = _noise_before_rise(history, recent, before, possible)
    risen = recent.events[at] * before.exposure[at] > before.events[at] * recent.exposure[at]
    return np.where(possible[at] & risen, likelihood_ratio(recent[at], before[at], scatter.sorts), np.nan)


def before_any_rise(history: History) -> Bools:
    """The periods before an open alert, and before the likeliest start of a rise that may be under way."""
    recent, before, _ = _split(history)
    start = _likeliest_start(recent, before, _possible(history, before))
    return ~last(np.maximum(SPANS[start], history.alert_span))


def _less_sure(before: Stretch, doubt: Floats, swing: Floats) -> Stretch:
    """An uncertain season weakens the evidence as a shorter baseline would."""
    variance = 1 / before.events + swing[:, None] / before.periods
    worth = np.where(doubt > 0, variance / (variance + _SEASON_CAUTION * doubt), 1.0)
    return Stretch(before.events * worth, before.exposure * worth, before.periods * worth)


def _possible(history: History, before: Stretch) -> Bools:
    return np.asarray(history.usable[:, -SPANS] & (before.exposure > 0))


def _shows_in_chapter(history: History, excess: Floats, possible: Bools, start: Ints) -> Bools:
    own, chapter = (np.arange(len(start)), start), (history.chapter, start)
    return np.asarray(
        (history.chapter < 0) | (possible[chapter] & (excess[chapter] >= _SHOWS_IN_CHAPTER * excess[own]))
    )


def _overwhelming(history: History, now: Stretch, before: Stretch) -> Floats:
    """A count above this alerts however noisy the series is taken to be, which in its first year is very."""
    expected = before.events / before.exposure * now.exposure
    by_chance = expected + _FAR * (np.sqrt(expected * (1 + now.exposure / before.exposure)) + 1)
    periods = history.usable[:, :-1].sum(axis=1)
    young = periods < _FIRST_YEAR
    times = np.where(young, _OVERWHELMING, _GLARING) * np.maximum(1.0, 5 / history.ceiling) ** 0.15
    allowed = np.floor(np.maximum.reduce([times * expected, by_chance, ~young * _MANY]))
    return np.where((periods >= _LEAST_HISTORY) & ~history.stated, allowed, np.nan)


def _ceiling(ceiling: Floats, short: Bools) -> Floats:
    return ceiling * np.where(short, _SHORT_HISTORY_SHARE, 1.0)


def _threshold(ceiling: Floats, events: Floats) -> Floats:
    at_five, power = (np.interp(events, _EVENTS, values) for values in (_THRESHOLD, _POWER))
    return np.asarray(at_five * (5 / ceiling) ** power)


def _covering(periods: Ints) -> Ints:
    """The column of the shortest span that covers that many periods, or else of the longest."""
    return np.minimum(np.searchsorted(SPANS, periods), len(SPANS) - 1)


def _split(history: History) -> tuple[Stretch, Stretch, Bools]:
    """For each span: its totals, those of its baseline, and whether that baseline is short."""
    usable = history.usable.astype(float)
    exposure = history.exposure * usable
    sums = [_running(values) for values in (history.events * usable, exposure, exposure**2, usable)]
    events, exposure, squares, _ = (x[:, :-1] for x in sums)
    past_events, past_exposure, past_squares, past_periods = (x[:, -1:] - x[:, :-1] for x in sums)
    before = Stretch(
        past_events + PRIOR_EVENTS, past_exposure, np.clip(past_exposure**2 / past_squares, 1, past_periods)
    )
    stated = history.stated
    before.events[stated] = before.periods[stated] = _KNOWN
    before.exposure[stated] = _KNOWN / np.maximum(history.reference[stated, None], 1e-30)
    short = (past_periods < _ENOUGH_HISTORY) & ~stated[:, None]
    return Stretch(events, exposure, exposure**2 / squares), before, short


def _running(values: Floats) -> Floats:
    """The sum over each span, and over the whole window. Several times faster than cumsum."""
    sums = np.empty((len(values), len(SPANS) + 1), order="F")
    total, covered = np.zeros(len(values)), 0
    for column, span in enumerate([*SPANS, WINDOW]):
        for ago in range(covered + 1, span + 1):
            total += values[:, -ago]
        sums[:, column], covered = total, span
    return sums


def _likeliest_start(recent: Stretch, before: Stretch, possible: Bools) -> Ints:
    growth = np.log1p((DOUBLING - 1) * recent.exposure / (recent.exposure + before.exposure))
    gain = recent.events * np.log(DOUBLING) - (recent.events + before.events) * growth
    return np.asarray(np.where(possible & (gain > _HINT_OF_A_RISE), gain, 0.0).argmax(axis=1))


def _noise_before_rise(
    history: History, recent: Stretch, before: Stretch, possible: Bools
) -> tuple[Noise, Floats]:
    """The noise and the usual count before the likeliest start of a rise, lest it be taken for noise."""
    start = _likeliest_start(recent, before, possible)
    quiet = history.usable & ~last(np.maximum(SPANS[start], history.alert_span))
    baseline = before[np.arange(len(start)), start]
    usual = baseline.events / baseline.exposure * history.exposure[:, -1]
    usual = np.where(np.isfinite(usual) & (usual > 0), usual, 1.0)
    return noise(history.events * quiet, history.exposure * quiet, usual, history.pool), usual
