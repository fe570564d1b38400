"""What the commands life, wear and growth share: options, reading a file or a part, and printing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.app import now, settings_of, workspace_of
from pipeline.cli.output import Format, print_json, print_rows, tell
from pipeline.errors import InputError
from pipeline.periods import Period

if TYPE_CHECKING:
    import pandas as pd

    from pipeline.analyses.result import Analysis
    from pipeline.components.single import PartRecords

AtOption = Annotated[
    list[float] | None, typer.Option("--at", help="An age to give figures for. Repeat for more.")
]
ConfidenceOption = Annotated[float, typer.Option(help="Of the two-sided bounds.")]
HtmlOption = Annotated[Path | None, typer.Option(help="Also write a page with the plots to this file.")]
PartOption = Annotated[str | None, typer.Option(help="Take this part number's records from the database.")]
FleetOption = Annotated[str | None, typer.Option(help="With --part: only this fleet.")]
UntilOption = Annotated[
    str | None, typer.Option("--to", help="With --part: up to this period. Default: the last.")
]
DecimalOption = Annotated[
    str | None, typer.Option(help="The file's decimal mark, . or , where it is in doubt.")
]

_NAMES = {
    "time": (
        "age",
        "life",
        "hours",
        "cycles",
        "landings",
        "flight hours",
        "design cycles",
        "time to failure",
    ),
    "event": ("failed", "failure", "status", "state", "outcome", "F/S"),
    "censored": ("suspended", "suspension"),
    "count": ("quantity", "qty", "units", "frequency"),
    "entry": ("entry age", "age at entry"),
    "unit": ("serial", "serial number", "tail", "aircraft", "system", "specimen"),
    "value": ("measurement", "reading", "wear", "deviation"),
}
_YES_NO = {"yes": 1, "y": 1, "true": 1, "no": 0, "n": 0, "false": 0}
_WORDS = {
    "event": _YES_NO
    | dict.fromkeys(("f", "fail", "failed", "failure"), 1)
    | dict.fromkeys(("s", "suspended", "suspension", "censored", "working", "running", "end"), 0),
    "censored": _YES_NO,
}


def read_file(
    context: typer.Context, file: Path, needed: Sequence[str], optional: Sequence[str], decimal: str | None
) -> pd.DataFrame:
    """The columns, indexed by row number."""
    from pipeline.feeds import read_columns

    if decimal not in (None, ".", ","):
        raise typer.BadParameter("write . or ,", param_hint="--decimal")
    names: Mapping[str, Sequence[str]] = {name: _NAMES[name] for name in (*needed, *optional)}
    limits = settings_of(context).limits
    table = read_columns(
        file, names, optional=optional, text=["unit"], words=_WORDS, decimal=decimal, limits=limits
    )
    if "unit" in table and 0 < (blank := table["unit"] == "").sum() < len(table):
        raise InputError(f"{file.name}: Row {blank.idxmax()}: the unit is empty. Name it on every row.")
    return table


@contextmanager
def rows_of(file: Path) -> Iterator[None]:
    """A refused row is named with its file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def require_one_source(file: Path | None, part: str | None, *narrowing: object) -> None:
    if file and part:
        raise typer.BadParameter("give a FILE or --part, not both.")
    if not part and any(narrowing):
        raise typer.BadParameter("--fleet, --to and --parameter go only with --part.")


def read_part(context: typer.Context, part: str, fleet: str | None, until: str | None) -> PartRecords:
    from pipeline.components.single import part_records
    from pipeline.review.data.snapshot import Snapshot

    database, settings = workspace_of(context)
    with database.read() as connection:
        snapshot = Snapshot(connection, settings)
        span = snapshot.span("month") or snapshot.span("quarter") or snapshot.span("year")
        period = Period.parse(until) if until else span[1] if span else Period.of(now().date())
        return part_records(snapshot, part, fleet, period)


def show(
    context: typer.Context, analysis: Analysis, notes: Sequence[str], form: Format, html: Path | None
) -> None:
    """`notes` are cautions about the data, which go before those of the analysis."""
    from dataclasses import replace

    from pipeline.render.analysis import cells_of, write_analysis

    analysis = replace(analysis, notes=(*notes, *analysis.notes))
    if html:
        if html.suffix.lower() not in (".html", ".htm"):
            raise typer.BadParameter("the page's name must end in .html.", param_hint="--html")
        write_analysis(analysis, html, settings_of(context))
    if form is Format.json:
        print_json({**analysis.result, "notes": analysis.notes})
    elif form is Format.csv:
        rows = (
            {"table": table.title, "row": row[0], "column": name, "value": cell}
            for table in analysis.tables
            for row in table.rows
            for name, cell in zip(table.columns[1:], row[1:], strict=True)
            if cell != ""
        )
        print_rows(rows, form, ("table", "row", "column", "value"))
    else:
        print("\n".join(analysis.sentences))
        for table in (table for table in analysis.tables if table.rows):
            print(f"\n{table.title}")
            print_rows(
                (dict(zip(table.columns, row, strict=True)) for row in cells_of(table)), form, table.columns
            )
    for note in analysis.notes:
        tell(f"Note: {note}")
    if html:
        tell(f"Wrote {html}")
