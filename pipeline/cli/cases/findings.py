"""Commands that record who investigates, and what they find."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.app import service_of
from pipeline.cli.cases.group import ByOption, CaseArgument, case
from pipeline.cli.output import say
from pipeline.text import count, listing


@case.command()
def team(
    context: typer.Context,
    number: CaseArgument,
    operations: Annotated[str | None, typer.Option(help="Who knows how the aircraft are operated.")] = None,
    research: Annotated[str | None, typer.Option(help="Who studies the problem.")] = None,
    data: Annotated[str | None, typer.Option(help="Who collects and knows the data.")] = None,
    manufacturer: Annotated[str | None, typer.Option(help="Who speaks for the manufacturer.")] = None,
    by: ByOption = None,
) -> None:
    """Name the team by role. Roles left out stay as they are; an empty name leaves one vacant.

    Example: fleetrel case team 1 --operations "Line maintenance" --data "Reliability office"
    """
    from pipeline.service.cases import changes

    roles = changes.name_team(
        service_of(context),
        number,
        operations=operations,
        research=research,
        data=data,
        manufacturer=manufacturer,
        by=by,
    )
    say(f"Changed the team of case {number}: {listing(roles)}.")


@case.command()
def cause(
    context: typer.Context,
    number: CaseArgument,
    branch: Annotated[str, typer.Argument(metavar="BRANCH", help="Of the tree of events, such as aircraft.")],
    text: Annotated[str, typer.Argument(metavar="[TEXT]", help="What was found.")] = "",
    ruled_out: Annotated[bool, typer.Option("--ruled-out", help="The cause does not lie there.")] = False,
    by: ByOption = None,
) -> None:
    """Record a cause on a branch of the tree of events, in place of an earlier one there.

    Example: fleetrel case cause 1 aircraft "Water gets into the connector."
    """
    from pipeline.service.cases import changes

    branch = changes.add_cause(service_of(context), number, branch, text, ruled_out=ruled_out, by=by)
    say(f"{'Ruled out' if ruled_out else 'Recorded'} a cause under {branch} in case {number}.")


@case.command()
def note(
    context: typer.Context,
    number: CaseArgument,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="What to record.")],
    by: ByOption = None,
) -> None:
    """Add a note. Notes stay on the case's page, and reach no report.

    Example: fleetrel case note 1 "The wiring is sound on all three aircraft."
    """
    from pipeline.service.cases import changes

    changes.add_note(service_of(context), number, text, by=by)
    say(f"Added a note to case {number}.")


@case.command()
def read(
    context: typer.Context,
    number: CaseArgument,
    answers: Annotated[
        list[int] | None, typer.Argument(metavar="[ANSWER]...", help="Their numbers. Default: all.")
    ] = None,
    by: ByOption = None,
) -> None:
    """Show the readers' answers on a case that are unread, and mark them as read.

    Example: fleetrel case read 1
    """
    from pipeline.service.cases import changes, views

    workspace = service_of(context)
    marked = changes.mark_read(workspace, number, *answers or (), by=by)
    for each in views.case(workspace, number).case.answers:
        if each.number in marked:
            say(f"Answer {each.number}, from {each.by} ({each.audience}): {each.text}")
    say(f"Marked {count(len(marked), 'answer')} of case {number} as read.")


@case.command()
def assumption(
    context: typer.Context,
    number: CaseArgument,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="What the team takes for granted.")],
    opposite: Annotated[str, typer.Option(help="What would hold if it were false.")],
    by: ByOption = None,
) -> None:
    """Record an assumption beside its opposite.

    Example: fleetrel case assumption 1 "The valve is at fault." --opposite "The wiring is."
    """
    from pipeline.service.cases import changes

    changes.add_assumption(service_of(context), number, text, opposite, by=by)
    say(f"Added an assumption to case {number}.")


@case.command()
def matrix(
    context: typer.Context,
    number: CaseArgument,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table with the same names on its rows and columns.")
    ],
    by: ByOption = None,
) -> None:
    """Load the matrix of interactions: how strongly each row acts on each column, from 0 to 5.

    Example: fleetrel case matrix 1 interactions.xlsx
    """
    from pipeline.service.cases import changes

    loaded = changes.load_matrix(service_of(context), number, file, by=by)
    elements, empty = count(len(loaded.elements), "element"), count(len(loaded.empty_cells), "empty cell")
    say(f"Loaded a matrix of {elements}, with {empty}, into case {number}.")
