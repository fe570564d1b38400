"""Commands for the rows that were set aside."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.app import NEEDS_A_PERSON, app, service_of
from pipeline.cli.loading.ingest import COUNTS, tell_of
from pipeline.cli.output import Format, FormatOption, print_rows, tell
from pipeline.text import count

set_aside = typer.Typer(
    help="List and settle the rows that could not be used.\n\nExample: fleetrel set-aside list",
    no_args_is_help=True,
)
app.add_typer(set_aside, name="set-aside")

FeedOption = Annotated[str | None, typer.Option("--feed", help="Only the rows of this feed.")]
LoadOption = Annotated[int | None, typer.Option("--load", help="Only those of this load.")]
_ROWS_IN_A_TABLE = 50
_NONE = "No such rows are set aside."


@set_aside.command("list")
def list_rows(
    context: typer.Context,
    feed: FeedOption = None,
    load: LoadOption = None,
    dismissed: Annotated[bool, typer.Option("--dismissed", help="Those that were dismissed.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """List the rows set aside, each with its file, row and reason.

    Example: fleetrel set-aside list --load 7
    """
    from pipeline.service import set_aside as service

    most = _ROWS_IN_A_TABLE if form is Format.table else None
    found = service.set_aside(service_of(context), feed=feed, load=load, most=most, dismissed=dismissed)
    print_rows(map(asdict, found.rows), form, ("id", "load", "file", "sheet", "row", "detail"))
    if found.more:
        tell(f"These are the first {_ROWS_IN_A_TABLE}. For all of them add --format csv.")
    for reason, number in found.reasons.items():
        tell(f"{count(number, 'row')}: {reason}")


@set_aside.command()
def export(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(help="Where the files go.")] = Path("set-aside"),
    feed: FeedOption = None,
    load: LoadOption = None,
) -> None:
    """Write the rows set aside to CSV files. Fix the rows there and ingest those files.

    Example: fleetrel set-aside export to-fix
    """
    from pipeline.service import set_aside as service

    written = service.export_set_aside(service_of(context), folder, feed=feed, load=load)
    for path in written:
        print(path)
    advice = "Fix them, leave the first column as it is, and ingest the files."
    tell(f"Exported {count(sum(written.values()), 'row')}. {advice}" if written else _NONE)


@set_aside.command()
def retry(
    context: typer.Context,
    feed: FeedOption = None,
    load: LoadOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Read the rows set aside again, after a change to the settings, a feed file or the register.

    Example: fleetrel set-aside retry
    """
    from pipeline.service import set_aside as service

    results = service.retry_set_aside(service_of(context), feed=feed, load=load)
    for result in results:
        tell_of(result)
    print_rows(map(asdict, results), form, COUNTS)
    raise typer.Exit(NEEDS_A_PERSON if any(result.needs_a_person for result in results) else 0)


@set_aside.command()
def dismiss(
    context: typer.Context,
    ids: Annotated[list[int] | None, typer.Argument(help="Ids from the list.")] = None,
    feed: FeedOption = None,
    load: LoadOption = None,
    everything: Annotated[bool, typer.Option("--all", help="Every row that is set aside.")] = False,
) -> None:
    """Give rows up, so that they no longer ask for attention.

    Example: fleetrel set-aside dismiss --load 7
    """
    from pipeline.service import set_aside as service

    rows = service.dismiss_set_aside(
        service_of(context), ids or (), feed=feed, load=load, everything=everything
    )
    print(f"Dismissed {count(rows, 'row')}." if rows else _NONE)


@set_aside.command()
def restore(
    context: typer.Context,
    ids: Annotated[list[int] | None, typer.Argument(help="Ids from the list of dismissed rows.")] = None,
    feed: FeedOption = None,
    load: LoadOption = None,
    everything: Annotated[bool, typer.Option("--all", help="Every row that was dismissed.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """Set dismissed rows aside again.

    Example: fleetrel set-aside restore --load 7
    """
    from pipeline.service import set_aside as service

    rows = service.restore_set_aside(
        service_of(context), ids or (), feed=feed, load=load, everything=everything
    )
    print_rows([{"restored": rows}], form, ("restored",))
