"""Commands that record who investigates, and what they find."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.cases.group import ByOption, CaseArgument, case, editing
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
    given = {"operations": operations, "research": research, "data": data, "manufacturer": manufacturer}
    members = {role: name for role, name in given.items() if name is not None}
    if not members:
        raise typer.BadParameter("Give --operations, --research, --data or --manufacturer.")
    with editing(context, by) as editor:
        editor.name_team(number, members)
    say(f"Changed the team of case {number}: {listing(list(members))}.")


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
    with editing(context, by) as editor:
        branch = (editor.rule_out if ruled_out else editor.add_cause)(number, branch, text)
    say(f"{'Ruled out' if ruled_out else 'Recorded'} a cause under {branch} in case {number}.")


@case.command()
def note(
    context: typer.Context,
    number: CaseArgument,
    text: Annotated[str, typer.Argument(metavar="TEXT")],
    by: ByOption = None,
) -> None:
    """Add a note. Notes stay on the case's page, and reach no report.

    Example: fleetrel case note 1 "The wiring is sound on all three aircraft."
    """
    with editing(context, by) as editor:
        editor.add_note(number, text)
    say(f"Added a note to case {number}.")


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
    with editing(context, by) as editor:
        editor.add_assumption(number, text, opposite)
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
    from pipeline.cases.matrix import read_matrix

    with editing(context, by) as editor:
        loaded = read_matrix(file, editor.snapshot.settings.limits)
        editor.set_matrix(number, loaded)
    elements, empty = count(len(loaded.elements), "element"), count(len(loaded.empty_cells), "empty cell")
    say(f"Loaded a matrix of {elements}, with {empty}, into case {number}.")
