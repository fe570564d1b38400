"""Results on standard output as a table, CSV or JSON; everything else on standard error."""

import csv
import io
import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.text import figure, inert, readable

if TYPE_CHECKING:
    import pandas as pd


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How results are printed.")]
Row = Mapping[str, Any]


def say(line: str) -> None:
    """A result in words."""
    print(_printable(line))


def tell(message: str) -> None:
    """Progress, warnings and advice."""
    print(_printable(message, keep="\n"), file=sys.stderr)


@contextmanager
def printing_to(file: Path) -> Iterator[None]:
    """Results go to the file, which a command without any leaves alone.

    Excel takes a CSV file for UTF-8 only if it starts with a byte order mark.
    """
    results = io.StringIO()
    try:
        with redirect_stdout(results):
            yield
    finally:
        if text := results.getvalue():
            file.write_text(text, "utf-8-sig" if file.suffix.lower() == ".csv" else "utf-8", "replace")


def print_rows(rows: Iterable[Row], form: Format, columns: Sequence[str]) -> None:
    """A list of results. JSON has every key of each row; a table and CSV have `columns`."""
    if form is Format.json:
        print_json(list(rows))
    elif form is Format.csv:
        # On Windows a redirection gets a code page, which lacks letters.
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8", errors="replace")
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(map(inert, columns))
        writer.writerows([_csv_cell(plain(row[name])) for name in columns] for row in rows)
    else:
        _print_table([[plain(row[name]) for name in columns] for row in rows], columns)


def records(table: "pd.DataFrame") -> list[dict[str, Any]]:
    """The rows of a table, with None for what is not known."""
    known = table.astype(object).where(table.notna(), None)
    return [dict(zip(table.columns, row, strict=True)) for row in known.to_numpy().tolist()]


def print_result(result: Row, form: Format) -> None:
    """One flat result."""
    if form is Format.json:
        print_json(result)
    else:
        print_rows([result], form, list(result))


def print_json(value: Any) -> None:
    print(json.dumps(plain(value), indent=2, allow_nan=False))


def plain(value: Any) -> Any:
    """The value in JSON's own types, with None for what is not known."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, date):
        return value.isoformat()
    return value if value is None or isinstance(value, str | int) else readable(str(value))


def _csv_cell(value: Any) -> Any:
    return inert(value) if isinstance(value, str) else value


def _print_table(rows: list[list[Any]], columns: Sequence[str]) -> None:
    """Never cut or wrapped to the terminal's width: a shortened figure would be a wrong one."""
    numeric = [any(type(row[at]) in (int, float) for row in rows) for at in range(len(columns))]
    lines = [[name.replace("_", " ") for name in columns], *([_table_cell(v) for v in row] for row in rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        print("  ".join(text.rjust(w) if right else text.ljust(w) for text, w, right in cells).rstrip())


def _table_cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if value is None or isinstance(value, float):
        return figure(value, unknown="-")
    return _printable(str(value))


def _printable(text: str, keep: str = "") -> str:
    """Control characters in a log's text must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter in keep else " " for letter in text)
