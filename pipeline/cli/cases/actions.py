"""Commands that add an action and keep it up to date."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.app import NEEDS_A_PERSON, service_of
from pipeline.cli.cases.group import AtaOption, ByOption, CaseArgument, PartOption, case, tell_what_waits
from pipeline.cli.output import Format, FormatOption, print_result, say, tell
from pipeline.text import count

_METHOD_HELP = (
    "Where the idea came from: autopsy, matrix, network, opposite-assumptions, new-combinations, "
    "enforced-connections or other."
)


ActionArgument = Annotated[int, typer.Argument(metavar="ACTION", help="Its number within the case.")]
TailsOption = Annotated[list[str] | None, typer.Option(help="Only this aircraft; may be repeated.")]
EffectiveOption = Annotated[
    str | None,
    typer.Option(metavar="DATE", help="The first day on which it works on the aircraft."),
]


@case.command()
def action(
    context: typer.Context,
    number: CaseArgument,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="What is to be done.")],
    owner: Annotated[str, typer.Option(help="Who does it.")],
    due: Annotated[str, typer.Option(metavar="DATE", help="By when.")],
    method: Annotated[str, typer.Option(help=_METHOD_HELP)] = "other",
    effective: EffectiveOption = None,
    ata: AtaOption = None,
    part: PartOption = None,
    tail: TailsOption = None,
    by: ByOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Add an action. From its effective date on, each review checks whether it worked.

    With --ata, --part or --tail it is judged on what it is aimed at.

    Example: fleetrel case action 1 "Seal the connectors" --owner Hangar --due 2026-02-28 --method autopsy
    """
    from pipeline.service.cases import changes

    added = changes.add_action(
        service_of(context),
        number,
        text,
        owner=owner,
        due=due,
        method=method,
        effective=effective,
        ata=ata,
        part=part,
        tail=tail,
        by=by,
    )
    if form is Format.table:
        say(f"Added action {added} to case {number}.")
    else:
        print_result({"case": number, "number": added}, form)
    tell_what_waits(service_of(context), number, added)
    if not effective:
        tell(
            f"To have it checked once it is in effect: fleetrel case update {number} {added} --effective DATE"
        )


@case.command()
def update(
    context: typer.Context,
    number: CaseArgument,
    action_number: ActionArgument,
    done: Annotated[bool, typer.Option("--done", help="It has been carried out.")] = False,
    dropped: Annotated[
        bool, typer.Option("--dropped", help="It is given up, and no longer checked.")
    ] = False,
    planned: Annotated[
        bool, typer.Option("--planned", help="It is neither done nor dropped after all.")
    ] = False,
    effective: EffectiveOption = None,
    no_effective: Annotated[
        bool, typer.Option("--no-effective", help="Take its effective date away.")
    ] = False,
    due: Annotated[str | None, typer.Option(metavar="DATE", help="A new due date.")] = None,
    owner: Annotated[str | None, typer.Option(help="A new owner.")] = None,
    text: Annotated[str | None, typer.Option(help="New words for it.")] = None,
    method: Annotated[str | None, typer.Option(help=_METHOD_HELP)] = None,
    ata: AtaOption = None,
    part: PartOption = None,
    tail: TailsOption = None,
    by: ByOption = None,
) -> None:
    """Change an action. What it said before stays in the case's history.

    An empty aim, such as --ata "", takes that aim away.

    Example: fleetrel case update 1 1 --done --effective 2026-03-01
    """
    from pipeline.service.cases import changes

    progress = [name for name, given in (("done", done), ("dropped", dropped), ("planned", planned)) if given]
    if len(progress) > 1:
        raise typer.BadParameter("Give only one of --done, --dropped and --planned.")
    changes.update_action(
        service_of(context),
        number,
        action_number,
        progress=progress[0] if progress else None,
        effective=effective,
        no_effective=no_effective,
        due=due,
        owner=owner,
        text=text,
        method=method,
        ata=ata,
        part=part,
        tail=tail or None,
        by=by,
    )
    say(f"Changed action {action_number} of case {number}.")
    tell_what_waits(service_of(context), number, action_number)


@case.command()
def embodied(
    context: typer.Context,
    number: CaseArgument,
    action_number: ActionArgument,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="With the columns tail and date.")
    ] = None,
    date_order: Annotated[str | None, typer.Option(help="day-first, month-first or year-first.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Let the file change or erase days that are recorded.")
    ] = False,
    tail: Annotated[str | None, typer.Option(help="In place of a file: one aircraft.")] = None,
    day: Annotated[str | None, typer.Option("--date", metavar="DATE", help="Its day.")] = None,
    no_day: Annotated[bool, typer.Option("--no-date", help="Take its day back.")] = False,
    by: ByOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Record the day on which each aircraft got an action. Modified flying is then held against unmodified.

    Example: fleetrel case embodied 1 2 campaign.xlsx
    """
    from pipeline.render.cases import sentences as words
    from pipeline.render.cases.items import action_rows
    from pipeline.service.cases import changes, views

    workspace, kept = service_of(context), {}
    if file and not (tail or day or no_day):
        listed = changes.embody(
            workspace, number, action_number, file, date_order=date_order, replace=replace, by=by
        )
        changed, kept = len(listed), listed.kept
    elif tail and bool(day) != no_day and not file:
        changed = len(changes.set_day(workspace, number, action_number, tail, day or None, by=by))
    else:
        raise typer.BadParameter("Give a FILE, or else --tail with --date or --no-date.")
    summary = views.case(workspace, number).summary
    if form is Format.table:
        say(f"Changed the day of {count(changed, 'aircraft', 'aircraft')} in action {action_number}.")
        if outcome := words.outcome(summary.actions[action_number - 1], summary.basis):
            say(outcome)
    else:
        row = list(action_rows(summary))[action_number - 1]
        print_result(row | {"changed": changed, "kept": len(kept)}, form)
    if kept:
        tell(words.kept_days(kept))


@case.command()
def send(
    context: typer.Context,
    number: CaseArgument,
    action_number: ActionArgument,
    to: Annotated[str | None, typer.Option(metavar="AUDIENCE", help="Default: that of its owner.")] = None,
    by: ByOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Send one action to an audience now. The rest of its case waits for the next release.

    Example: fleetrel case send 1 2 --to manufacturer
    """
    from pipeline.jobs.outcome import Level
    from pipeline.service.cases import sharing

    sent = sharing.send_request(service_of(context), number, action_number, to, by=by)
    if form is Format.table:
        say(f"The audience {sent.request.audience} can read action {action_number} of case {number} now.")
    else:
        print_result(vars(sent.request), form)
    for line in [each.text for each in sent.mail] or ["It has no mail address, so nothing was mailed."]:
        tell(line)
    raise typer.Exit(NEEDS_A_PERSON * any(each.level != Level.DONE for each in sent.mail))
