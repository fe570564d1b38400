"""A few named columns of one file, for the analyses that need no database."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import Refusal, folded, plain, quoted
from pipeline.feeds.formats.files import open_sheets
from pipeline.feeds.formats.table import Chunk, Table, is_aside, possible_tables
from pipeline.feeds.values.notation import Notation
from pipeline.feeds.values.numbers import parse_duration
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
    limits = limits or Limits()
    with open_sheets(path, encoding, limits) as sheets:
        for table in (
            each for sheet in sheets if not sheet.unread for each in possible_tables(sheet, limits)
        ):
            found = {name: _positions(table, (name, *others)) for name, others in names.items()}
            if all(found[name] for name in names if name not in optional):
                break
        else:
            needed = ", ".join(name for name in names if name not in optional)
            raise InputError(
                f"{path.name}: no row is a header with the columns {needed}. Add or rename them."
            )
        for name, positions in found.items():
            if len(positions) > 1:
                both = " and ".join(f"'{table.header[at]}'" for at in positions)
                raise InputError(f"{table.sheet.place}: {both} could each be the column {name}. Rename one.")
        columns = {name: positions[0] for name, positions in found.items() if positions}
        notation = Notation(
            table, (), [at for name, at in columns.items() if name not in text], None, decimal
        )
        parts = [_parsed(chunk, notation, columns, optional, text, words or {}) for chunk in table.chunks()]
    if not sum(map(len, parts)):
        raise InputError(f"{table.sheet.place}: there are no rows below the header. Add some.")
    return pd.concat(parts).astype({name: "str" if name in text else "float64" for name in columns})


def _positions(table: Table, names: Sequence[str]) -> list[int]:
    """A unit in brackets may follow the name. Only if the name itself is absent do its alternatives count."""
    header = [folded(title.replace("[", "(").partition("(")[0]) for title in table.header]
    wanted = {folded(names[0])} & set(header) or set(map(folded, names))
    return [at for at, title in enumerate(header) if title in wanted]


def _parsed(
    chunk: Chunk,
    notation: Notation,
    columns: Mapping[str, int],
    optional: Collection[str],
    text: Collection[str],
    words: Mapping[str, Mapping[str, float]],
) -> pd.DataFrame:
    table = notation.table
    faults = dict.fromkeys(chunk.too_long, ": it has more cells than the header. Remove the extra separator.")
    parsed = {}
    for name, at in columns.items():
        codes, cells = pd.factorize(chunk.cells[:, at])
        known = {folded(word): number for word, number in words.get(name, {}).items()}
        number = partial(
            parse_duration,
            unit="hours",
            into="hours",
            decimal=partial(notation.decimal, at),
            mostly_clock=partial(notation.mostly_clock, at),
        )
        values = [
            plain(cell)
            if name in text
            else known[folded(cell)]
            if known and folded(cell) in known
            else number(cell)
            for cell in cells
        ]
        bad = np.array(
            [isinstance(v, Refusal) or (v in (None, "") and name not in optional) for v in values], bool
        )
        for position in np.flatnonzero(bad[codes]).tolist():
            value, cell = values[codes[position]], cells[codes[position]]
            problem = "it is empty. Fill it in or remove the row."
            if isinstance(value, Refusal):
                advice = f"Write a number, or one of: {', '.join(words[name])}." if known else value.advice
                problem = f"{quoted(cell)}: {value.reason}. {advice}"
            faults.setdefault(position, f", column '{table.header[at]}': {problem}")
        parsed[name] = np.array(values, dtype=object)[codes]
    for position in sorted(faults):
        row = chunk.cells[position]
        # Words and a figure in a column that is read, such as "about 500", are a value and not a remark.
        worded = 0 in columns.values() and not any(row[1:]) and any(map(str.isdigit, row[0]))
        if not is_aside(row[:1] if worded else row, table.header):
            raise InputError(f"{table.sheet.place}, row {chunk.rows[position]}{faults[position]}")
    return pd.DataFrame(parsed, index=pd.Index(chunk.rows, name="row")).drop(chunk.rows[list(faults)])
