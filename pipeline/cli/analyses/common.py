"""What the commands life, wear and growth share: options, and printing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.app import NEEDS_A_PERSON
from pipeline.cli.loading.questions import at_the_terminal
from pipeline.cli.output import Format, print_json, print_rows, tell

if TYPE_CHECKING:
    from pipeline.analyses.result import Analysis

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


def asking(
    service: Callable[..., Analysis], answer: list[str] | None, accept: bool, form: Format
) -> Callable[..., Analysis]:
    """The service with the answers to a file's questions. A script gets those that stay open as JSON."""
    from pipeline.feeds import OpenQuestions

    def analyse(*arguments: object, **options: object) -> Analysis:
        try:
            return service(*arguments, **options, answer=answer or (), accept=accept, ask=at_the_terminal())
        except OpenQuestions as stopped:
            if form is Format.json:
                print_json({"questions": [asdict(question) for question in stopped.questions]})
            raise

    return analyse


def print_analysis(analysis: Analysis, form: Format, html: Path | None) -> None:
    from pipeline.render.analysis import cells_of

    notes = [*analysis.notes, *analysis.problems]
    if form is Format.json and isinstance(analysis.result, list):
        print_json([{**each, "notes": [*notes, *each["notes"]]} for each in analysis.result])
    elif form is Format.json:
        print_json({**analysis.result, "notes": notes})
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
    for problem in analysis.problems:
        tell(f"Warning: {problem}")
    if analysis.problems:
        raise typer.Exit(NEEDS_A_PERSON)
