"""What a release's report templates and programs asked about alerts and cases, answered from the findings."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipeline.cases import CaseSummary
from pipeline.findings.alert_groups import AlertGroup
from pipeline.findings.finders.action import finding_of, troubles
from pipeline.findings.finding import Finding, Severity
from pipeline.findings.follow_up import FollowUp, Tone, follow_up, tag_of
from pipeline.periods import Period
from pipeline.render.alert_sentences import request
from pipeline.render.findings import item_of, worded
from pipeline.render.item import Item


@dataclass(frozen=True)
class FollowUps:
    """`follow_up` in copies of `parts/findings.html.j2`."""

    found: Sequence[Finding]

    def of_finding(self, group: AlertGroup, cases: object, experts: bool) -> FollowUp:
        return follow_up(self._finding(group), experts)

    def tag_of(self, group: AlertGroup, stage: object) -> tuple[str, Tone]:
        return tag_of(self._finding(group))

    def cases_of(self, group: AlertGroup, cases: object) -> list[CaseSummary]:
        return list(self._finding(group).cases)

    def request(self, group: AlertGroup, cases: object) -> str:
        return request(self._finding(group), group)

    def _finding(self, group: AlertGroup) -> Finding:
        own = (f for f in self.found if any(group.lead.alert.id in each.alerts for each in (f, *f.also)))
        since = group.lead.since.first_day
        return next(own, Finding(type="alert", fleet=group.fleet, since=since, severity=Severity.ALERT))


def case_items(cases: Sequence[CaseSummary]) -> list[Item]:
    return [item_of(worded(finding_of(case), Period.of(case.opened))) for case in cases if troubles(case)]
