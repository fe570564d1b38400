"""Commands for whoever looks after a workspace: `check`, `backup`, `restore` and `move`."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.app import app, service_of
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
    from pipeline.service import upkeep

    results = upkeep.check(service_of(context), to=to)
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
    form: FormatOption = Format.table,
) -> None:
    """Back up the whole workspace as FILE.zip, even while in use. Any other name gets SQLite's file alone.

    Example: fleetrel backup workspace.zip
    """
    from pipeline.service import upkeep

    file = upkeep.backup(service_of(context), target)
    if form is Format.table:
        say(f"Backup: {file}")
    else:
        print_rows([{"file": str(file), "bytes": file.stat().st_size}], form, ("file", "bytes"))


@app.command()
def restore(
    context: typer.Context,
    archive: Annotated[Path, typer.Argument(metavar="FILE.zip", help="What `backup` made.")],
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="An empty or new folder.")] = Path(),
    form: FormatOption = Format.table,
) -> None:
    """Verify a backup and unpack it. With --db or FLEETREL_DB, its rows go into that empty database.

    Example: fleetrel restore workspace.zip restored
    """
    from pipeline.service import start

    made = start.restore(archive, folder, db=context.obj[1] or os.environ.get("FLEETREL_DB"))
    if form is Format.table:
        say(f"Restored and verified the backup of {made.made_at:%Y-%m-%d %H:%M %Z} in {made.folder}")
    else:
        print_rows(
            [asdict(made) | {"folder": str(made.folder)}], form, ("folder", "made_at", "files", "database")
        )
    tell("What was done after the backup is not in it. Older files that reach its inbox wait for a person.")


@app.command()
def move(
    context: typer.Context, url: Annotated[str, typer.Argument(help="An empty PostgreSQL database.")]
) -> None:
    """Copy everything from SQLite to PostgreSQL, and verify it. The SQLite file stays as it is.

    Example: fleetrel move postgresql://fleetrel@db.example.org/fleetrel
    """
    from pipeline.service import upkeep

    name, rows = upkeep.move(service_of(context), url, progress=lambda table: tell(f"Copying {table}..."))
    say(f"Copied and verified {count(sum(rows.values()), 'row')} in {count(len(rows), 'table')}.")
    say(f'Before the next run, put this in the settings: database = "{name}"')
