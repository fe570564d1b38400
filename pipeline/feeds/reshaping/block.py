"""One table of a sheet while it is being tidied."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple

from pipeline.feeds.formats.cells import folded, plain
from pipeline.feeds.formats.sheet import Sheet, column_letters
from pipeline.feeds.values import looks
from pipeline.feeds.values.names import Names

_BATCH = 2000


class Line(NamedTuple):
    number: int  # of its row in the sheet
    cells: list[str]
    extra: Sequence[str] = ()  # cells beyond the header
    turns: int = 0  # of the year, in the months across the top before its own

    @property
    def texts(self) -> list[str]:
        return [text for cell in self.cells if cell and (text := plain(cell))]


def lines_of(sheet: Sheet, separator: str, most: int | None = None) -> list[Line]:
    """The rows that hold anything, among the first `most`."""
    batches = sheet.batches(separator, most or _BATCH)
    rows = chain.from_iterable(batch if isinstance(batch, list) else batch.tolist() for batch in batches)
    return [
        Line(n, list(row))
        for n, row in enumerate(islice(rows, most), 1)
        if any(row) and (row[0][:1].isalnum() or any(map(folded, row)))
    ]


def own_titles(header: Sequence[str], sheet: Sheet) -> list[str]:
    """A title of its own for each column, by which a layout names it."""
    titles: list[str] = []
    for at, title in enumerate(header):
        letters = column_letters(at + 1 + sheet.marks.left)
        titles.append(f"{title} {letters}" if title in titles else title or f"column {letters}")
    return titles


@dataclass(frozen=True)
class Block:
    sheet: Sheet
    names: Names
    head: Sequence[Line]  # the rows of its header
    main: Line  # the one of them by which it is found
    levels: list[list[str]]  # for each column, its titles from the top down
    lines: list[Line]
    above: Sequence[Line] = ()  # titles, the nearest last
    left: int = 0  # columns of the sheet before its first
    skipped: Mapping[int, str] = field(default_factory=dict)  # by row: why it is no record
    reshaped: bool = False  # it is no longer the table that stands in the sheet
    beside: bool = False  # another table
    across: str = ""  # what ran across the top of a crosstab
    notes: Sequence[str] = ()
    problems: Sequence[str] = ()

    @property
    def header_row(self) -> int:
        return self.main.number

    @property
    def header(self) -> list[str]:
        return [" ".join(levels) for levels in self.levels]

    @cached_property
    def titles(self) -> list[str]:
        return own_titles(self.header, self.sheet)

    def at(self, *titles: str | None) -> list[int]:
        """The places of those columns that it has."""
        known = {folded(own): at for at, own in enumerate(self.titles)}
        known |= {own: at for at, own in enumerate(self.titles)}
        found = (known.get(title, known.get(folded(title))) for title in titles if title)
        return [at for at in found if at is not None]

    def column(self, at: int) -> list[str]:
        return [line.cells[at] for line in self.lines]

    def changed(self, note: str, **values: Any) -> "Block":
        return replace(self, reshaped=True, notes=[*self.notes, *filter(None, [note])], **values)

    def without(self, numbers: Collection[int], why: str, note: str = "") -> "Block":
        if not numbers:
            return self
        kept = [line for line in self.lines if line.number not in numbers]
        skipped = {**self.skipped, **dict.fromkeys(numbers, why)}
        return replace(self, lines=kept, skipped=skipped, notes=[*self.notes, *filter(None, [note])])

    def with_column(self, title: str, cells: Iterable[str], note: str = "") -> "Block":
        lines = [
            line._replace(cells=[*line.cells, cell]) for line, cell in zip(self.lines, cells, strict=False)
        ]
        return self.changed(note, levels=[*self.levels, [title]], lines=lines)

    def with_cells(self, at: int, cells: Iterable[str], note: str = "") -> "Block":
        lines = [
            line._replace(cells=[*line.cells[:at], cell, *line.cells[at + 1 :]])
            for line, cell in zip(self.lines, cells, strict=True)
        ]
        return self.changed(note, lines=lines)

    def with_title(self, at: int, title: str, note: str = "") -> "Block":
        levels = [[title] if n == at else each for n, each in enumerate(self.levels)]
        return self.changed(note, levels=levels)


def is_figure(cell: str) -> bool:
    return looks.figure_in(cell) is not None


def is_period(cell: str) -> bool:
    return bool(looks.month_in(cell) or looks.date_in(cell))
