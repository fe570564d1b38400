"""What the reader of one audience may see, and their answers. It is never more than its mail would hold."""

from dataclasses import dataclass

from pipeline.briefing import sees
from pipeline.cases import CaseSummary
from pipeline.cases.case import Answer, Case, Edit, all_cases
from pipeline.cases.editor import Editor
from pipeline.cases.states import CaseState
from pipeline.errors import InputError
from pipeline.review.alerts.listing import listed_findings
from pipeline.review.data.snapshot import Snapshot
from pipeline.service import reports
from pipeline.service.cases import sharing
from pipeline.service.context import Context
from pipeline.service.reports import Issued
from pipeline.service.users import Account, key_of

_REPORTS_BACK = 12  # in which an alert or a case is looked for


@dataclass(frozen=True)
class SharedCase:
    summary: CaseSummary  # cut and anonymised
    asked: list[int]  # the actions that the reader or its audience still has to do
    answers: list[Answer]  # its audience's own. They pass no gate, which would give away pseudonyms
    whole: bool = True  # if not, the audience has only its subject, the requests and the answers


def issued_to(context: Context, reader: Account) -> list[Issued]:
    """The latest last."""
    return sharing.issued_for(context, reader.audience)


def shared_cases(context: Context, reader: Account) -> list[SharedCase]:
    """As the reports carry them, with the requests that were sent ahead and the audience's own answers."""
    settings, name = context.settings, reader.audience
    if name not in settings.audiences:
        return []
    carried, last = (
        {each.id: each for each in sharing.carried_for(context, name)},
        issued_to(context, reader)[-1:],
    )
    cases, shared = _cases_in_sight(context, name), []
    for case in (cases[number] for number in {**carried, **cases} if number in cases):
        summary, answers = carried.get(case.id), [each for each in case.answers if each.audience == name]
        ahead = sharing.sent_ahead(context, name, case, summary)
        answered = answers and all(answers[-1].at >= (each.released_at or each.made_at) for each in last)
        if ahead or (answered and not summary):
            summary = sharing.with_requests(context, name, case, summary, ahead)
        if summary:
            shared.append(
                SharedCase(summary, _asked(context, reader, case, summary), answers, case.id in carried)
            )
    return shared


def answer_case(context: Context, reader: Account, case: int, text: str) -> int:
    """The answer becomes a note in the case, even if that has been closed since the reader was told of it."""
    found = _cases_in_sight(context, reader.audience).get(case)
    if not (found and _was_told(context, reader, found)):
        raise InputError("This case takes no more answers.")
    with context.database.write("reviews") as connection:
        editor = Editor(Snapshot(connection, context.settings), reader.name, context.now())
        editor.add_note(case, text, reader.audience)
    return case


def answer_alert(context: Context, reader: Account, alert: int, text: str) -> int:
    """On an alert in one of the reader's reports. Gives its finding's case, opened if it never had one."""
    told = alert in _alerts_told(context, reader, issued_to(context, reader)[-_REPORTS_BACK:])
    with context.database.write("reviews") as connection:
        findings = listed_findings(connection, context.settings, everything=True)
        alerts = next((own for each in findings if alert in (own := {a.id for a in each.alerts})), None)
        if not (told and alerts):
            raise InputError("This alert takes no more answers.")
        editor = Editor(Snapshot(connection, context.settings), reader.name, context.now())
        cases = [(c.state == CaseState.OPEN, c.id) for c in all_cases(connection) if c.alert_ids & alerts]
        case = max(cases)[1] if cases else editor.open(alert)
        editor.add_note(case, text, reader.audience)
    return case


def _cases_in_sight(context: Context, audience: str) -> dict[int, Case]:
    own, settings = context.settings.audiences.get(audience), context.settings
    with context.database.read() as connection:
        return {c.id: c for c in all_cases(connection) if own and sees(own, c.alert.fleet, settings)}


def _was_told(context: Context, reader: Account, case: Case) -> bool:
    name, issued = reader.audience, issued_to(context, reader)[-_REPORTS_BACK:]
    return (
        (not context.settings.review.approval and sharing.is_for(context, name, case))
        or any(entry.details.get("audience") == name for entry in case.history)
        or any(each.id == case.id for each in sharing.carried_for(context, name))
        or any(c.id == case.id for each in issued for c in reports.cases_in(context, each, name) or ())
    )


def _alerts_told(context: Context, reader: Account, issued: list[Issued]) -> set[int]:
    outlines = (
        reports.outline(context, each.period, reader.audience, revision=each.revision) for each in issued
    )
    return {alert for outline in outlines for item in outline.items for alert in item.alerts}


def _asked(context: Context, reader: Account, case: Case, summary: CaseSummary) -> list[int]:
    """Those still to do that the reader or its audience owns, or that were sent to it."""
    own = {reader.key, *sharing.owner_names(context, case, reader.audience)}
    sent = {e.details["number"] for e in case.entries(Edit.SENT) if e.details["audience"] == reader.audience}
    to_do = (each for each in summary.actions if each.state.to_do)
    return [each.number for each in to_do if each.number in sent or key_of(each.owner) in own]
