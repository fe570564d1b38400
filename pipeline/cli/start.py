"""Commands that start a workspace: `demo` and `init`."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.app import app
from pipeline.cli.output import Format, say, tell


@app.command()
def demo(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="The folder to make.")] = Path("demo"),
) -> None:
    """Build and review a workspace with a simulated fleet.

    Example: fleetrel demo
    """
    from pipeline.cli.review import print_published
    from pipeline.service import start

    print_published(start.demo(folder, db=context.obj[1], progress=tell), Format.table)
    tell(f'The data are simulated. To go on with them: cd "{folder}", then fleetrel alerts')
    tell("To work on them in a browser, run there: fleetrel serve. It prints the address to open.")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="The folder. Its files are kept.")] = Path(),
) -> None:
    """Write settings, an inbox and a template of each file.

    Example: fleetrel init my-fleet
    """
    from pipeline.service import start

    for path, written in start.init(folder).items():
        say(f"{'Wrote' if written else 'Kept '} {path}")
    tell(f'Next, in "{folder.resolve()}": fleetrel serve, to load your files in a browser.')
    tell("Or without one: fleetrel ingest FILE... Then: fleetrel review")
