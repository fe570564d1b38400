"""`sources`: the streams of files, and how far each is complete."""

from dataclasses import asdict
from typing import Annotated

import typer

from pipeline.cli.app import app, service_of
from pipeline.cli.output import Format, FormatOption, print_rows

Name = Annotated[str, typer.Argument(metavar="SOURCE", help="Its name, from `fleetrel sources`.")]

group = typer.Typer(rich_markup_mode=None)
app.add_typer(group, name="sources")


@group.callback(invoke_without_command=True)
def sources(context: typer.Context, form: FormatOption = Format.table) -> None:
    """List the sources, and how far each is complete.

    Example: fleetrel sources
    """
    if context.invoked_subcommand:
        return
    from pipeline.service import sources as service

    rows = [asdict(each) for each in service.sources(service_of(context))]
    for row in rows if form is not Format.json else ():
        row["records"] = ", ".join(row["records"])
        for state in ("partial", "missing"):
            row[state] = ", ".join(month for month, own in row["months"].items() if own == state)
        del row["months"]
    print_rows(rows, form, ("name", "feed", "records", "complete_to", "partial", "missing", "ended"))


@group.command()
def rename(
    context: typer.Context,
    source: Name,
    name: Annotated[str, typer.Argument(help="Its new name.")],
    form: FormatOption = Format.table,
) -> None:
    """Give a source another name.

    Example: fleetrel sources rename snags "Technical log"
    """
    from pipeline.service.sources import rename_source

    print_rows([{"name": rename_source(service_of(context), source, name)}], form, ("name",))


@group.command()
def confirm(
    context: typer.Context,
    source: Name,
    to: Annotated[
        str | None,
        typer.Option(help="A day or month. Default: the last month with data, its own if it has ended."),
    ] = None,
    ended: Annotated[bool, typer.Option("--ended", help="Nothing follows.")] = False,
    undo: Annotated[bool, typer.Option("--undo", help="Take that back.")] = False,
    by: Annotated[str | None, typer.Option(help="Who says so. Default: your login name.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """Say that a source is complete up to a day, although its rows stop earlier.

    Example: fleetrel sources confirm "Delay log" --to 2025-03
    """
    from pipeline.service.sources import confirm_source

    day = confirm_source(service_of(context), source, to=to, ended=ended, undo=undo, by=by)
    print_rows([{"name": source, "confirmed_to": day}], form, ("name", "confirmed_to"))


@group.command()
def move(
    context: typer.Context,
    load: Annotated[int, typer.Argument(help="The number of a load.")],
    source: Annotated[str, typer.Argument(help="A source of its feed, or the name of a new one.")],
    form: FormatOption = Format.table,
) -> None:
    """Give a file that is loaded another source. No row changes.

    Example: fleetrel sources move 7 "Cabin log"
    """
    from pipeline.service.sources import move_load

    print_rows(
        [{"load": load, "source": move_load(service_of(context), load, source)}], form, ("load", "source")
    )
