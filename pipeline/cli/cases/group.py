"""What the commands under `case` share."""

from __future__ import annotations

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.app import now, workspace_of
from pipeline.errors import InputError

if TYPE_CHECKING:
    from pipeline.cases.editor import Editor

case = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Investigate an alert, act on it, and see whether that worked.\n\nExample: fleetrel case open 12",
)

CaseArgument = Annotated[int, typer.Argument(metavar="CASE", help="The number of the case.")]
ByOption = Annotated[str | None, typer.Option(help="Who makes the change. Default: your login name.")]
ReasonOption = Annotated[str, typer.Option(help="Why, in a sentence.")]


@contextmanager
def editing(context: typer.Context, by: str | None) -> Iterator[Editor]:
    """All that is done inside is stored together, or not at all."""
    from pipeline.cases.editor import Editor
    from pipeline.review.data.snapshot import Snapshot

    database, settings = workspace_of(context)
    with database.write("reviews") as connection:
        yield Editor(Snapshot(connection, settings), _login() if by is None else by, now())


def _login() -> str:
    try:
        return getpass.getuser()
    except (ImportError, KeyError, OSError):
        raise InputError("Your login name is not known here. Say who you are with --by NAME.") from None
