"""Which alerts, cases, parts and events are one problem, so that it is listed once."""

from pipeline.briefing import Briefing
from pipeline.briefing.findings import Finding
from pipeline.cases import CaseSummary
from pipeline.components import PartFinding
from pipeline.render.findings import follow_up
from pipeline.review.data.events import Event


def own_findings(briefing: Briefing) -> list[Finding]:
    """Without those that consist of dangerous events which the review lists anyway."""
    return [finding for finding in briefing.findings if not only_repeats(finding, briefing)]


def own_parts(briefing: Briefing) -> list[PartFinding]:
    findings = own_findings(briefing)
    return [p for p in briefing.parts if p.needs_action and not any(explains(p, each) for each in findings)]


def other_cases(briefing: Briefing) -> list[CaseSummary]:
    """Those that no other finding on the first page speaks for."""
    told = [case for finding in briefing.findings for case in follow_up.cases_of(finding, briefing.cases)]
    for defect in briefing.chronic:
        told += on_aircraft(briefing, defect.fleet, defect.tail)
    told += [case for part in own_parts(briefing) for case in on_part(briefing, part)]
    told += [case for event in briefing.dangerous for case in on_event(briefing, event)]
    numbers = {case.id for case in told}
    return [case for case in briefing.cases if case.id not in numbers]


def only_repeats(finding: Finding, briefing: Briefing) -> bool:
    return finding.dangerous and 0 < finding.rows == sum(
        event in briefing.dangerous for event in finding.events
    )


def explains(part: PartFinding, finding: Finding) -> bool:
    """The part carries the finding's excess, so the two are one problem."""
    named = map(str.casefold, follow_up.standing_out(finding, "part"))
    return part.fleet == finding.fleet and part.part.casefold() in named


def on_aircraft(briefing: Briefing, fleet: str, tail: str) -> list[CaseSummary]:
    return [case for case in briefing.cases if (case.fleet, case.tail, case.kind) == (fleet, tail, "failure")]


def on_part(briefing: Briefing, part: PartFinding) -> list[CaseSummary]:
    return [
        case
        for case in briefing.cases
        if (case.fleet, case.part.casefold()) == (part.fleet, part.part.casefold())
    ]


def on_event(briefing: Briefing, event: Event) -> list[CaseSummary]:
    return [
        case
        for case in briefing.cases
        if case.fleet == event.fleet and case.tail in ("", event.tail) and case.kind in event.kinds.split(";")
    ]
