"""Everything that the page of a case shows."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from itertools import islice

import numpy as np

from pipeline.cases.aims.campaign import aircraft_for
from pipeline.cases.alert_series import last_within, rises_up_to, series_of_alerts
from pipeline.cases.case import Case, all_cases
from pipeline.cases.seasons import Combinations, combinations_of
from pipeline.cases.summaries import CaseSummary, summaries_of
from pipeline.cases.tree import Causes, causes_of
from pipeline.periods import Period
from pipeline.review.alerts.excess import Rise
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.figures import Figures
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
    chapters: list[str]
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
    aircraft: dict[int, list[str]] = field(default_factory=dict)  # that have each action, or could get it


def dossiers_of(
    snapshot: Snapshot, case_ids: Collection[int], period: Period, now: datetime
) -> list[Dossier]:
    cases = {case.id: case for case in all_cases(snapshot.connection)}
    wanted = [cases[case_id] for case_id in sorted(case_ids)]
    by_alert = series_of_alerts(snapshot, [case.alert for case in wanted], period)

    # An earlier case's events are read only where its alert alone does not tell whether it is alike.
    @cache
    def rise(case_id: int) -> Rise | None:
        return _rise(snapshot, cases[case_id], period, by_alert if case_id in case_ids else None)

    @cache
    def carrying(case_id: int, dimension: str) -> list[str]:
        chapter = cases[case_id].alert.ata
        return [chapter] if chapter and dimension == "ata" else _carrying(rise(case_id), dimension)

    def in_common(one: int, other: int, dimension: str) -> list[str]:
        return [name for name in carrying(one, dimension) if name in carrying(other, dimension)]

    def precedents(case: Case) -> list[int]:
        earlier = (other for other in reversed(cases) if other < case.id)
        alike = (
            other
            for other in earlier
            if in_common(case.id, other, "ata") or in_common(case.id, other, "part")
        )
        return list(islice(alike, _MOST_PRECEDENTS))

    shown = {*case_ids, *(other for case in wanted for other in precedents(case))}
    summaries = {each.id: each for each in summaries_of(snapshot, [cases[at] for at in shown], period, now)}
    return [
        Dossier(
            case,
            summaries[case.id],
            period,
            _trace(by_alert[case.alert.id], case, snapshot) if case.alert.id in by_alert else None,
            own := rise(case.id),
            carrying(case.id, "part"),
            causes_of(snapshot.settings.cases.tree, own, case.causes),
            combinations_of(own) if own else None,
            [
                Precedent(
                    cases[at], summaries[at], in_common(case.id, at, "ata"), in_common(case.id, at, "part")
                )
                for at in precedents(case)
            ],
            {each.number: aircraft_for(snapshot, case.alert, each, period) for each in case.actions},
        )
        for case in wanted
    ]


def _rise(
    snapshot: Snapshot, case: Case, period: Period, by_alert: Mapping[int, Figures] | None
) -> Rise | None:
    """Over the alert's own periods."""
    alert, last = case.alert, last_within(period, case.alert.opened.every)
    if alert.cleared:
        last = min(last, alert.cleared if alert.cleared_reason == Reason.NEW_LEVEL else alert.cleared - 1)
    rises = rises_up_to(snapshot, [alert], last, by_alert) if alert.began <= last else []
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


def _trace(course: Figures, case: Case, snapshot: Snapshot) -> Trace | None:
    series, per = course.series, snapshot.settings.per(case.alert.kind)
    first = max(series.first, case.alert.began - _SHOWN_BEFORE)
    shown = slice(
        first.number - series.first.number,
        max(0, case.alert.began.number - series.first.number + _SHOWN_AFTER),
    )
    rates = (course.rate.observed, course.rate.lower, course.rate.upper)
    if not series.sound[0, shown].any():
        return None
    return Trace(first, per, *(np.where(series.sound, each * per, np.nan)[0, shown] for each in rates))
