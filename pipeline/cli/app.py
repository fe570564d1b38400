"""The app that commands attach to, and what they all need: the settings, the database and the clock."""

from __future__ import annotations

from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from pipeline.settings import Settings
    from pipeline.store import Database

NEEDS_A_PERSON = 3

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"fleetrel {version('fleetrel')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    config: Annotated[
        Path | None, typer.Option(help="Settings file. Default: FLEETREL_CONFIG, else ./fleetrel.toml.")
    ] = None,
    db: Annotated[
        str | None,
        typer.Option(help="SQLite file or PostgreSQL URL. Default: FLEETREL_DB, else the settings."),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Watch the reliability of aircraft fleets. --config and --db go with any command.

    Example: fleetrel demo
    """
    context.obj = (config, db)


def settings_of(context: typer.Context) -> Settings:
    from pipeline.settings import load_settings

    return load_settings(*context.obj)


def workspace_of(context: typer.Context) -> tuple[Database, Settings]:
    """The open database, closed when the command ends, and its settings."""
    from pipeline.store import open_database

    settings = settings_of(context)
    return context.with_resource(open_database(settings)), settings


def now() -> datetime:
    return datetime.now(UTC)
