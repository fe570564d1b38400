"""What the commands under `case` share."""

from __future__ import annotations

from typing import Annotated

import typer

case = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Investigate an alert, act on it, and see whether that worked.\n\nExample: fleetrel case open 12",
)

CaseArgument = Annotated[int, typer.Argument(metavar="CASE", help="The number of the case.")]
ByOption = Annotated[str | None, typer.Option(help="Who makes the change. Default: your login name.")]
AtaOption = Annotated[str | None, typer.Option(help="Only this chapter or section, such as 32-42.")]
PartOption = Annotated[str | None, typer.Option(metavar="PN", help="Only the events that name this part.")]
ReasonOption = Annotated[str, typer.Option(help="Why, in a sentence.")]
