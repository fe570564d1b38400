"""What a review knows, each part worked out when a finder or the briefing first asks for it."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from pipeline.cases import CaseSummary, case_summaries
from pipeline.components import PartFinding, part_findings
from pipeline.findings.alert_groups import AlertGroup, findings_of
from pipeline.findings.finding import Finding
from pipeline.findings.storing import stored_findings
from pipeline.periods import Period, month_number
from pipeline.review.alerts.excess import rises_of
from pipeline.review.alerts.listing import standing_alerts
from pipeline.review.alerts.state import State
from pipeline.review.data.events import Event, dangerous_events_to_list
from pipeline.review.data.snapshot import KEY, Snapshot
from pipeline.review.rates.figures import Figures
from pipeline.review.rates.reviewed import reviewed_figures
from pipeline.review.repeats.listing import RepeatedDefect, chronic_in
from pipeline.review.revisions.record import verdicts_of
from pipeline.review.revisions.views import View, views_of
from pipeline.review.significant import Occurrence, occurrences
from pipeline.store.reviewing import reviews
from pipeline.store.reviewing.alerts import Alert
from pipeline.store.reviewing.reviews import StoredReview

LATE_MONTHS = 3  # a log may arrive after the review of its month
_MONTHS_OPEN = 12


@dataclass(frozen=True)
class Facts:
    snapshot: Snapshot
    review: StoredReview
    now: datetime

    @property
    def period(self) -> Period:
        return self.review.period

    @property
    def today(self) -> date:
        return self.now.astimezone(self.snapshot.settings.zone).date()

    @cached_property
    def earlier(self) -> dict[str, Finding]:
        """The findings that were stored before, by each of their keys."""
        return {key: each for each in stored_findings(self.snapshot.connection) for key in each.keys}

    @cached_property
    def figures(self) -> Figures:
        return reviewed_figures(self.snapshot, self.period, self.period)

    @cached_property
    def views(self) -> list[View]:
        connection = self.snapshot.connection
        verdicts = verdicts_of(connection, self.review)
        previous = reviews.current(connection, self.period.every).get(self.period - 1)
        before = verdicts_of(connection, previous) if previous else verdicts.iloc[:0]
        both = verdicts.merge(before[[*KEY, "state"]], on=KEY, how="left", suffixes=("", "_before"))
        return views_of(self.snapshot, self.figures, both.fillna({"state_before": State.CLEAR}))

    @cached_property
    def alerts(self) -> list[Alert]:
        standing = standing_alerts(self.snapshot.connection, self.snapshot.settings)
        return [alert for alert in standing if alert.opened.every == self.period.every]

    @cached_property
    def alert_groups(self) -> list[AlertGroup]:
        followed = {alert: self.figures.series for alert in self.alerts if alert.open_in(self.period)}
        if not (rises := rises_of(self.snapshot, followed, self.period)):
            return []
        dangerous = [name for name, kind in self.snapshot.settings.kinds.items() if kind.dangerous]
        return findings_of(rises, {v.key: v for v in self.views}, dangerous, self.snapshot, self.alerts)

    @cached_property
    def dangerous(self) -> list[Event]:
        return dangerous_events_to_list(self.snapshot, self.period, record=False)

    @cached_property
    def occurrences(self) -> list[Occurrence]:
        """The recent significant events, and from as far back as one is stored."""
        stored = (
            month_number(each.since) for each in self.earlier.values() if each.suggested and not each.ended
        )
        first, last = min([self.period.first_month - LATE_MONTHS, *stored]), self.period.last_month
        return (
            []
            if self.snapshot.empty
            else occurrences(self.snapshot, range(max(first, last - _MONTHS_OPEN), last + 1))
        )

    @cached_property
    def chronic(self) -> list[RepeatedDefect]:
        return chronic_in(self.snapshot, self.period)

    @cached_property
    def parts(self) -> list[PartFinding]:
        return part_findings(self.snapshot, self.period)

    @cached_property
    def cases(self) -> list[CaseSummary]:
        return case_summaries(self.snapshot, self.period, self.now)
