"""What the commands under `case` share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.output import tell

if TYPE_CHECKING:
    from pipeline.service.context import Context

case = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Investigate a finding, act on it, and see whether that worked.\n\n"
    "Example: fleetrel case open --finding 12",
)

CaseArgument = Annotated[int, typer.Argument(metavar="CASE", help="The number of the case.")]
ByOption = Annotated[str | None, typer.Option(help="Who makes the change. Default: your login name.")]
AtaOption = Annotated[str | None, typer.Option(help="Only this chapter or section, such as 32-42.")]
PartOption = Annotated[str | None, typer.Option(metavar="PN", help="Only the events that name this part.")]
ReasonOption = Annotated[str, typer.Option(help="Why, in a sentence.")]


def tell_what_waits(workspace: Context, number: int | None = None, action: int | None = None) -> None:
    """Of the requests that wait for a release."""
    from pipeline.service.cases import sharing

    for each in sharing.waiting_requests(workspace, number):
        if action in (None, each.action):
            tell(
                f"Action {each.action} of case {each.case} waits for a release, so {each.audience} cannot "
                "read it yet. To send it now: "
                f"fleetrel case send {each.case} {each.action} --to {each.audience}"
            )
