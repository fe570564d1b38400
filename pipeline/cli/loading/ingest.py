"""Commands that load files and take them back."""

from __future__ import annotations

import glob
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.app import NEEDS_A_PERSON, app, service_of
from pipeline.cli.loading.questions import AcceptOption, AnswerOption, at_the_terminal
from pipeline.cli.output import Format, FormatOption, print_rows, tell
from pipeline.errors import InputError
from pipeline.text import count, listing

if TYPE_CHECKING:
    from pipeline.feeds import Loaded
    from pipeline.feeds.settling.outcome import Reading

COUNTS = ("file", "feed", "added", "unchanged", "corrected", "set_aside")


@app.command()
def ingest(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(help="CSV files or workbooks, packed or not.")],
    feed: Annotated[str | None, typer.Option(help="The feed. Default: the one that the header fits.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how they are read; store nothing.")
    ] = False,
    date_order: Annotated[str | None, typer.Option(help="day-first, month-first or year-first.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark, a point or a comma.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The code page of text that is not Unicode.")] = None,
    period: Annotated[str | None, typer.Option(help="Rows are totals for a month, quarter or year.")] = None,
    answer: AnswerOption = None,
    accept: AcceptOption = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Remove stored rows of its months that the file no longer has.")
    ] = False,
    holds: Annotated[
        str | None, typer.Option("--as", metavar="RECORD", help="What the file holds, such as usage or oil.")
    ] = None,
    use: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIELD=COLUMN", help="The column of a field, by its title or as #3; FIELD= for none."
        ),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=VALUE", help="Count only such rows. Values of one column are alternatives."
        ),
    ] = None,
    source: Annotated[
        str | None, typer.Option(help="The source that they continue, or start. Default: the likest.")
    ] = None,
    form: FormatOption = Format.table,
) -> None:
    """Load files. Loading one again changes nothing, and a refused file stops no other.

    Example: fleetrel ingest aircraft.csv usage.xlsx events.csv
    """
    from pipeline.feeds import Loaded, OpenQuestions
    from pipeline.service.loads import ingest_files

    outcomes = ingest_files(
        service_of(context),
        list(_expanded(files)),
        feed=feed,
        dry_run=dry_run,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        period=period,
        answer=answer or (),
        accept=accept,
        replace=replace,
        as_=holds,
        use=use or (),
        only=only or (),
        source=source,
        ask=at_the_terminal(),
        progress=_progress_bar,
        done=tell_of,
    )
    loaded = [each for each in outcomes if not isinstance(each, InputError)]
    if dry_run and form is Format.table:
        for result in loaded:
            print("\n".join(line for reading in result.readings for line in _described(result, reading)))
            if result.changes:
                print_rows(
                    map(asdict, result.changes), form, ("change", "file", "row", "about", "before", "after")
                )
                print()
    if form is Format.json:
        listed = (
            Loaded(each.file, each.feed or "standard", questions=each.questions)
            if isinstance(each, OpenQuestions)
            else each
            for each in outcomes
        )
        print_rows((asdict(each) for each in listed if not isinstance(each, InputError)), form, COUNTS)
    elif loaded or form is not Format.table:
        print_rows(map(asdict, loaded), form, COUNTS)
    if form is Format.table:
        for result in (result for result in loaded if result.summary):
            print("".join(filter(str.isprintable, f"{result.file}: {result.summary}")))
    elif form is Format.csv:
        for result in (result for result in loaded if result.summary):
            tell(f"{result.file}: {result.summary}")
    if dry_run:
        tell("This was a dry run: nothing was stored.")
    elif any(result.set_aside for result in loaded):
        tell("To see the rows that were set aside: fleetrel set-aside list")
    needs_a_person = any(result.needs_a_person for result in loaded)
    raise typer.Exit(1 if len(loaded) < len(outcomes) else NEEDS_A_PERSON if needs_a_person else 0)


@app.command()
def loads(context: typer.Context, form: FormatOption = Format.table) -> None:
    """List the files that were loaded.

    Example: fleetrel loads
    """
    from pipeline.service import loads as service

    workspace = service_of(context)
    rows = [
        {
            "load": past.load,
            "loaded": f"{past.loaded_at.astimezone(workspace.settings.zone):%Y-%m-%d %H:%M}",
            **{
                name: getattr(past, name)
                for name in (*COUNTS, "notes", "withdrawn", "source", "removed", "summary")
            },
        }
        for past in service.loads(workspace)
    ]
    print_rows(rows, form, ("load", "loaded", *COUNTS, "withdrawn", *["source"] * (form is Format.table)))


@app.command()
def withdraw(
    context: typer.Context,
    load: Annotated[str, typer.Argument(help="The number of the load, or the name of its file.")],
    forget_layout: Annotated[
        bool, typer.Option("--forget-layout", help="Also forget what is kept for such files.")
    ] = False,
) -> None:
    """Take back a file that was loaded by mistake. What it superseded counts again.

    Example: fleetrel withdraw 7
    """
    from pipeline.service import loads as service

    print("\n".join(service.withdraw(service_of(context), load, forget_layout)))


def tell_of(result: Loaded | InputError) -> None:
    if isinstance(result, InputError):
        tell(str(result))
        return
    for note in result.notes:
        tell(f"{result.file}: {note}")
    if result.skipped:
        tell(f"{result.file}: Skipped {count(result.skipped, 'title, blank, total or footer row')}.")
    if result.filtered:
        tell(f"{result.file}: The feed takes nothing from {count(result.filtered, 'row')}.")
    for problem in result.problems:
        tell(problem if problem.startswith(result.file) else f"{result.file}: {problem}")


def _described(result: Loaded, reading: Reading) -> Iterator[str]:
    place = f"{result.file}, sheet '{reading.sheet}'" if reading.sheet else result.file
    totals = [f"{name} {total:,.2f}".removesuffix(".00") for name, total in reading.totals.items()]
    facts = {
        "feed": result.feed,
        "source": result.source + " (new)" * result.starts_source,
        "records": listing(reading.records),
        "header": f"row {reading.header_row}",
        **{f"  {name}": title for name, title in reading.columns.items()},
        "not read": listing(reading.unread, most=12),
        "date order": reading.date_order or "shown by each date",
        "decimal mark": reading.decimal or "shown by each number",
        "dates": reading.first_day and f"{reading.first_day} to {reading.last_day}",
        "totals": "; ".join(totals),
    }
    yield place
    for label, text in facts.items():
        if text:
            yield f"  {label:<20}{''.join(filter(str.isprintable, text))}"
    yield ""


def _expanded(files: list[Path]) -> Iterator[Path]:
    """Windows leaves wildcards to the program. Lock files and unfinished copies are left alone."""
    from pipeline.feeds import is_temporary

    for file in files:
        found = [] if file.exists() else sorted(glob.glob(str(file)))  # noqa: PTH207
        for path in map(Path, found or [str(file)]):
            if path.name.startswith(("~$", ".~lock")) or (found and is_temporary(path)):
                tell(f"{path.name}: Left alone, as a lock file or an unfinished copy.")
            else:
                yield path


@contextmanager
def _progress_bar(file: Path) -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(file.name), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
