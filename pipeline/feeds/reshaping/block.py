"""One table of a sheet while it is being tidied, and what the steps need to know about its cells."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from pipeline.feeds.formats.cells import plain
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.layouts.profile import Names, Profile, profiles_of
from pipeline.feeds.values import looks


class Line(NamedTuple):
    number: int  # of its row in the sheet
    cells: list[str]
    extra: Sequence[str] = ()  # cells beyond the header

    @property
    def texts(self) -> list[str]:
        return [text for cell in self.cells if cell and (text := plain(cell))]


@dataclass(frozen=True)
class Block:
    sheet: Sheet
    names: Names
    header_row: int
    levels: list[list[str]]  # for each column, its titles from the top down
    lines: list[Line]
    above: Sequence[Line] = ()  # titles, the nearest last
    left: int = 0  # columns of the sheet before its first
    dropped: int = 0  # rows that are no data
    reshaped: bool = False  # it is no longer the table that stands in the sheet
    titled: bool = False  # its header makes a record by the standard titles
    across: str = ""  # what ran across the top of a crosstab
    notes: Sequence[str] = ()
    problems: Sequence[str] = field(default=())

    @property
    def header(self) -> list[str]:
        return [" ".join(levels) for levels in self.levels]

    @cached_property
    def columns(self) -> list[Profile]:
        return profiles_of(self.header, [line.cells for line in self.lines], self.names)

    def with_role(self, *roles: str) -> list[Profile]:
        return [column for column in self.columns if column.role in roles]

    def changed(self, note: str, **values: object) -> "Block":
        notes = [*self.notes, *filter(None, [note])]
        return replace(self, reshaped=True, notes=notes, **values)  # type: ignore[arg-type]

    def without(self, numbers: Collection[int], note: str = "") -> "Block":
        if not numbers:
            return self
        kept = [line for line in self.lines if line.number not in numbers]
        notes = [*self.notes, *filter(None, [note])]
        return replace(self, lines=kept, dropped=self.dropped + len(numbers), notes=notes)

    def with_column(self, title: str, cells: Iterable[str], note: str = "") -> "Block":
        lines = [
            line._replace(cells=[*line.cells, cell]) for line, cell in zip(self.lines, cells, strict=False)
        ]
        return self.changed(note, levels=[*self.levels, [title]], lines=lines)

    def with_cells(self, at: int, cells: Iterable[str], note: str = "", title: str = "") -> "Block":
        lines = [
            line._replace(cells=[*line.cells[:at], cell, *line.cells[at + 1 :]])
            for line, cell in zip(self.lines, cells, strict=True)
        ]
        levels = [[title] if title and n == at else each for n, each in enumerate(self.levels)]
        return self.changed(note, lines=lines, levels=levels)


def is_figure(cell: str) -> bool:
    return looks.figure_in(cell) is not None


def is_period(cell: str) -> bool:
    return bool(looks.month_in(cell) or looks.date_in(cell))
