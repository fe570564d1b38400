"""Commands for the rows that were set aside."""

from dataclasses import asdict
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.app import NEEDS_A_PERSON, app, now, workspace_of
from pipeline.cli.ingest import COUNTS, tell_of
from pipeline.cli.output import Format, FormatOption, print_rows, tell
from pipeline.text import count

set_aside = typer.Typer(
    help="List, export, retry or dismiss rows that could not be used.\n\nExample: fleetrel set-aside list",
    no_args_is_help=True,
)
app.add_typer(set_aside, name="set-aside")

FeedOption = Annotated[str | None, typer.Option("--feed", help="Only the rows of this feed.")]
LoadOption = Annotated[
    int | None, typer.Option("--load", min=1, max=2**31 - 1, help="Only those of this load.")
]
_ROWS_IN_A_TABLE = 50
_NONE = "No such rows are set aside."


@set_aside.command("list")
def list_rows(
    context: typer.Context,
    feed: FeedOption = None,
    load: LoadOption = None,
    form: FormatOption = Format.table,
) -> None:
    """List them, each with its file, row and reason.

    Example: fleetrel set-aside list --load 7
    """
    from pipeline.store.loading import aside

    database, _ = workspace_of(context)
    columns = ("id", "load", "file", "sheet", "row", "detail")
    with database.read() as connection:
        entries = aside.open_entries(connection, feed=feed, load_id=load)
        rows = ({**entry, "load": entry["load_id"]} for entry in entries)
        shown = islice(rows, _ROWS_IN_A_TABLE if form is Format.table else None)
        print_rows(
            ({name: row[name] for name in (*columns, "feed", "reason", "rows")} for row in shown),
            form,
            columns,
        )
        if next(rows, None):
            tell(f"These are the first {_ROWS_IN_A_TABLE}. For all of them add --format csv.")
        counts = aside.set_aside_counts(connection, feed=feed, load_id=load)
    for reason, number in counts.groupby("reason")["rows"].sum().sort_values(ascending=False).items():
        tell(f"{count(number, 'row')}: {reason}")


@set_aside.command()
def export(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(help="Where the files go.")] = Path("set-aside"),
    feed: FeedOption = None,
    load: LoadOption = None,
) -> None:
    """Write them to CSV files. Fix the rows there and ingest those files.

    Example: fleetrel set-aside export to-fix
    """
    from pipeline.feeds.loads.set_aside import export as export_rows

    database, _ = workspace_of(context)
    with database.read() as connection:
        written = export_rows(connection, folder, feed=feed, load_id=load)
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
    """Read them again, after a change to the settings, a feed file or the register.

    Example: fleetrel set-aside retry
    """
    from pipeline import feeds

    results = feeds.retry(*workspace_of(context), now=now(), feed=feed, load_id=load)
    for result in results:
        tell_of(result)
    print_rows(map(asdict, results), form, COUNTS)
    raise typer.Exit(NEEDS_A_PERSON if any(result.needs_a_person for result in results) else 0)


@set_aside.command()
def dismiss(
    context: typer.Context,
    ids: Annotated[list[int] | None, typer.Argument(min=1, max=2**62, help="Ids from the list.")] = None,
    feed: FeedOption = None,
    load: LoadOption = None,
    everything: Annotated[bool, typer.Option("--all", help="Every row that is set aside.")] = False,
) -> None:
    """Give rows up, so that they no longer ask for attention.

    Example: fleetrel set-aside dismiss --load 7
    """
    from pipeline.store.loading import aside

    if not (ids or feed or load or everything):
        raise typer.BadParameter("say which rows: give ids, --load, --feed or --all.")
    database, _ = workspace_of(context)
    with database.write("loads") as connection:
        rows = aside.dismiss_entries(connection, now(), id=ids, feed=feed, load_id=load)
    print(f"Dismissed {count(rows, 'row')}." if rows else _NONE)
