"""Commands about feeds: which there are, and drafting a new one."""

import re
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.app import app, settings_of
from pipeline.cli.output import Format, FormatOption, print_rows, tell
from pipeline.errors import InputError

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
    from pipeline.feeds.layouts.catalog import feed_names, find_feed

    settings = settings_of(context)
    rows = [
        {
            "feed": feed.name,
            "records": ", ".join(sorted({record.type for record in feed.layout.records})),
            "title": f"(draft) {feed.layout.title}" if feed.layout.undecided else feed.layout.title,
            "file": str(feed.file),
        }
        for feed in (find_feed(settings, name) for name in feed_names(settings))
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
    from pipeline.feeds.layouts.catalog import FEEDS_FOLDER, STANDARD
    from pipeline.feeds.layouts.draft import draft_feed
    from pipeline.settings.feeds import Conventions
    from pipeline.settings.toml import validated

    settings = settings_of(context)
    text = draft_feed(
        file, settings, validated(Conventions, {"encoding": encoding}, "The command line").encoding
    )
    if name is None:
        print(text, end="")
        return
    if not re.fullmatch(r"\w[\w-]*", name) or name == STANDARD:
        raise InputError(f"'{name}' cannot name a new feed. Choose another, of letters, digits, - and _.")
    path = settings.path(FEEDS_FOLDER) / f"{name}.toml"
    if path.exists():
        raise InputError(f"{path} exists already. Delete it, or choose another name.")
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    print(path)
    tell(f'Settle what it lists as undecided, then try it: fleetrel ingest "{file}" --feed {name} --dry-run')
