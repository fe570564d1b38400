"""What the reader of one audience may see, and their answers. It is never more than its mail would hold."""

from dataclasses import dataclass

from pipeline.briefing import Gate, sees
from pipeline.cases import CaseSummary, case_summaries
from pipeline.cases.alert_series import latest_reviewed
from pipeline.cases.case import Case, Entry, all_cases
from pipeline.cases.editor import Editor
from pipeline.cases.states import ActionState, CaseState
from pipeline.errors import InputError
from pipeline.review.alerts.listing import listed_findings
from pipeline.review.data.snapshot import Snapshot
from pipeline.service import reports
from pipeline.service.context import Context
from pipeline.service.pages.warm import Lane, beside, recalled
from pipeline.service.reports import Issued
from pipeline.service.users import Account, key_of
from pipeline.settings.reports import Audience
from pipeline.store.reviewing import pseudonyms

_REPORTS_BACK = 12  # in which an alert is looked for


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
    """As the reports carry them.

    Under `approval` they are judged no further than the last release, and one that was opened since is left
    out, unless a released report told of its alert.
    """
    settings, name, issued = context.settings, reader.audience, issued_to(context, reader)
    last = max(issued, key=lambda each: (each.period.last_month, each.revision), default=None)
    if name not in settings.audiences or (settings.review.approval and not last):
        return []
    audience, now, limit = settings.audiences[name], context.now(), last if settings.review.approval else None

    def work_out(snapshot: Snapshot) -> list[SharedCase]:
        stored = {case.id: case for case in all_cases(snapshot.connection)}
        if limit:
            told, until = (
                _alerts_told(context, reader, issued[-_REPORTS_BACK:]),
                limit.released_at or limit.made_at,
            )
            stored = {n: c for n, c in stored.items() if c.history[0].made_at <= until or c.alert.id in told}
        if not stored:
            return []
        carried = case_summaries(snapshot, limit.period if limit else latest_reviewed(snapshot, now), now)
        # A gate reads every name in the database, so it is kept for as long as the pseudonyms stand.
        state = "gate", name, pseudonyms.stamp(snapshot.connection)
        gate = snapshot.remembered(state, lambda: Gate(audience, snapshot, read_only=True))
        return [
            SharedCase(
                gate.passed(case),
                _asked_of(reader, audience, stored[case.id], case),
                _answers(stored[case.id], name),
            )
            for case in carried
            if case.id in stored and sees(audience, case.fleet, settings)
        ]

    apart = beside(context, Lane.READERS)
    with apart.reading() as snapshot:
        return recalled(apart, ("shared cases", name, reader.key, *issued), lambda: work_out(snapshot))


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
    told = alert in _alerts_told(context, reader, issued_to(context, reader)[-_REPORTS_BACK:])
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


def _alerts_told(context: Context, reader: Account, issued: list[Issued]) -> set[int]:
    outlines = (
        reports.outline(context, each.period, reader.audience, revision=each.revision) for each in issued
    )
    return {alert for outline in outlines for item in outline.items for alert in item.alerts}


def _asked_of(reader: Account, audience: Audience, case: Case, summary: CaseSummary) -> list[int]:
    """Those that the reader or its audience owns; for a manufacturer, also its member of the team."""
    member = case.team.get("manufacturer", "") if audience.report == "manufacturer" else ""
    own = {reader.key, key_of(reader.audience), key_of(member)}
    to_do = (each for each in summary.actions if each.state in (ActionState.PLANNED, ActionState.OVERDUE))
    return [each.number for each in to_do if key_of(each.owner) in own]


def _answers(case: Case, audience: str) -> list[Entry]:
    """They pass no gate, which would tell a reader the pseudonym of any name that it typed."""
    return [note for note in case.notes if note.details.get("audience") == audience]
