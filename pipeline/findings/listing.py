"""Finding the findings of a review, and putting findings in order."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from pipeline.costs.estimates import excess_cost, on_days, rows_of
from pipeline.costs.ledger import ledger
from pipeline.findings.facts import Facts
from pipeline.findings.finders import finders
from pipeline.findings.finding import Finding, FindingState
from pipeline.findings.follow_up import TONES, is_routine, tag_of
from pipeline.findings.handling import Handling
from pipeline.findings.merging import causes_of
from pipeline.findings.storing import stored_findings
from pipeline.periods import month_number


def found_in(facts: Facts) -> list[Finding]:
    found = [finding for finder in finders().values() for finding in finder.find(facts)]
    if not (starts := [month_number(each.since) for each in found if each.excess]):
        return found
    rows = ledger(facts.snapshot, range(min(starts), facts.period.last_month + 1))
    rows = rows[rows["cost"] > 0]
    return [_with_cost(facts, each, rows) for each in found] if len(rows) else found


def _with_cost(facts: Facts, finding: Finding, rows: pd.DataFrame) -> Finding:
    if not finding.excess:
        return finding
    rows = rows[rows["day"] >= pd.Timestamp(finding.since)]
    if finding.days:
        rows = on_days(rows_of(rows, finding, "", "", {tail for tail, _ in finding.days}), set(finding.days))
    else:
        rows = rows_of(rows, finding, finding.ata, finding.part, [finding.tail] * bool(finding.tail))
    return replace(finding, cost=excess_cost(facts.snapshot, rows, *finding.excess))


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

    def place(finding: Finding) -> tuple[int, int, bool, int]:
        tone, rank = TONES.index(tag_of(finding)[1]), finders()[finding.type].rank
        return states.index(finding.state), tone, is_routine(finding), rank

    return sorted(findings, key=place)
