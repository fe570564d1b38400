"""Commands that start a workspace: `demo` and `init`."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.app import app
from pipeline.cli.output import Format, say, tell


@app.command()
def demo(
    context: typer.Context, folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("demo")
) -> None:
    """Build and review a workspace with a simulated fleet.

    Example: fleetrel demo
    """
    from pipeline.cli.review import print_published
    from pipeline.jobs.demo import build_demo

    print_published(build_demo(folder, tell, db=context.obj[1]), Format.table)
    tell(f'The data are simulated. To go on with them: cd "{folder}", then fleetrel alerts')


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path()) -> None:
    """Write settings, an inbox and a template of each file.

    Example: fleetrel init my-fleet
    """
    from pipeline.jobs.workspace import create_workspace

    for path, written in create_workspace(folder).items():
        say(f"{'Wrote' if written else 'Kept '} {path}")
    tell("Next: load your exports, or the templates filled in: fleetrel ingest FILE... Then: fleetrel review")
