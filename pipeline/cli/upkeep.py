"""Commands for whoever looks after a workspace: `check`, `backup` and `move`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.app import app, now, settings_of
from pipeline.cli.output import Format, FormatOption, print_rows, say, tell
from pipeline.text import count


@app.command()
def check(
    context: typer.Context,
    to: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Send a test message there.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """Check the settings, folders, database and mail server.

    Example: fleetrel check --to me@example.org
    """
    from pipeline.jobs.check import check_all
    from pipeline.settings.mail import mailbox

    try:
        address = to and str(mailbox(to))
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None
    results = list(check_all(settings_of(context), now(), address))
    if form is Format.table:
        for result in results:
            say(f"{'ok' if result.ok else 'FAILED':<7}{result.part:<10} {result.detail}")
    else:
        print_rows(map(asdict, results), form, ("part", "ok", "detail"))
    raise typer.Exit(0 if all(result.ok for result in results) else 1)


@app.command()
def backup(
    context: typer.Context,
    target: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE|DIR]", help="Default: a dated file in the workspace's folder backups."),
    ] = None,
) -> None:
    """Make a consistent copy of a SQLite database, even while it is in use.

    Example: fleetrel backup
    """
    from pipeline.jobs.upkeep import make_backup

    say(f"Backup: {make_backup(settings_of(context), target, now())}")


@app.command()
def move(
    context: typer.Context, url: Annotated[str, typer.Argument(help="An empty PostgreSQL database.")]
) -> None:
    """Copy everything from SQLite to PostgreSQL, and verify it. The SQLite file stays as it is.

    Example: fleetrel move postgresql://fleetrel@db.example.org/fleetrel
    """
    from pipeline.jobs.upkeep import move_to_postgres

    name, rows = move_to_postgres(settings_of(context), url, lambda table: tell(f"Copying {table}..."))
    say(f"Copied and verified {count(sum(rows.values()), 'row')} in {count(len(rows), 'table')}.")
    say(f'Before the next run, put this in the settings: database = "{name}"')
