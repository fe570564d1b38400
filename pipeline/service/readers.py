"""What the reader of one audience may see, and their answers. It is never more than its mail would hold."""

from dataclasses import dataclass

from pipeline.briefing import Gate, sees
from pipeline.cases import CaseSummary, case_summaries
from pipeline.cases.alert_series import latest_reviewed
from pipeline.cases.case import Entry, all_cases
from pipeline.cases.editor import Editor
from pipeline.cases.states import ActionState, CaseState
from pipeline.errors import InputError
from pipeline.review.alerts.listing import listed_findings
from pipeline.review.data.snapshot import Snapshot
from pipeline.service import reports
from pipeline.service.context import Context
from pipeline.service.reports import Issued
from pipeline.service.users import Account, key_of
from pipeline.service.warm import for_long_work, recalled
from pipeline.store import pseudonyms


@dataclass(frozen=True)
class SharedCase:
    summary: CaseSummary  # cut and anonymised
    asked: list[int]  # the actions that the reader or its audience still has to do
    answers: list[Entry]  # its audience's own, as they were typed


def issued_to(context: Context, reader: Account) -> list[Issued]:
    """Oldest first. No reader gets a draft, not even one of the experts' audience."""
    if reader.audience not in context.settings.audiences:
        return []
    return [each for each in reports.reports(context, reader.audience) if not each.draft]


def shared_cases(context: Context, reader: Account) -> list[SharedCase]:
    """As the reports carry them. Under `approval` they are judged no further than the last release."""
    settings, name = context.settings, reader.audience
    released = [each.period for each in issued_to(context, reader)]
    last = max(released, key=lambda period: period.last_month, default=None)
    if name not in settings.audiences or (settings.review.approval and not last):
        return []
    audience, now, own = settings.audiences[name], context.now(), {key_of(name), reader.key}

    def work_out(snapshot: Snapshot) -> list[SharedCase]:
        if not (stored := {case.id: case for case in all_cases(snapshot.connection)}):
            return []
        period = last if last and settings.review.approval else latest_reviewed(snapshot, now)
        seen = [c for c in case_summaries(snapshot, period, now) if sees(audience, c.fleet, settings)]
        # A gate reads every name in the database, so it is kept for as long as the pseudonyms stand.
        state = "gate", name, pseudonyms.stamp(snapshot.connection)
        gate = snapshot.remembered(state, lambda: Gate(audience, snapshot, read_only=True))
        return [
            SharedCase(
                gate.passed(case),
                [
                    action.number
                    for action in case.actions
                    if key_of(action.owner) in own
                    and action.state in (ActionState.PLANNED, ActionState.OVERDUE)
                ],
                [note for note in stored[case.id].notes if note.details.get("audience") == name],
            )
            for case in seen
        ]

    apart = for_long_work(context)
    with apart.reading() as snapshot:
        return recalled(apart, ("shared cases", name, reader.key, last), lambda: work_out(snapshot))


def answer_case(context: Context, reader: Account, case: int, text: str) -> int:
    """The answer becomes a note in the case, which the experts and this audience see."""
    if case not in (each.summary.id for each in shared_cases(context, reader)):
        raise InputError("This case takes no more answers.")
    with context.database.write("reviews") as connection:
        editor = Editor(Snapshot(connection, context.settings), reader.name, context.now())
        editor.add_note(case, text, reader.audience)
    return case


def answer_alert(context: Context, reader: Account, alert: int, text: str) -> int:
    """On an alert in one of the reader's reports. Gives its finding's open case, opened if need be."""
    outlines = (
        reports.outline(context, each.period, reader.audience, revision=each.revision)
        for each in reversed(issued_to(context, reader))
    )
    told = any(alert in item.alerts for outline in outlines for item in outline.items)
    with context.database.write("reviews") as connection:
        findings = listed_findings(connection, context.settings, everything=True)
        alerts = next((own for each in findings if alert in (own := {a.id for a in each.alerts})), None)
        if not (told and alerts):
            raise InputError("This alert takes no more answers.")
        editor = Editor(Snapshot(connection, context.settings), reader.name, context.now())
        cases = (c.id for c in all_cases(connection) if c.state == CaseState.OPEN and c.alert_ids & alerts)
        case = next(cases, None) or editor.open(alert)
        editor.add_note(case, text, reader.audience)
    return case
