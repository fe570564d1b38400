"""Commands about feeds: which there are, and drafting a new one."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.app import app, service_of
from pipeline.cli.output import Format, FormatOption, print_rows, tell

feeds = typer.Typer(
    help="List the feeds, or draft one for a new layout.\n\nExample: fleetrel feeds list",
    no_args_is_help=True,
)
app.add_typer(feeds, name="feeds")


@feeds.command("list")
def list_feeds(context: typer.Context, form: FormatOption = Format.table) -> None:
    """List the shipped feeds and your own.

    Example: fleetrel feeds list
    """
    from pipeline.service import feeds as service

    rows = [
        {
            "feed": known.feed,
            "records": ", ".join(known.records),
            "title": f"(draft) {known.title}" if known.draft else known.title,
            "file": known.file,
        }
        for known in service.feeds(service_of(context))
    ]
    print_rows(rows, form, ("feed", "records", "title"))


@feeds.command()
def draft(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A typical file of the new source.")],
    name: Annotated[str | None, typer.Option(help="Save it as feeds/NAME.toml. Default: print it.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The code page of text that is not Unicode.")] = None,
) -> None:
    """Draft a feed file from a file's header and values, with a list of what you must still decide.

    Example: fleetrel feeds draft departures.csv --name departures
    """
    from pipeline.service import feeds as service

    drafted = service.draft_feed(service_of(context), file, name=name, encoding=encoding)
    if drafted.file is None:
        print(drafted.text, end="")
        return
    print(drafted.file)
    tell(f'Settle what it lists as undecided, then try it: fleetrel ingest "{file}" --feed {name} --dry-run')
