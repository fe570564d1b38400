"""Cases between the office and its readers: what an audience has of them, requests to it, and its answers."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import TYPE_CHECKING

from pipeline.briefing import Gate, sees
from pipeline.cases import ActionSummary, CaseSummary
from pipeline.cases.alert_series import latest_reviewed
from pipeline.cases.case import Action, Answer, Case, Edit, all_cases, find_case
from pipeline.cases.editor import Editor, action_of
from pipeline.cases.states import CaseState, Progress
from pipeline.cases.summaries import case_summaries, summaries_of
from pipeline.errors import InputError, Remedy
from pipeline.review.data.snapshot import Snapshot
from pipeline.service import reports, users
from pipeline.service.arguments import author_of
from pipeline.service.context import Context
from pipeline.service.pages.warm import Lane, beside, recalled
from pipeline.service.reports import Issued
from pipeline.service.sign_off import audience_of
from pipeline.service.users import key_of
from pipeline.settings.reports import EXPERTS
from pipeline.store.reviewing import pseudonyms

if TYPE_CHECKING:
    from pipeline.jobs.outcome import Line

_WORDS = {"text", "owner", "due"}  # of an action, that make it a request


@dataclass(frozen=True)
class Request:
    """An action that is asked of an audience."""

    case: int
    action: int
    audience: str
    text: str


@dataclass(frozen=True)
class SentRequest:
    request: Request
    mail: list["Line"]  # empty if the audience has no address


def unread_answers(context: Context) -> list[Answer]:
    """The readers' answers that nobody has marked as read, oldest first."""
    with context.database.read() as connection:
        answers = (each for case in all_cases(connection) for each in case.answers if not each.read_by)
        return sorted(answers, key=lambda each: each.at)


def waiting_requests(context: Context, case: int | None = None) -> list[Request]:
    """Those that their audience cannot read, or not as they now stand, before the next release."""
    if not context.settings.review.approval:
        return []
    with context.database.read() as connection:
        cases = [each for each in all_cases(connection) if case in (None, each.id)]
    today, accounts, waiting = _today(context), users.users(context), []
    for name in context.settings.audiences:
        asked = [
            (each, action)
            for each in cases
            for action in each.actions
            if action.state(today).to_do and name in _asked(context, each, action, accounts)
        ]
        has = {each.id: each.entries for each in carried_for(context, name)} if asked else {}
        waiting += [
            Request(each.id, action.number, name, action.text)
            for each, action in asked
            if _is_news(each, action, name, has.get(each.id, 0))
        ]
    return waiting


def send_request(
    context: Context,
    case: int,
    action: int,
    audience: str | None = None,
    *,
    seen: int | None = None,
    by: str | None = None,
) -> SentRequest:
    """Show and mail one action to an audience now, by default to its owner's. The rest of its case waits.

    It is refused if the action's words have changed after the first `seen` entries of the case's history.
    """
    from pipeline.delivery.outbox import post, recipients_of
    from pipeline.jobs.outcome import delivery_lines
    from pipeline.jobs.sending import send_due
    from pipeline.render.notices import request_letter

    settings, now, accounts = context.settings, context.now(), users.users(context)
    with context.database.write("reviews") as connection:
        snapshot, found = Snapshot(connection, settings), find_case(connection, case)
        asked = action_of(found, action)
        name = audience_of(audience or _owners_audience(context, found, asked, accounts), settings)
        if not sees(settings.audiences[name], found.alert.fleet, settings):
            raise InputError(f"The audience {name} does not see case {case}, which is of another fleet.")
        if seen is not None and _is_news(found, asked, "", seen):
            raise InputError(
                f"Nothing was sent, since action {action} was changed meanwhile. It now reads: {asked.text} "
                f"({asked.owner}, due {asked.due}). If that is to go, send it again."
            )
        if asked.progress != Progress.PLANNED:
            raise InputError(f"Action {action} is {asked.progress}, so there is nothing to ask for.")
        Editor(snapshot, author_of(by), now).note_sending(found, asked, name)
        if mailed := bool(recipients_of(name, settings)):
            gate, bare = Gate(settings.audiences[name], snapshot), _bare(snapshot, found, now)
            cut = gate.passed(replace(bare, actions=(_as_request(asked, _today(context)),)))
            letter = request_letter(cut, gate.settings)
            post(connection, settings, name, "request", letter, now=now, occasion=str(len(found.history)))
    deliveries = send_due(context.database, settings, now, at_once=True).deliveries if mailed else []
    return SentRequest(Request(case, action, name, asked.text), list(delivery_lines(deliveries)))


def issued_for(context: Context, audience: str) -> list[Issued]:
    """Its reports, the latest last. Drafts are not among them, even for the experts' audience."""
    issued = reports.reports(context, audience) if audience in context.settings.audiences else []
    return sorted((e for e in issued if not e.draft), key=lambda e: (e.period.last_month, e.revision))


def carried_for(context: Context, audience: str) -> list[CaseSummary]:
    """Cut and anonymised. With `approval` they are as in its last report, and else as they stand."""
    last = next(reversed(issued_for(context, audience)), None) if context.settings.review.approval else None
    if context.settings.review.approval and not last:
        return []
    if last and (kept := reports.cases_in(context, last, audience)) is not None:
        return kept

    def work_out(snapshot: Snapshot) -> list[CaseSummary]:
        then = (last.released_at or last.made_at) if last else None
        period = last.period if last else latest_reviewed(snapshot, context.now())
        cases = case_summaries(snapshot, period, then or context.now(), as_of=then)
        cases = [each for each in cases if is_for(context, audience, each)]
        return _gate(snapshot, audience).passed(cases) if cases else []

    apart = beside(context, Lane.READERS)
    with apart.reading() as snapshot:
        return recalled(apart, ("carried cases", audience, last), lambda: work_out(snapshot))


def sent_ahead(context: Context, audience: str, case: Case, carried: CaseSummary | None) -> list[Action]:
    """The case's actions that are still to do and went to the audience since `carried`, as they went."""
    sent = {
        entry.details["number"]: entry.details
        for entry in case.entries(Edit.SENT, carried.entries if carried else 0)
        if entry.details["audience"] == audience
    }
    return [
        Action(number, each["text"], each["owner"], "other", date.fromisoformat(each["due"]))
        for number, each in sorted(sent.items())
        if case.actions[number - 1].progress == Progress.PLANNED
    ]


def with_requests(
    context: Context, audience: str, case: Case, carried: CaseSummary | None, ahead: list[Action]
) -> CaseSummary:
    """What the audience has of the case. Without `carried`, that is its subject and those requests alone."""
    with beside(context, Lane.READERS).reading() as snapshot:
        gate, today = _gate(snapshot, audience), _today(context)
        summary = carried or gate.passed(_bare(snapshot, case, context.now()))
        requests = gate.passed([_as_request(each, today) for each in ahead])
    actions = {each.number: each for each in (*summary.actions, *requests)}
    return replace(summary, actions=tuple(actions[number] for number in sorted(actions)))


def is_for(context: Context, audience: str, case: Case | CaseSummary) -> bool:
    """A manufacturer has no case on what its report leaves out, such as a deferred defect."""
    return case.for_manufacturer or context.settings.audiences[audience].report != "manufacturer"


def owner_names(context: Context, case: Case, audience: str) -> set[str]:
    """What an action's owner may be called if that is the audience as a whole."""
    maker = context.settings.audiences[audience].report == "manufacturer"
    names = [audience] * (audience != EXPERTS) + [case.team.get("manufacturer", "")] * maker
    return {key_of(name) for name in names if name}


def _asked(context: Context, case: Case, action: Action, accounts: list[users.Account]) -> list[str]:
    """The audiences that own the action, or have been sent it."""
    settings, owner = context.settings, key_of(action.owner)
    named = {each.audience for each in accounts if each.key == owner}
    named |= {e.details["audience"] for e in case.entries(Edit.SENT) if e.details["number"] == action.number}
    return [
        name
        for name, audience in settings.audiences.items()
        if name in named or owner in owner_names(context, case, name)
        if sees(audience, case.alert.fleet, settings)
    ]


def _owners_audience(context: Context, case: Case, action: Action, accounts: list[users.Account]) -> str:
    if len(found := _asked(context, case, action, accounts)) != 1:
        raise InputError(
            f"'{action.owner}', who owns action {action.number}, is not one audience that sees this fleet.",
            Remedy("Say who is to get it with {}.", "--to", "AUDIENCE"),
        )
    return found[0]


def _is_news(case: Case, action: Action, audience: str, had: int) -> bool:
    """Its words were set after the first `had` entries, and have not been sent to the audience since."""
    news = False
    for entry in (each for each in case.history[had:] if each.details.get("number") == action.number):
        if entry.change == Edit.SENT:
            news = news and entry.details["audience"] != audience
        elif _WORDS & set(entry.details):
            news = True
    return news


def _as_request(action: Action, today: date) -> ActionSummary:
    bare = Action(action.number, action.text, action.owner, "other", action.due)
    return ActionSummary(
        bare.number, bare.text, bare.owner, bare.method, bare.due, None, bare.state(today), None, False
    )


def _bare(snapshot: Snapshot, case: Case, now: datetime) -> CaseSummary:
    """With nothing that the experts wrote or decided."""
    opened = Case(case.id, case.alert, case.history[:1], state=CaseState.OPEN)
    return summaries_of(snapshot, [opened], latest_reviewed(snapshot, now), now)[0]


def _gate(snapshot: Snapshot, audience: str) -> Gate:
    """It reads every name in the database, so it is kept for as long as the pseudonyms stand."""
    state = "gate", audience, pseudonyms.stamp(snapshot.connection)
    return snapshot.remembered(
        state, lambda: Gate(snapshot.settings.audiences[audience], snapshot, read_only=True)
    )


def _today(context: Context) -> date:
    return context.now().astimezone(context.settings.zone).date()
