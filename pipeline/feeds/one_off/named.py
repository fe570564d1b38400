"""A few columns of one file by their names alone, for programs of one's own."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import pandas as pd

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import folded, plain
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.formats.table import Table, possible_tables
from pipeline.feeds.one_off.columns import stem
from pipeline.feeds.one_off.grid import EMPTY
from pipeline.feeds.one_off.opening import OneOff, opened
from pipeline.settings.feeds import Limits


def read_columns(
    path: Path,
    names: Mapping[str, Sequence[str]],
    *,
    optional: Collection[str] = (),
    text: Collection[str] = (),
    words: Mapping[str, Mapping[str, float]] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    limits: Limits | None = None,
) -> pd.DataFrame:
    """The columns in `names`, each found under its own name or one of its alternatives, indexed by row.

    They hold numbers, except those in `text`; `words` gives a column words that stand for numbers.
    An `optional` column may be absent, and is then left out, or have empty cells, which are NaN or "".
    The first sheet with the other columns is read. Any cell that cannot be read refuses the file.
    """
    needed = [name for name in names if name not in optional]

    def find(sheet: Sheet, limits: Limits) -> Table | None:
        tables = possible_tables(sheet, limits)
        return next((each for each in tables if all(_positions(each, name, names) for name in needed)), None)

    file = OneOff(path, decimal=decimal, encoding=encoding, limits=limits or Limits())
    missing = f"no row is a header with the columns {', '.join(needed)}. Add or rename them."
    table = pd.DataFrame()
    with opened(file, missing, find) as grid:
        for name in names:
            columns = [grid.columns[at] for at in _positions(grid.table, name, names)]
            if len(columns) > 1:
                both = " and ".join(f"'{column.title}'" for column in columns)
                raise InputError(
                    f"{grid.table.sheet.place}: {both} could each be the column {name}. Rename one."
                )
            if columns and name in text:
                cells = [plain(cell) for cell in columns[0].cells]
                if name not in optional and not all(cells):
                    raise grid.refusal(cells.index(""), columns[0], EMPTY)
                table[name] = pd.array(cells, dtype="str")
            elif columns:
                table[name] = grid.numbers(columns[0], name in optional, (words or {}).get(name))
    return table.set_axis(pd.Index(grid.rows, name="row"))


def _positions(table: Table, name: str, names: Mapping[str, Sequence[str]]) -> list[int]:
    """A unit in brackets may follow the name. Only if the name itself is absent do its alternatives count."""
    header = [stem(title) for title in table.header]
    wanted = {folded(name)} & set(header) or set(map(folded, names[name]))
    return [at for at, title in enumerate(header) if title in wanted]
