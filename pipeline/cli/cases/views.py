"""Commands that show cases."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.app import service_of
from pipeline.cli.cases.group import CaseArgument, case, tell_what_waits
from pipeline.cli.output import Format, FormatOption, print_json, print_rows, say, tell

if TYPE_CHECKING:
    from pipeline.cases import CaseSummary
    from pipeline.cases.case import Case
    from pipeline.periods import Period
    from pipeline.settings import Settings

_LISTED = (
    "id",
    "alert",
    "fleet",
    "operator",
    "ata",
    "tail",
    "kind",
    "state",
    "overdue",
    "sent_back",
    "title",
    "section",
    "part",
)
_HISTORY = ("made_at", "made_by", "change", "text")


@case.command("list")
def list_cases(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="Closed cases that need nothing, too.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """List the open cases, and closed ones with an action that is not settled.

    Example: fleetrel case list --all
    """
    from pipeline.render.cases.items import action_rows, case_row
    from pipeline.service.cases import sharing, views

    workspace = service_of(context)
    shown = views.cases(workspace, everything=everything)
    if shown or form is not Format.table:
        print_rows([{**case_row(each), "actions": list(action_rows(each))} for each in shown], form, _LISTED)
    if not shown:
        tell(f"No {'' if everything else 'open '}cases. To open one: fleetrel case open --finding ID")
    for number in dict.fromkeys(each.case for each in sharing.unread_answers(workspace)):
        tell(f"Case {number} has an answer that nobody has read: fleetrel case read {number}")
    tell_what_waits(workspace)


@case.command()
def show(context: typer.Context, number: CaseArgument, form: FormatOption = Format.table) -> None:
    """Show a case with the verdicts on its actions, and its history. As CSV, the history alone.

    Example: fleetrel case show 1
    """
    from pipeline.render.cases.items import action_rows, case_row
    from pipeline.render.cases.sentences import entry
    from pipeline.service.cases import views

    workspace = service_of(context)
    judged = views.case(workspace, number)
    found, summary, period = judged.case, judged.summary, judged.period
    history = [{**asdict(each), "text": entry(each)} for each in found.history]
    if form is Format.json:
        actions = list(action_rows(summary))
        print_json(
            {
                **case_row(summary),
                **_findings(found),
                "period": period,
                "actions": actions,
                "history": history,
            }
        )
    elif form is Format.csv:
        print_rows(history, form, _HISTORY)
    else:
        _say_case(found, summary, period, workspace.settings)
        tell_what_waits(workspace, number)


@case.command()
def page(context: typer.Context, number: CaseArgument) -> None:
    """Write the page of a case, with its evidence and the ways to find a cause, and say where it is.

    Example: fleetrel case page 1
    """
    from pipeline.service.cases import views

    say(str(views.case_page(service_of(context), number)))


def _findings(found: Case) -> dict[str, Any]:
    return {
        "embodied": [
            {"action": action.number, "tail": tail, "date": day}
            for action in found.actions
            for tail, day in sorted(action.embodied.items())
        ],
        "reason": found.reason or None,
        "team": found.team,
        "causes": [{"branch": branch, "text": text} for branch, text in found.causes.items()],
        "ruled_out": [{"branch": branch, **asdict(each)} for branch, each in found.ruled_out.items()],
        "answers": [asdict(each) for each in found.answers],
        "notes": [note.details["text"] for note in found.notes],
        "assumptions": [{"text": text, "opposite": opposite} for text, opposite in found.assumptions],
        "matrix": found.matrix and asdict(found.matrix),
    }


def _say_case(found: Case, summary: CaseSummary, period: Period, settings: Settings) -> None:
    from pipeline.render.cases import sentences as words

    say(f"Case {found.id}, {summary.state}. {words.subject(summary)}. {found.title}".rstrip())
    say(words.standing(summary))
    for role, name in found.team.items():
        say(f"Team, {role}: {name}")
    for branch, text in found.causes.items():
        say(f"Cause, {branch}: {text}".rstrip(": "))
    for branch, ruled in found.ruled_out.items():
        say(words.ruled_out(branch, ruled))
    for answer in (each for each in found.answers if not each.read_by):
        say(f"Unread answer {answer.number}, from {answer.by} ({answer.audience}): {answer.text}")
    if summary.actions:
        say("")
        say(f"Actions, on the data up to {period.title}:")
    for action in summary.actions:
        say(f"  {action.number}. {words.action_tag(action)[0][2:]}: {action.text}")
        effective = f", effective {action.effective}" if action.effective else ""
        say(f"     {action.owner}, due {action.due}{effective}, {words.origin(action)}".removesuffix(", "))
        if outcome := words.outcome(action, summary.basis):
            say(f"     {outcome}")
        days = found.actions[action.number - 1].embodied
        for tail in sorted({*days, *(action.campaign.tails if action.campaign else ())}):
            say(f"       {tail}  {days.get(tail, 'waits')}")
    say("")
    say("History:")
    for each in found.history:
        say(f"  {each.made_at.astimezone(settings.zone):%Y-%m-%d %H:%M}  {each.made_by}  {words.entry(each)}")
