"""Did each action work? Only whole, sound periods count, and none after the next action took effect."""

from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, replace
from datetime import date, timedelta
from math import isclose

import numpy as np

from pipeline.cases.aims.counts import Counts
from pipeline.cases.alert_series import PERIODS_BEFORE
from pipeline.cases.case import Case
from pipeline.periods import Every, Period
from pipeline.review.rates.figures import Figures, confidence_of
from pipeline.settings import Settings
from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.detection import Reason
from pipeline.stats.detection.confirmed import PRIOR_EVENTS
from pipeline.stats.effect import Ratio, Verdict, judge_action, rate_ratio
from pipeline.stats.modification import Flying, judge_modification
from pipeline.store.reviewing.alerts import Alert

FOLLOWED_FOR = 24  # periods; the verdict allows for this many looks
_STEADY_PERIODS = 12  # where what an action is aimed at never rose, these earlier periods count as before it
_NOTABLE = 0.2  # a relative difference between two ratios


@dataclass(frozen=True)
class Tally:
    events: float
    exposure: float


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
    ratio: Ratio | None = None  # of `events` in `exposure` to `before`, with no weights
    exposure_needed: float | None = None
    left_out: int = 0  # periods whose data are missing, doubtful or provisional
    already_down: bool = False  # the rate fell before the action, so no fall can be put down to it
    overtaken_by: int | None = None  # the next action, at which its periods end
    beside: tuple[int, ...] = ()  # other actions that were in effect in its periods
    final: bool = False  # no later period will count
    control: Tally | None = None  # of a modification: the aircraft that were still waiting, in its periods
    fell_without_it: bool = False  # those did not do clearly worse
    shared_out: bool = False  # events or flying that name no aircraft were spread over all
    none_before: bool = False  # what it is aimed at had no event before it
    before: Tally | None = None  # what `ratio` compares with: the flying before the action, or without it
    before_from: Period | None = None  # the first period of that
    weighted: bool = False  # the verdict allows for seasons or aircraft, which tell otherwise than `ratio`


def first_whole_period(day: date, every: Every) -> Period:
    return Period.of(day - timedelta(days=1), every) + 1


def effects_of(
    case: Case,
    course: Figures | None,
    last: Period,
    today: date,
    settings: Settings,
    counts: Mapping[int, Counts] | None = None,
) -> dict[int, EffectCheck]:
    """By the number of each action that has an effective date. `course` ends with `last`.

    An action is judged on its own `counts`, if it has any, and else on all the events of `course`.
    """
    alert, every = case.alert, last.every
    days = {action.number: action.checked_from for action in case.actions if action.checked_from}
    # Flying from before the problem began says nothing of a cure, even on an aircraft that had it by then.
    days = {number: max(day, alert.began.first_day) for number, day in days.items()}
    starts = {number: first_whole_period(day, every) for number, day in days.items()}
    # Events that are still to come in must not pass for a fall.
    complete, effects = min(last, Period.of(today, every) - 1), dict[int, EffectCheck]()
    for number in sorted(days, key=days.__getitem__):
        action, start = case.actions[number - 1], starts[number]
        own = (counts or {}).get(number) or (course and _all_events(alert, course))
        if not own:
            effects[number] = EffectCheck(Verdict.TOO_EARLY, start, last)
            continue
        near = [other for other in days if case.actions[other - 1].aim.meets(action.aim)]
        acted = Period.of(min(days[other] for other in near if starts[other] == start), every)
        later = [other for other in near if starts[other] > start and Period.of(days[other], every) <= last]
        successor = min(later, key=days.__getitem__, default=None)
        limit = first_whole_period(action.in_full_from or days[number], every) + (FOLLOWED_FOR - 1)
        end = min(complete, limit, Period.of(days[successor], every) - 1 if successor else limit)
        fell = [each.first for at, each in effects.items() if at in near and _proven_before_another(each)]
        fell += [alert.cleared] if alert.cleared and alert.cleared_reason == Reason.RECOVERED else []
        already_down = any(each < acted and each <= last for each in fell)
        check = _check(alert, own, action.embodied, acted, start, end, already_down, settings)
        final = bool(successor) or end == limit
        effects[number] = replace(
            check,
            exposure_needed=None if final else check.exposure_needed,
            overtaken_by=successor,
            beside=tuple(other for other in near if other != number and starts[other] <= start),
            final=final,
        )
    return effects


def own_reference(counts: Counts, began: Period, last: Period) -> float:
    """The rate before the rise; without such periods, the rate up to `last`."""
    for until in (began - 1, last):
        flying = _flying(counts, began - PERIODS_BEFORE, until)
        if flying.exposure.any():
            return float((flying.events.sum() + PRIOR_EVENTS) / flying.exposure.sum())
    return 0.0


def _all_events(alert: Alert, course: Figures) -> Counts:
    series = course.series
    return Counts(course, series.events, series.exposure, np.ones(len(series.periods)), alert.baseline)


def _proven_before_another(check: EffectCheck) -> bool:
    return check.verdict == Verdict.EFFECTIVE and bool(check.overtaken_by)


def _check(
    alert: Alert,
    counts: Counts,
    embodied: Mapping[str, date],
    acted: Period,
    start: Period,
    end: Period,
    already_down: bool,
    settings: Settings,
) -> EffectCheck:
    course, began = counts.course, alert.began
    numbers = np.array([period.number for period in course.series.periods])
    # The period in which an aircraft gets the action is on neither side.
    spans: list[tuple[float, float]] = [(acted.number, start.number)]
    if embodied:
        spans = [_span(embodied.get(tail), start.every) for tail in counts.tails]
    had, has = np.array(spans).T[:, :, None]
    quiet = _flying(counts, began - PERIODS_BEFORE, began - 1).where(numbers < had)
    reference = own_reference(counts, began, acted - 1) if counts.reference is None else counts.reference
    campaign = _flying(counts, acted, end, settled=True)

    def without_it(first: Period) -> Flying:
        earlier = _flying(counts, first, acted - 1)
        return Flying(earlier.events + campaign.events, earlier.exposure + campaign.exposure).where(
            numbers < had
        )

    steady = counts.reference is None and not _has_risen(without_it(began), quiet)
    before = without_it(began - _STEADY_PERIODS * steady).where(np.array(not already_down))
    after = campaign.where(numbers >= has)

    opened = int(np.clip(alert.opened.number - numbers[0], 0, len(numbers) - 1))
    stated = not embodied and course.references.method[0, opened] == "requirement"
    required = counts.reference is not None and (stated or alert.reason == Reason.ABOVE_REQUIREMENT)
    confidence = confidence_of(settings)
    levels, control, fell_without_it, compared = np.ones(len(before.events)), None, False, before
    if embodied:
        judged = judge_modification(
            quiet, before, after, numbers >= acted.number, reference, required=required, confidence=confidence
        )
        effect, levels, fell_without_it = judged.effect, judged.levels, judged.fell_without_it
        waiting = before.where(numbers >= start.number)
        control = _tally(waiting, counts)
        if acted <= began and control.exposure:  # it has no time before it, but the quiet one
            compared = waiting
    else:
        then, now, usual = (each.periods(levels) for each in (before, after, quiet))
        effect = judge_action(then, now, reference, quiet=usual, required=required, confidence=confidence)
    counted = _counting(course, start, end, settled=True)
    then_seen, now_seen = _tally(compared, counts), _tally(after, counts)
    ratio = rate_ratio(*astuple(then_seen), *astuple(now_seen), confidence=confidence)
    weighted = rate_ratio(*_totals(compared, levels), *_totals(after, levels))
    flown = np.flatnonzero(compared.exposure.any(axis=0))
    return EffectCheck(
        verdict=effect.verdict,
        first=start,
        last=end,
        counted_to=_last_counted(course, start, end),
        **asdict(now_seen),
        expected=reference * float(levels @ after.exposure.sum(axis=1)),
        ratio=ratio,
        exposure_needed=effect.exposure_needed,
        left_out=max(0, end.number - start.number + 1 - int(counted.sum())),
        already_down=already_down,
        control=control,
        fell_without_it=fell_without_it,
        shared_out=counts.shared_out,
        none_before=counts.reference is None and not already_down and not before.events.any(),
        before=then_seen if len(flown) else None,
        before_from=course.series.first + int(flown[0]) if len(flown) else None,
        weighted=bool(
            ratio and weighted and not isclose(ratio.estimate, weighted.estimate, rel_tol=_NOTABLE)
        ),
    )


def _span(day: date | None, every: Every) -> tuple[float, float]:
    """The number of the period in which an aircraft got the action, and of the first whole one with it."""
    return (Period.of(day, every).number, first_whole_period(day, every).number) if day else (np.inf, np.inf)


def _has_risen(since: Flying, quiet: Flying) -> bool:
    totals = [each.sum() for flying in (quiet, since) for each in (flying.events, flying.exposure)]
    ratio = rate_ratio(*totals)
    return ratio.lower > 1 if ratio else bool(since.events.any())


def _totals(flying: Flying, levels: Floats) -> tuple[float, float]:
    return float(flying.events.sum()), float(levels @ flying.exposure.sum(axis=1))


def _tally(flying: Flying, counts: Counts) -> Tally:
    return Tally(float(flying.events.sum()), float((flying.exposure / counts.weights).sum()))


def _flying(counts: Counts, first: Period, last: Period, settled: bool = False) -> Flying:
    flying = Flying(counts.events, np.nan_to_num(counts.exposure) * counts.weights)
    return flying.where(_counting(counts.course, first, last, settled))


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
