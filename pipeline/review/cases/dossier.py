"""Everything that the page of a case shows."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from pipeline.periods import Period
from pipeline.review.cases.case import Case, all_cases
from pipeline.review.cases.courses import courses_of, last_within, rises_up_to
from pipeline.review.cases.seasons import Combinations, combinations_of
from pipeline.review.cases.summaries import CaseSummary, summaries_of
from pipeline.review.cases.tree import Causes, causes_of
from pipeline.review.excess import Rise
from pipeline.review.figures import Figures
from pipeline.review.ledger import Ledger
from pipeline.stats.arrays import Floats
from pipeline.stats.detection import Reason

_SHOWN_BEFORE, _SHOWN_AFTER = 12, 48  # periods, from the start of the rise
_MOST_PRECEDENTS = 12
_MAIN_PART = 0.25  # of the excess


@dataclass(frozen=True)
class Trace:
    """Rates per `per`, period by period from `first`; NaN where a period is not sound."""

    first: Period
    per: float
    observed: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Precedent:
    """An earlier case, with what it has in common with this one."""

    case: Case
    summary: CaseSummary
    same_chapter: bool
    parts: list[str]


@dataclass(frozen=True)
class Dossier:
    """`trace`, `rise` and `combinations` are None if the alert's data have since been withdrawn."""

    case: Case
    summary: CaseSummary
    period: Period  # the data reach this far
    trace: Trace | None
    rise: Rise | None
    parts: list[str]  # that carry the excess
    causes: Causes
    combinations: Combinations | None
    precedents: list[Precedent]  # newest first


def dossiers_of(ledger: Ledger, case_ids: Collection[int], period: Period, now: datetime) -> list[Dossier]:
    cases = [case for case in all_cases(ledger.connection) if case.id <= max(case_ids)]
    courses = courses_of(ledger, [case.alert for case in cases], period)
    summaries = {summary.id: summary for summary in summaries_of(ledger, cases, period, now)}
    rises = {case.id: _rise(ledger, case, period) for case in cases}
    parts = {case_id: _carrying(rise, "part") for case_id, rise in rises.items()}
    chapters = {
        case.id: [case.alert.ata] if case.alert.ata else _carrying(rises[case.id], "ata") for case in cases
    }

    def precedents(case: Case, earlier: Sequence[Case]) -> list[Precedent]:
        found = [
            Precedent(
                other,
                summaries[other.id],
                same_chapter=bool(set(chapters[case.id]) & set(chapters[other.id])),
                parts=[part for part in parts[case.id] if part in parts[other.id]],
            )
            for other in reversed(earlier)
        ]
        return [each for each in found if each.same_chapter or each.parts][:_MOST_PRECEDENTS]

    return [
        Dossier(
            case,
            summaries[case.id],
            period,
            _trace(courses[case.alert.id], case, ledger) if case.alert.id in courses else None,
            rise := rises[case.id],
            parts[case.id],
            causes_of(ledger.settings.cases.tree, rise, case.causes),
            combinations_of(rise) if rise else None,
            precedents(case, cases[:at]),
        )
        for at, case in enumerate(cases)
        if case.id in case_ids
    ]


def _rise(ledger: Ledger, case: Case, period: Period) -> Rise | None:
    """Over the alert's own periods."""
    alert, last = case.alert, last_within(period, case.alert.opened.every)
    if alert.cleared:
        last = min(last, alert.cleared if alert.cleared_reason == Reason.NEW_LEVEL else alert.cleared - 1)
    rises = rises_up_to(ledger, [alert], last) if alert.began <= last else []
    return rises[0] if rises and rises[0].exposure and rises[0].observed else None


def _carrying(rise: Rise | None, dimension: str) -> list[str]:
    """Those that stand out by more than chance, and those with a large part of the excess."""
    if rise is None or rise.observed <= rise.expected:
        return []
    large = _MAIN_PART * (rise.observed - rise.expected)
    return [
        share.name
        for share in rise.shares(dimension)
        if share.name and (share.stands_out or share.excess >= large)
    ]


def _trace(course: Figures, case: Case, ledger: Ledger) -> Trace | None:
    series, per = course.series, ledger.settings.per(case.alert.kind)
    first = max(series.first, case.alert.began - _SHOWN_BEFORE)
    shown = slice(
        first.number - series.first.number,
        max(0, case.alert.began.number - series.first.number + _SHOWN_AFTER),
    )
    rates = (course.rate.observed, course.rate.lower, course.rate.upper)
    if not series.sound[0, shown].any():
        return None
    return Trace(first, per, *(np.where(series.sound, each * per, np.nan)[0, shown] for each in rates))
