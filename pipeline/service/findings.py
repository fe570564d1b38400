"""The findings of every type as they stand now, and what people do about them.

`by` is who does it, by default the login name.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pipeline.ata import chapter_and_section
from pipeline.cases import CaseSummary, case_summaries
from pipeline.errors import InputError, UsageError, suggest
from pipeline.findings import editing
from pipeline.findings.facts import Facts
from pipeline.findings.finders import finders
from pipeline.findings.finding import Finding, FindingState, mark
from pipeline.findings.follow_up import follow_up, holder_of
from pipeline.findings.handling import Handling
from pipeline.findings.listing import ranked
from pipeline.findings.storing import find_finding, latest_review, stored_findings
from pipeline.jobs.findings import are_kept, keep_actions, keep_findings
from pipeline.periods import Period
from pipeline.render.findings import evidence_of, worded
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.reviewed import view_for
from pipeline.service.arguments import (
    DayLike,
    PeriodLike,
    author_of,
    day_of,
    number_of,
    period_if_any,
    text_of,
)
from pipeline.service.context import Context
from pipeline.service.pages.warm import recalled
from pipeline.service.users import key_of
from pipeline.store.reviewing import findings, sign_off
from pipeline.store.reviewing.explanations import Explanation, all_explanations
from pipeline.store.reviewing.findings import FindingEntry, Step

COLUMNS = ("id", "type", "fleet", "tail", "ata", "part", "title", "since", "state", "owner", "case")
_LONGEST_NAME = 200


@dataclass(frozen=True)
class FindingFile:
    finding: Finding
    period: Period  # the latest that was reviewed
    evidence: str  # HTML
    explanations: list[Explanation]  # that stand, each once
    history: list[FindingEntry]  # oldest first


def list_findings(
    context: Context, *, everything: bool = False, type: str | None = None, owner: str | None = None
) -> list[Finding]:
    """What needs action, the worst first; with `everything`, what has ended or is explained too.

    With an `owner`, those that are assigned to that person, or in which the person has an action to do.
    """
    if type and type not in finders():
        raise UsageError(f"'{type}' is not a type of finding. {suggest(type, finders())}")
    return [
        each
        for each in _current(context)
        if (everything or each.state == FindingState.OPEN) and type in (None, "", each.type)
        if not owner or is_with(each, owner)
    ]


def is_with(finding: Finding, name: str) -> bool:
    to_do = (a for case in finding.cases for a in case.actions if a.state in ("planned", "overdue"))
    return key_of(name) in map(key_of, (finding.owner, *(each.owner for each in to_do)))


def row_of(finding: Finding) -> dict[str, Any]:
    """For scripts and spreadsheets."""
    step = follow_up(finding)
    return {name: getattr(finding, name) or None for name in (*COLUMNS, "due")} | {
        **chapter_and_section(finding.ata),
        "owner": holder_of(finding) or None,
        "operator": finding.operator or None,
        "overdue": finding.overdue,
        "text": finding.words.text,
        "proposal": step.proposal,
        "explained": finding.known.cause if finding.known and finding.known.holds else None,
        "alerts": finding.alerts,
        "confirmed": finding.decision and finding.decision.kinds,
    }


def finding(context: Context, finding: int) -> FindingFile:
    """One finding, with its evidence and its history."""
    current = _current(context)
    with context.database.read() as connection:
        number = find_finding(connection, number_of(finding, "a finding")).id
        own = next(each for each in current if each.id == number)
        review = latest_review(connection, context.settings)
        assert review
        made = {
            each.statement: each
            for each in all_explanations(connection)
            if each.finding_id == number or mark("alert", each.alert_id) in own.keys
        }.values()
        comments = (c for c in sign_off.all_comments(connection) if mark("alert", c.alert) in own.keys)
        history = [
            *(FindingEntry(e.made_at, e.made_by, Step.EXPLAINED, {"text": e.text}) for e in made),
            *(
                FindingEntry(each.at, each.by, Step.COMMENTED, {"text": each.text, "in": each.period.title})
                for each in comments
                if not each.withdrawn_at
            ),
        ]
        history = sorted([*findings.all_entries(connection)[number], *history], key=lambda each: each.made_at)
        evidence = findings.evidence(connection, number)
    if own.evidence is not None:
        evidence = evidence_of(own, review.period, context.settings)
    return FindingFile(own, review.period, evidence, [each for each in made if not each.withdrawn], history)


def finding_of_alert(context: Context, alert: int) -> Finding | None:
    return next((each for each in _current(context) if mark("alert", alert) in each.keys), None)


def assign_finding(
    context: Context,
    finding: int,
    to: str,
    *,
    due: DayLike | None = None,
    by: str | None = None,
    seen: str | None = None,
) -> Finding:
    """An empty name leaves it to nobody. With `seen`, it is refused unless that is still its owner."""
    name = " ".join(text_of(to, "The name", _LONGEST_NAME).split()) if to.strip() else ""
    day = day_of(due) if due else None
    with _editing(context, finding) as (snapshot, _, own):
        if seen is not None and own.owner not in (seen, name):
            raise InputError(
                f"Meanwhile it was given to {own.owner or 'nobody'}. Assign it again if you mean to."
            )
        editing.assign(snapshot.connection, own, name, day, author_of(by), context.now())
    return _now(context, own)


def comment_on_finding(context: Context, finding: int, text: str, *, by: str | None = None) -> Finding:
    """The comment stays in the finding's history, and reaches no report."""
    text = text_of(text, "The comment")
    with _editing(context, finding) as (snapshot, _, own):
        editing.comment(snapshot.connection, own, text, author_of(by), context.now())
    return _now(context, own)


def explain_finding(
    context: Context, finding: int, reason: str, *, until: PeriodLike | None = None, by: str | None = None
) -> Finding:
    """Record a known cause, beside any others. The finding needs no action until it grows or outlasts it."""
    text, last = text_of(reason, "The reason"), period_if_any(until)
    with _editing(context, finding) as (snapshot, handling, own):
        editing.explain(snapshot, handling, own, text, last, author_of(by), context.now())
    return _now(context, own)


def reopen_finding(
    context: Context, finding: int, *, explanation: int | None = None, by: str | None = None
) -> Finding:
    """Take back the decision on it; or else its explanations, or only the one with this number."""
    number = None if explanation is None else number_of(explanation, "an explanation")
    with _editing(context, finding) as (snapshot, handling, own):
        if not own.decision or number:
            editing.take_back(snapshot.connection, handling, own, number, author_of(by), context.now())
        else:
            findings.add_entry(
                snapshot.connection, own.id, FindingEntry(context.now(), author_of(by), Step.REOPENED)
            )
    if own.decision and own.decision.load and not number:
        from pipeline.service.loads import withdraw  # which is slow to import

        withdraw(context, own.decision.load)
    return _now(context, own)


def _current(context: Context) -> list[Finding]:
    """Findings that lack an id get one first: after an upgrade, or when an action has fallen overdue."""

    def read() -> list[Finding] | None:
        with context.reading() as snapshot:
            if not (review := latest_review(snapshot.connection, context.settings)):
                return []
            if not are_kept(snapshot.connection, review):
                return None
            found = _handling(context, snapshot, review.period).applied(stored_findings(snapshot.connection))
            found = [each if each.evidence is None else worded(each, review.period) for each in found]
            newest_first = sorted(found, key=lambda each: each.since, reverse=True)
            return ranked(newest_first) if all(each.id for each in found) else None

    if (found := recalled(context, "findings of every type", read)) is None:
        _catch_up(context)
        found = read()
    return found or []


def _catch_up(context: Context) -> None:
    with context.database.write("reviews") as connection:
        if review := latest_review(connection, context.settings):
            snapshot = Snapshot(connection, context.settings)
            if are_kept(connection, review):
                keep_actions(Facts(snapshot, review, context.now()))
            else:
                keep_findings(
                    snapshot if snapshot.empty else view_for(snapshot, review.period), review, context.now()
                )


def _handling(context: Context, snapshot: Snapshot, period: Period) -> Handling:
    carried: list[CaseSummary] = case_summaries(snapshot, period, context.now())
    today = context.now().astimezone(context.settings.zone).date()
    return Handling(snapshot.connection, context.settings, period, today, carried)


@contextmanager
def _editing(context: Context, finding: int) -> Iterator[tuple[Snapshot, Handling, Finding]]:
    number = number_of(finding, "a finding")
    _current(context)
    with context.database.write("reviews") as connection:
        number, review = find_finding(connection, number).id, latest_review(connection, context.settings)
        assert review
        snapshot = Snapshot(connection, context.settings)
        handling = _handling(context, snapshot, review.period)
        yield (
            snapshot,
            handling,
            next(f for f in handling.applied(stored_findings(connection)) if f.id == number),
        )


def _now(context: Context, finding: Finding) -> Finding:
    return next(each for each in _current(context) if each.id == finding.id)
