"""What every kind of file is turned into: sheets of text cells."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from pipeline.errors import InputError

Rows = list[list[str]]
Cells = NDArray[np.object_]
Batch = Rows | Cells  # an array where no row is longer than the first; shorter ones are padded


@dataclass
class Marks:
    """What a workbook shows beside its values. Sets of rows count from 1, all else from 0."""

    hidden: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)
    partly_struck: set[int] = field(default_factory=set)
    errors: dict[int, dict[int, str]] = field(default_factory=dict)  # by row and column
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # down the rows: top, bottom, column
    left: int = 0  # empty columns before the first that is read
    strays: int = 0  # cells far from all others, which are not read
    first_stray: str = ""

    def add_stray(self, address: str) -> None:
        self.strays, self.first_stray = self.strays + 1, self.first_stray or address


@dataclass(frozen=True)
class Sheet:
    """It can be read any number of times, in batches of rows, each time with one of its separators."""

    file: str
    name: str  # empty for a plain text file
    batches: Callable[[str, int], Iterator[Batch]]  # from a separator and the rows in a batch
    separators: Sequence[str] = ("",)  # likeliest first; a workbook has only the empty one
    member: int = 0  # which file of an archive holds it
    height: int = 0
    row_bytes: int = 100
    ends_abruptly: bool = False  # its last line has no line end
    hidden: bool = False
    notes: Sequence[str] = ()
    left_out: str = ""  # why, for a file in an archive that is not opened
    marks: Marks = field(default_factory=Marks)

    @property
    def unread(self) -> str:
        """Why it is not read, whatever it holds. Empty if it is."""
        return "it is hidden" if self.hidden else self.left_out

    @property
    def place(self) -> str:
        return place_of(self.file, self.name)


def in_batches(rows: Callable[[], Iterable[list[str]]]) -> Callable[[str, int], Iterator[Batch]]:
    """`Sheet.batches` for rows that need no separator."""

    def batches(_: str, size: int) -> Iterator[Batch]:
        left = iter(rows())
        while batch := list(islice(left, size)):
            yield batch

    return batches


def without_rows(sheet: Sheet, numbers: Collection[int]) -> Sheet:
    """The sheet of a workbook, with those rows emptied."""

    def batches(separator: str, size: int) -> Iterator[Batch]:
        done = 0
        for batch in sheet.batches(separator, size):
            yield [[""] * len(row) if n in numbers else list(row) for n, row in enumerate(batch, done + 1)]
            done += len(batch)

    return replace(sheet, batches=batches)


def column_number(letters: str) -> int:
    """1 for A."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number > 0 else ""


def place_of(file: str, sheet: str) -> str:
    return f"{file}, sheet '{sheet}'" if sheet else file


def past_limit(place: str, what: str, setting: str, limit: int) -> InputError:
    return InputError(
        f"{place}: {what} is past the limit of {limit:,}. If that is meant, raise limits.{setting}."
    )
