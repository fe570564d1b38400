"""What people do to a finding. Each needs a transaction that writes to the topic `reviews`."""

from datetime import date, datetime

from pipeline.cases.case import all_cases
from pipeline.errors import InputError, Remedy
from pipeline.findings.finders.action import troubles
from pipeline.findings.finding import Finding, FindingState
from pipeline.findings.handling import Handling
from pipeline.periods import Period
from pipeline.review.alerts import explaining
from pipeline.review.data.snapshot import Snapshot
from pipeline.store import Connection
from pipeline.store.reviewing import explanations, findings, reviews
from pipeline.store.reviewing.explanations import Explanation
from pipeline.store.reviewing.findings import FindingEntry, Step


def assign(
    connection: Connection, finding: Finding, to: str, due: date | None, by: str, now: datetime
) -> None:
    """An empty name leaves it to nobody."""
    if due and not to:
        raise InputError("A due date needs an owner. Give a name too.")
    if (to, due) != (finding.owner, finding.due):
        details = {"to": to, "due": due and str(due)}
        findings.add_entry(connection, finding.id, FindingEntry(now, by, Step.ASSIGNED, details))


def comment(connection: Connection, finding: Finding, text: str, by: str, now: datetime) -> None:
    findings.add_entry(connection, finding.id, FindingEntry(now, by, Step.COMMENTED, {"text": text}))


def explain(
    snapshot: Snapshot,
    handling: Handling,
    finding: Finding,
    text: str,
    until: Period | None,
    by: str,
    now: datetime,
) -> None:
    """Its alerts are explained too, so that the rules allow for the cause."""
    period = handling.period
    until = until and Period.of_month(until.last_month, period.every)
    if until and until < period and finding.state != FindingState.ENDED:
        raise InputError(f"Finding {finding.id} has outlasted {until} already. Give a later end, or none.")
    alerts = [handling.alerts[key] for key in finding.keys if key in handling.alerts]
    covered: set[int] = set()
    for alert in (each for each in alerts if not each.cleared or each.id in finding.alerts):
        if alert.id not in covered and not (alert.cleared and not finding.ended):
            covered |= {each.id for each in explaining.explain(snapshot, alert.id, text, until, by, now)}
    signs = tuple(sorted(handling.signs_of(finding).union(*map(troubles, finding.cases))))
    made = Explanation(None, now, by, text, period, period, until, finding_id=finding.id, signs=signs)
    explanations.add(snapshot.connection, made)


def take_back(
    connection: Connection, handling: Handling, finding: Finding, number: int | None, by: str, now: datetime
) -> None:
    """One explanation, or all. The reviews that have heeded it stay as they are."""
    made = handling.explanations_of(finding)
    statements = dict.fromkeys(each.statement for each in made if number in (None, each.id))
    if not statements:
        raise _nothing_to_take_back(finding, number)
    own = (each for each in made if each.statement in statements)
    explanations.withdraw(connection, own, reviews.current(connection))
    for _, author, text in statements:
        details = {"text": text, "author": author}
        findings.add_entry(connection, finding.id, FindingEntry(now, by, Step.TAKEN_BACK, details))


def link_case(connection: Connection, finding_id: int, case_id: int, by: str, now: datetime) -> None:
    """The case was opened on this finding."""
    entries = findings.all_entries(connection)[finding_id]
    linked = {each.details["case"] for each in entries if each.change == Step.CASE}
    for case in all_cases(connection):
        if case.id in linked and not case.closed_at:
            see = Remedy("See: {}", "case show", case.id)
            raise InputError(f"Finding {finding_id} has an open case already.", see)
    findings.add_entry(connection, finding_id, FindingEntry(now, by, Step.CASE, {"case": case_id}))


def _nothing_to_take_back(finding: Finding, number: int | None) -> InputError:
    name = f"Finding {finding.id}"
    if number:
        return InputError(f"{name} has no explanation {number}. Somebody may have taken it back already.")
    if finding.state != FindingState.ENDED:
        return InputError(f"{name} is open: it has no explanation to take back.")
    if finding.ended:
        return InputError(f"{name} has ended, since the data no longer show it. It returns if they do.")
    return InputError(
        f"{name} ended with its case.", Remedy("To go on with it: {}", "case reopen", finding.case)
    )
