"""Finding the findings of a review, and putting findings in order."""

from collections.abc import Iterable

from pipeline.findings.facts import Facts
from pipeline.findings.finders import finders
from pipeline.findings.finding import Finding, FindingState
from pipeline.findings.follow_up import TONES, tag_of
from pipeline.findings.handling import Handling
from pipeline.findings.merging import causes_of
from pipeline.findings.storing import stored_findings


def found_in(facts: Facts) -> list[Finding]:
    return [finding for finder in finders().values() for finding in finder.find(facts)]


def findings_to_report(facts: Facts) -> list[Finding]:
    connection, settings = facts.snapshot.connection, facts.snapshot.settings
    causes = causes_of((each for each in found_in(facts) if each.reported), stored_findings(connection))
    handling = Handling(connection, settings, facts.period, facts.today, facts.cases)
    return ranked(
        each
        for each in handling.applied(c.finding for c in causes)
        if each.evidence is not None and each.reported
    )


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """What needs action now comes first; otherwise they keep their order within each type."""
    states = list(FindingState)
    return sorted(
        findings,
        key=lambda each: (states.index(each.state), TONES.index(tag_of(each)[1]), finders()[each.type].rank),
    )
