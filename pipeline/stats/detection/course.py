"""The course of an open alert under the confirmed rule: is the rate still up, or back at its baseline?"""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.detection.contrast import DOUBLING, misfit
from pipeline.stats.detection.model import History, last

_CALM_PERIODS_IF_CLEAR, _CALM_PERIODS_AT_MOST = 2, 6
# Log likelihood ratios that end an alert after one, two, and more periods at the high rate.
_EVIDENCE_TO_END = np.array([1.0, 3.0, 4.0])
_SMALL_RISE = 1.5


@dataclass(frozen=True)
class Course:
    calm: Bools  # the baseline explains the calm periods so far, with this one, better than the rise does
    calm_periods: Ints  # that end the alert
    lasting: Bools  # more than one period has been high


def course(history: History, swing: Floats) -> Course:
    """An alert that has held for some periods is probably real, so it takes more evidence to end."""
    calm, lasting, clear = np.zeros((3, len(swing)), dtype=bool)
    rows = np.flatnonzero(history.alert_span)
    stated, swing = history.stated[rows], swing[rows]
    baseline = np.where(stated, history.reference[rows], history.alert_baseline[rows])
    inside = last(history.alert_span[rows])
    events = history.events[rows] * inside
    expected = history.exposure[rows] * inside * np.maximum(baseline, 1e-30)[:, None]
    run = last(np.maximum(history.calm_span[rows], 1))
    (count, mean), (high_count, high_mean) = (
        [(values * periods).sum(axis=1) for values in (events, expected)] for periods in (run, ~run)
    )

    # The rise is taken as seen, but large enough to tell from the baseline, and small enough that a fall
    # from tenfold to threefold is no recovery. Against a requirement, any rise that can be told counts.
    least = np.fmin(1 + 3 * np.sqrt(1 / expected.max(axis=1) + swing), _SMALL_RISE)
    most = np.where(stated, least, np.maximum(1 + 4 * np.sqrt(swing), DOUBLING))
    rise = np.fmin(np.fmax(high_count / high_mean, least), most)
    midway = (rise - 1) / np.log(rise)
    high = events > expected * midway[:, None]

    swing = swing / (run & (expected > 0)).sum(axis=1)
    evidence = (misfit(count, mean * rise, swing) - misfit(count, mean, swing)) / 2
    needed = _EVIDENCE_TO_END[np.clip(history.high_periods[rows], 1, len(_EVIDENCE_TO_END)) - 1]
    still_above = stated & (count > mean + 2 * np.sqrt(mean))
    calm[rows], lasting[rows] = (count <= mean * midway) & ~still_above, high.sum(axis=1) > 1
    clear[rows] = (evidence > needed) & ~high[:, -1]
    return Course(calm, np.where(clear, _CALM_PERIODS_IF_CLEAR, _CALM_PERIODS_AT_MOST), lasting)
