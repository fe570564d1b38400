"""Did each action work? Only whole, sound periods count, and none after the next action took effect."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from pipeline.cases.alert_series import PERIODS_BEFORE
from pipeline.cases.case import Case
from pipeline.periods import Every, Period
from pipeline.review.rates.figures import Figures, confidence_of
from pipeline.settings import Settings
from pipeline.stats.arrays import Bools
from pipeline.stats.detection import Reason
from pipeline.stats.effect import Periods, Ratio, Verdict, judge_action

FOLLOWED_FOR = 24  # periods; the verdict allows for this many looks


@dataclass(frozen=True)
class EffectCheck:
    """The verdict on an action, from the periods `first` to `last`: none, if `last` is the earlier."""

    verdict: Verdict
    first: Period
    last: Period
    counted_to: Period | None = None  # the last of them that was not left out
    events: float = 0.0
    exposure: float = 0.0
    expected: float = 0.0  # events, at the rate that the alert was held against
    ratio: Ratio | None = None
    exposure_needed: float | None = None
    left_out: int = 0  # periods whose data are missing, doubtful or provisional
    already_down: bool = False  # the rate fell before the action, so no fall can be put down to it
    overtaken_by: int | None = None  # the next action, at which its periods end
    beside: tuple[int, ...] = ()  # other actions that were in effect in its periods
    final: bool = False  # no later period will count


def first_whole_period(day: date, every: Every) -> Period:
    return Period.of(day - timedelta(days=1), every) + 1


def effects_of(
    case: Case, course: Figures | None, last: Period, today: date, settings: Settings
) -> dict[int, EffectCheck]:
    """By the number of each action that has an effective date. `course` ends with `last`."""
    alert, every = case.alert, last.every
    days = {action.number: action.checked_from for action in case.actions if action.checked_from}
    starts = {number: first_whole_period(day, every) for number, day in days.items()}
    if course is None:
        return {number: EffectCheck(Verdict.TOO_EARLY, start, last) for number, start in starts.items()}
    # Events that are still to come in must not pass for a fall.
    complete = min(last, Period.of(today, every) - 1)
    opened = int(
        np.clip(alert.opened.number - course.series.first.number, 0, last.number - course.series.first.number)
    )
    effects, fell = {}, alert.cleared if alert.cleared_reason == Reason.RECOVERED else None
    for number in sorted(days, key=days.__getitem__):
        start = starts[number]
        acted = Period.of(min(day for other, day in days.items() if starts[other] == start), every)
        later = [other for other in days if starts[other] > start and Period.of(days[other], every) <= last]
        successor = min(later, key=days.__getitem__, default=None)
        limit = start + (FOLLOWED_FOR - 1)
        end = min(complete, limit, Period.of(days[successor], every) - 1 if successor else limit)
        already_down = fell is not None and fell < acted and fell <= last
        after = _periods(course, start, end, settled=True)
        effect = judge_action(
            Periods([], []) if already_down else _periods(course, alert.began, acted - 1),
            after,
            alert.baseline,
            quiet=_periods(course, alert.began - PERIODS_BEFORE, alert.began - 1),
            required=course.references.method[0, opened] == "requirement",
            confidence=confidence_of(settings),
        )
        if effect.verdict == Verdict.EFFECTIVE and successor:
            fell = min(start, fell or start)
        final, exposure = bool(successor) or end == limit, float(np.sum(after.exposure))
        effects[number] = EffectCheck(
            verdict=effect.verdict,
            first=start,
            last=end,
            counted_to=_last_counted(course, start, end),
            events=float(np.sum(after.events)),
            exposure=exposure,
            expected=alert.baseline * exposure,
            ratio=effect.ratio,
            exposure_needed=None if final else effect.exposure_needed,
            left_out=max(0, end.number - start.number + 1 - np.size(after.exposure)),
            already_down=already_down,
            overtaken_by=successor,
            beside=tuple(other for other in days if other != number and starts[other] <= start),
            final=final,
        )
    return effects


def _periods(course: Figures, first: Period, last: Period, settled: bool = False) -> Periods:
    kept = _counting(course, first, last, settled)
    return Periods(course.series.events[0, kept], course.series.exposure[0, kept])


def _last_counted(course: Figures, first: Period, last: Period) -> Period | None:
    columns = np.flatnonzero(_counting(course, first, last, settled=True))
    return course.series.first + int(columns[-1]) if len(columns) else None


def _counting(course: Figures, first: Period, last: Period, settled: bool) -> Bools:
    """The sound periods; if they must be `settled`, not the provisional."""
    series = course.series
    numbers = series.first.number + np.arange(series.events.shape[1])
    kept = series.sound[0] & (numbers >= first.number) & (numbers <= last.number)
    if settled:
        kept &= ~series.provisional[0]
        # A silence takes some periods to become suspect. Once it is, its beginning proves nothing either.
        empty = series.events[0] == 0
        stretch = np.cumsum(~empty)
        kept &= ~(empty & np.isin(stretch, stretch[empty & series.doubtful[0]]))
    return np.asarray(kept)
