"""What the confirmed rule is told of one period: the events in service, and all that bears on them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeline.periods import Period
from pipeline.review.alerts.relations import Relations
from pipeline.review.data.snapshot import SeriesKey
from pipeline.review.rates.series import Series
from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.detection import WINDOW, Evidence
from pipeline.stats.detection.budget import PARTS_SHARE, ceilings
from pipeline.stats.thinning import thinned_to
from pipeline.store.reviewing.explanations import Explanation

_FEWEST_IN_A_SECTION = 3  # events in the window; fewer could raise no alert


@dataclass(frozen=True)
class Explained:
    key: SeriesKey
    began: Period
    explanation: Explanation


@dataclass(frozen=True)
class InService:
    """The window of every series, without findings of checks and reports of chronic aircraft."""

    period: Period
    relations: Relations
    events: Floats
    exposure: Floats

    def worth_following(self) -> Bools:
        """Not so an implied section that has hardly any events, or all those of its chapter."""
        totals = np.nansum(self.events, axis=1)
        telling = (totals >= _FEWEST_IN_A_SECTION) & (totals < totals[self.relations.chapter])
        return np.asarray(~self.relations.implied | telling)

    @cached_property
    def thinned_logs(self) -> Floats:
        """For each series of all chapters together, what its log has thinned to; NaN if it has not."""
        relations, found = self.relations, np.full(len(self.events), np.nan)
        whole = np.where(relations.chapter < 0, relations.whole, -1)
        for row in np.unique(whole[whole >= 0]).tolist():
            exposure = np.nan_to_num(self.exposure[row] + 0 * self.events[row])
            found[row] = thinned_to(
                np.nan_to_num(self.events[whole == row]), exposure, 12 // self.period.months
            )
        return found

    def evidence(self, plain: Evidence, rows: Ints, per_year: float | None) -> Evidence:
        """`plain` is that of the same rows. `per_year` is the budget, if there is one."""
        relations, events, periods = self.relations, self.events[rows], 12 // self.period.months
        position = np.full(len(self.events) + 1, -1)
        position[rows] = np.arange(len(rows))
        whole, chapter = (
            relations.whole[rows],
            np.where(relations.chapter < 0, np.arange(len(self.events)), relations.chapter),
        )
        log_rate = rest_of_the_log(self.events[whole], self.events[chapter[rows]], self.exposure[whole])
        # An operator that is its whole fleet raises the same alerts, so it neither spends nor teaches.
        twin = np.isclose(self.exposure[rows], self.exposure[relations.of_fleet[rows]], equal_nan=True).all(
            axis=1
        )
        twin &= relations.of_fleet[rows] >= 0
        ceiling = None
        if per_year is not None:
            usual = np.nansum(events, axis=1) / np.isfinite(events).sum(axis=1).clip(1)
            claim = relations.claim[rows]
            ceiling = claim * ceilings(
                (1 - PARTS_SHARE) * per_year,
                periods,
                relations.fleet[rows],
                claim * ~twin,
                usual,
                relations.detailed[rows],
            )
        return replace(
            plain,
            events=events,
            per_year=periods,
            family=relations.family[rows],
            ceiling=ceiling,
            chapter=position[relations.chapter[rows]],
            log_rate=np.where((whole >= 0)[:, None], log_rate, np.nan),
            thinned=(whole >= 0) & np.isfinite(self.thinned_logs[whole]),
        )


def rest_of_the_log(whole: Floats, chapter: Floats, exposure: Floats) -> Floats:
    """The rate of the events outside a chapter."""
    return np.asarray((whole - chapter) / np.where(exposure > 0, exposure, np.nan))


def with_explanations(
    evidence: Evidence,
    series: Series,
    rows: Ints,
    period: Period,
    open_for: Floats,
    explained: Collection[Explained],
) -> Evidence:
    """`open_for` is the span of each row's open alert before this period."""
    masked, excused = np.zeros((len(rows), WINDOW), dtype=bool), np.zeros(len(rows), dtype=bool)
    numbers = period.number - np.arange(WINDOW)[::-1]
    for each in (each for each in explained if each.explanation.reviewed < period):
        own, made = rows == series.row_of.get(each.key, -1), each.explanation
        if made.withdrawn and made.withdrawn < period:
            continue
        masked[own] |= (numbers >= each.began.number) & (numbers <= made.last.number)
        same_alert = open_for[own] >= min(period.number - made.reviewed.number, WINDOW)
        excused[own] |= same_alert & (not made.until or period <= made.until)
    return replace(evidence, explained=masked, excused=excused)
