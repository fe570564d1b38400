"""Commands that start and end a case."""

from typing import Annotated

import typer

from pipeline.cli.app import service_of
from pipeline.cli.cases.group import AtaOption, ByOption, CaseArgument, PartOption, ReasonOption, case
from pipeline.cli.options import FromOption
from pipeline.cli.output import Format, FormatOption, print_result, say, tell
from pipeline.text import listing


@case.command("open")
def open_case(
    context: typer.Context,
    alert: Annotated[
        int | None, typer.Argument(metavar="[ALERT]", help="Its number, from `fleetrel alerts`.")
    ] = None,
    finding: Annotated[int | None, typer.Option(metavar="ID", help="From `fleetrel findings`.")] = None,
    title: Annotated[str, typer.Option(help="A few words on what is wrong.")] = "",
    fleet: Annotated[str | None, typer.Option(help="Without an alert: the fleet that it is about.")] = None,
    start: FromOption = None,
    kind: Annotated[str | None, typer.Option(help="Without an alert: the kind. Default: failure.")] = None,
    ata: AtaOption = None,
    tail: Annotated[str | None, typer.Option(help="Only this aircraft.")] = None,
    part: PartOption = None,
    by: ByOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Open a case on a finding or an alert, or else from --title, --fleet and --from.

    Example: fleetrel case open --finding 12 --title "Anti-skid cautions on landing"
    """
    from pipeline.service.cases import changes

    number = changes.open_case(
        service_of(context),
        alert,
        title=title,
        fleet=fleet,
        start=start,
        kind=kind,
        ata=ata,
        tail=tail,
        part=part,
        finding=finding,
        by=by,
    )
    if form is Format.table:
        named = f" for alert {alert}" if alert else f" for finding {finding}" if finding else ""
        say(f"Opened case {number}{named}. For its page: fleetrel case page {number}")
    else:
        print_result({"id": number, "alert": alert, "finding": finding}, form)


@case.command()
def title(
    context: typer.Context,
    number: CaseArgument,
    text: Annotated[str, typer.Argument(metavar="TITLE", help="A few words on what is wrong.")],
    by: ByOption = None,
) -> None:
    """Correct the title of a case.

    Example: fleetrel case title 1 "Anti-skid cautions on wet runways"
    """
    from pipeline.service.cases import changes

    changes.retitle_case(service_of(context), number, text, by=by)
    say(f"Changed the title of case {number}.")


@case.command()
def close(context: typer.Context, number: CaseArgument, reason: ReasonOption, by: ByOption = None) -> None:
    """Close a case. Its actions are still checked, and one that is not effective brings it back.

    Example: fleetrel case close 1 --reason "The new seals worked."
    """
    from pipeline.service.cases import changes, views

    closed = changes.close_case(service_of(context), number, reason, by=by)
    say(f"Closed case {number}.")
    if closed.alert.raised and not (closed.alert.cleared or closed.alert.retracted or closed.alert.accepted):
        tell(f"Alert {closed.alert.id} stays open until its rate comes down.")
    waiting = [
        str(each.number)
        for each in views.case(service_of(context), number).summary.actions
        if each.state.to_do
    ]
    if waiting:
        tell(f"The reports carry action {listing(waiting)} until it is done or dropped.")


@case.command()
def accept(context: typer.Context, number: CaseArgument, reason: ReasonOption, by: ByOption = None) -> None:
    """Accept the higher rate as the new baseline, and close the case.

    Example: fleetrel case accept 1 --reason "Crews now log every caution."
    """
    from pipeline.render.sentences import subject
    from pipeline.service.cases import changes

    workspace = service_of(context)
    ending = changes.accept_level(workspace, number, reason, by=by)
    say(f"Accepted the new level, and closed case {number}.")
    for alert in ending:
        series = subject(alert, workspace.settings.label(alert.kind))
        say(f"Alert {alert.id} clears with the review of {alert.accepted}. {series}.")


@case.command()
def reopen(context: typer.Context, number: CaseArgument, reason: ReasonOption, by: ByOption = None) -> None:
    """Open a closed case again. An accepted level is taken back if no review has used it yet.

    Example: fleetrel case reopen 1 --reason "The cautions are back."
    """
    from pipeline.service.cases import changes

    changes.reopen_case(service_of(context), number, reason, by=by)
    say(f"Reopened case {number}.")
