"""The app that commands attach to, and what they all need: the workspace and the clock."""

from __future__ import annotations

from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from pipeline.cli.log import logged
from pipeline.cli.output import printing_to
from pipeline.errors import UsageError

if TYPE_CHECKING:
    from pipeline.service.context import Context

NEEDS_A_PERSON = 3
_TASKS = {
    "Start": "serve demo init",
    "Load files": "ingest loads withdraw set-aside sources feeds",
    "Look at figures": "rates evidence repeats levels costs oil tasks",
    "Review and release": "review reviews comment comments withdraw-comment release releases sent",
    "Act": "findings alerts exceedance case",
    "Work something out": "life wear growth survival interval backtest",
    "Keep it running": "run schedule send status check user backup restore move",
}


class _Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """By task. One that has none yet comes last."""
        left = dict(self.commands)
        tasks = {task: [(name, left.pop(name)) for name in names.split()] for task, names in _TASKS.items()}
        for task, commands in (each for each in (tasks | {"More": list(left.items())}).items() if each[1]):
            with formatter.section(task):
                formatter.write_dl(
                    [(f"{name:16}", each.get_short_help_str(formatter.width - 22)) for name, each in commands]
                )

    def invoke(self, ctx: Any) -> Any:
        """Arguments that a service refuses are shown like those that the parser does."""
        try:
            return super().invoke(ctx)
        except UsageError as error:
            raise typer.BadParameter(str(error), ctx.meta.get("command", ctx)) from None


app = typer.Typer(
    cls=_Commands,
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
    output: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write the results there. A .csv file is marked so that Excel reads it."
        ),
    ] = None,
    verbose: Annotated[bool, typer.Option("--verbose", help="Log each step on standard error.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Watch the reliability of aircraft fleets. These options go with any command.

    Example: fleetrel demo
    """
    context.obj = (config, db)
    context.with_resource(logged(verbose, now))
    if output:
        context.with_resource(printing_to(output))


def service_of(context: typer.Context, unattended: bool = False) -> Context:
    """The workspace that the services work on, closed when the command ends."""
    from pipeline.service.context import Context

    context.meta["command"] = context
    config, db = context.obj
    return context.with_resource(Context(config, db, now, unattended))


def now() -> datetime:
    return datetime.now(UTC)
