"""`findings`: everything that needs action, of every type, and what people do about it."""

from __future__ import annotations

from textwrap import fill
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.app import app, service_of
from pipeline.cli.options import parse_period
from pipeline.cli.output import Format, FormatOption, print_json, print_result, print_rows, say, tell
from pipeline.periods import Period

if TYPE_CHECKING:
    from pipeline.findings.finding import Finding

_IN_A_TABLE = ("id", "type", "state", "since", "owner", "case", "title")

Id = Annotated[int, typer.Argument(metavar="ID", help="Its id, from `fleetrel findings`.")]
By = Annotated[str | None, typer.Option(help="Who does it. Default: your login name.")]

Reason = Annotated[str, typer.Option(help="Why, in a sentence.")]

group = typer.Typer(rich_markup_mode=None)
app.add_typer(group, name="findings")


@group.callback(invoke_without_command=True)
def findings(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="What has ended or is explained too.")] = False,
    type: Annotated[str | None, typer.Option(help="Only this type, such as alert or deferral.")] = None,
    owner: Annotated[str | None, typer.Option(help="Only what this person has.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """List everything that needs action, of every type, the worst first.

    Example: fleetrel findings --all
    """
    if context.invoked_subcommand:
        return
    from pipeline.service import findings as service
    from pipeline.service.reviews import reviews

    found = service.list_findings(service_of(context), everything=everything, type=type, owner=owner)
    if found or form is not Format.table:
        print_rows(map(service.row_of, found), form, _IN_A_TABLE if form is Format.table else service.COLUMNS)
    if not found:
        none = f"No {'' if everything else 'open '}findings."
        tell(none if reviews(service_of(context)) else "Nothing is reviewed yet: fleetrel review")


@group.command()
def show(context: typer.Context, finding: Id, form: FormatOption = Format.table) -> None:
    """Show one finding: what happened, what is proposed, who has it, and its history.

    Example: fleetrel findings show 2
    """
    from pipeline.render.findings import entry_text, item_of
    from pipeline.service import findings as service

    workspace = service_of(context)
    file = service.finding(workspace, finding)
    if form is Format.json:
        made: list[dict[str, Any]] = [
            {name: getattr(each, name) for name in ("id", "text", "made_by", "made_at", "until")}
            for each in file.explanations
        ]
        print_json(
            service.row_of(file.finding) | {"explanations": made, "history": [vars(e) for e in file.history]}
        )
    elif form is Format.csv:
        print_rows([service.row_of(file.finding)], form, service.COLUMNS)
    else:
        item = item_of(file.finding)
        say(f"Finding {file.finding.id}, {file.finding.state}. {item.title}")
        told = [item.text, item.follow_up]
        told += [f"Explanation {each.id}, by {each.made_by}: {each.text}" for each in file.explanations]
        for each in file.history:
            when = each.made_at.astimezone(workspace.settings.zone)
            told.append(f"{when:%Y-%m-%d %H:%M} {each.made_by}: {entry_text(each)}")
        for text in told:
            for line in fill(text, 100, initial_indent="    ", subsequent_indent="    ").splitlines():
                say(line)


@group.command()
def assign(
    context: typer.Context,
    finding: Id,
    to: Annotated[str, typer.Option(metavar="NAME", help='Its owner; "" for nobody.')],
    due: Annotated[str | None, typer.Option(metavar="DAY", help="After this day it is overdue.")] = None,
    by: By = None,
    form: FormatOption = Format.table,
) -> None:
    """Give a finding an owner.

    Example: fleetrel findings assign 2 --to "Flight safety" --due 2026-02-15
    """
    from pipeline.service import findings as service

    changed = service.assign_finding(service_of(context), finding, to, due=due, by=by)
    _done(changed, f"is with {changed.owner or 'nobody'}", form)


@group.command()
def comment(
    context: typer.Context,
    finding: Id,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="The comment.")],
    by: By = None,
    form: FormatOption = Format.table,
) -> None:
    """Add a comment to a finding's history. It reaches no report.

    Example: fleetrel findings comment 2 "Asked the shop for its strip report"
    """
    from pipeline.service import findings as service

    _done(service.comment_on_finding(service_of(context), finding, text, by=by), "has the comment", form)


@group.command()
def explain(
    context: typer.Context,
    finding: Id,
    reason: Annotated[str, typer.Option(help="The cause, in a sentence.")],
    until: Annotated[
        Period | None,
        typer.Option(parser=parse_period, metavar="PERIOD", help="The last period that it accounts for."),
    ] = None,
    by: By = None,
    form: FormatOption = Format.table,
) -> None:
    """Record a known cause. The finding needs no action until it grows or outlasts its date.

    Example: fleetrel findings explain 2 --reason "One-off inspection of all seats" --until 2026-03
    """
    from pipeline.service import findings as service

    changed = service.explain_finding(service_of(context), finding, reason, until=until, by=by)
    _done(changed, "has its cause on record", form)


@group.command()
def confirm(
    context: typer.Context,
    finding: Id,
    kind: Annotated[
        list[str] | None, typer.Option(help="May be repeated. Default: what its words suggest.")
    ] = None,
    reason: Reason = "",
    by: By = None,
    form: FormatOption = Format.table,
) -> None:
    """Confirm a significant event. It then counts as that kind, and outside audiences see it.

    Example: fleetrel findings confirm 2 --kind engine_shutdown --kind diversion
    """
    from pipeline.service.programme.significant import confirm_finding

    changed = confirm_finding(service_of(context), finding, kind or (), reason=reason, by=by)
    _done(changed, "is confirmed, and the next review counts it", form)


@group.command()
def dismiss(
    context: typer.Context, finding: Id, reason: Reason = "", by: By = None, form: FormatOption = Format.table
) -> None:
    """Dismiss what only reads like a significant event.

    Example: fleetrel findings dismiss 2 --reason "A test in the hangar"
    """
    from pipeline.service.programme.significant import dismiss_finding

    _done(dismiss_finding(service_of(context), finding, reason=reason, by=by), "is dismissed", form)


@group.command()
def reopen(
    context: typer.Context,
    finding: Id,
    explanation: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="Only this one, from `fleetrel findings show`.")
    ] = None,
    by: By = None,
    form: FormatOption = Format.table,
) -> None:
    """Take back a finding's explanations, or the decision on it. They stay in its history.

    Example: fleetrel findings reopen 2
    """
    from pipeline.service import findings as service

    changed = service.reopen_finding(service_of(context), finding, explanation=explanation, by=by)
    _done(changed, f"is now {changed.state}", form)


def _done(finding: Finding, what: str, form: Format) -> None:
    from pipeline.service.findings import COLUMNS, row_of

    if form is Format.table:
        say(f"Finding {finding.id} ({finding.title}) {what}.")
    else:
        row = row_of(finding)
        print_result(row if form is Format.json else {name: row[name] for name in COLUMNS}, form)
