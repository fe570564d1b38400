"""The matrix of interactions: how strongly each element of a system acts on each other, from 0 to 5."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from pipeline.errors import InputError, suggest
from pipeline.feeds.formats.cells import folded, plain, quoted
from pipeline.feeds.formats.files import open_sheets
from pipeline.feeds.formats.table import Table, is_aside, possible_tables
from pipeline.feeds.values.numbers import parse_number
from pipeline.settings.feeds import Limits

STRONGEST = 5
_MOST_ELEMENTS = 16


@dataclass(frozen=True)
class Matrix:
    """`weights[i][j]` is how strongly element i acts on element j."""

    elements: list[str]
    weights: list[list[int]]

    @property
    def empty_cells(self) -> list[tuple[str, str]]:
        """Each element with another that it does not act on."""
        return [
            (source, target)
            for source, row in zip(self.elements, self.weights, strict=True)
            for target, weight in zip(self.elements, row, strict=True)
            if not weight and source != target
        ]


def read_matrix(path: Path, limits: Limits) -> Matrix:
    """From a table with the same names along its top and down its first column. An empty cell is 0."""
    with open_sheets(path, None, limits) as sheets:
        for table in (
            each for sheet in sheets if not sheet.hidden for each in possible_tables(sheet, limits)
        ):
            if _names_its_rows(table):
                return _matrix(table)
    raise InputError(
        f"{path.name}: no table has two or more names along its top and the same names down its first "
        "column. Leave the corner empty, and write weights from 0 to 5 between them."
    )


def _names_its_rows(table: Table) -> bool:
    names = {folded(name) for name in table.header[1:]} - {""}
    if len(names) < 2:
        return False
    first_cells = (row[0] for chunk in table.chunks() for row in chunk.cells)
    return any(folded(cell) in names for cell in islice(first_cells, _MOST_ELEMENTS))


def _matrix(table: Table) -> Matrix:
    place, header = table.sheet.place, table.header
    columns = {folded(name): at for at, name in enumerate(header) if at and folded(name)}
    elements = [header[at] for at in columns.values()]
    if len(columns) > _MOST_ELEMENTS:
        raise InputError(f"{place}: {len(columns)} elements cannot be drawn. Keep {_MOST_ELEMENTS} at most.")
    for at, name in enumerate(header):
        if at and columns.get(folded(name), at) != at:
            raise InputError(f"{place}, row {table.header_row}: {quoted(name)} stands twice. Rename one.")
    rows: dict[str, list[int]] = {}
    for chunk in table.chunks():
        for position, (number, cells) in enumerate(zip(chunk.rows, chunk.cells, strict=True)):
            row, name = f"{place}, row {number}", folded(cells[0])
            if name not in columns and is_aside(cells, header):
                continue
            if name not in columns:
                raise InputError(
                    f"{row}: {quoted(cells[0])} is not along the top. {suggest(plain(cells[0]), elements)}"
                )
            if name in rows:
                raise InputError(f"{row}: {quoted(cells[0])} has a row already. Remove one.")
            unnamed = (cell for at, cell in enumerate(cells) if at and at not in columns.values())
            if position in chunk.too_long or any(map(plain, unnamed)):
                raise InputError(f"{row}: a cell has no name above it. Remove it, or add the name.")
            rows[name] = [_weight(cells[at], f"{row}, column '{header[at]}'") for at in columns.values()]
    for name, at in columns.items():
        if name not in rows:
            raise InputError(f"{place}: '{header[at]}' has a column but no row. Add the row.")
    return Matrix(elements, [rows[name] for name in columns])


def _weight(cell: str, place: str) -> int:
    weight = parse_number(cell, lambda _: ".") or 0.0
    if not isinstance(weight, float) or weight not in range(STRONGEST + 1):
        raise InputError(f"{place}: {quoted(cell)} is no weight. Write a whole number from 0 to {STRONGEST}.")
    return int(weight)
