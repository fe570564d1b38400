"""Commands that add an action and keep it up to date."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.app import service_of
from pipeline.cli.cases.group import AtaOption, ByOption, CaseArgument, PartOption, case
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


@case.command()
def embodied(
    context: typer.Context,
    number: CaseArgument,
    action_number: ActionArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="With the columns tail and date.")],
    date_order: Annotated[str | None, typer.Option(help="day-first, month-first or year-first.")] = None,
    by: ByOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Record the day on which each aircraft got an action. Modified flying is then held against unmodified.

    Example: fleetrel case embodied 1 2 campaign.xlsx
    """
    from pipeline.render.cases import sentences as words
    from pipeline.render.cases.items import action_rows
    from pipeline.service.cases import changes, views

    workspace = service_of(context)
    changed = changes.embody(workspace, number, action_number, file, date_order=date_order, by=by)
    summary = views.case(workspace, number).summary
    if form is not Format.table:
        print_result(list(action_rows(summary))[action_number - 1] | {"changed": len(changed)}, form)
        return
    say(f"Changed the day of {count(len(changed), 'aircraft', 'aircraft')} in action {action_number}.")
    if outcome := words.outcome(summary.actions[action_number - 1], summary.basis):
        say(outcome)
