"""What every kind of file is turned into: sheets of text cells."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pipeline.errors import InputError

Rows = list[list[str]]
Cells = NDArray[np.object_]
Batch = Rows | Cells  # an array where no row is longer than the first; shorter ones are padded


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

    @property
    def place(self) -> str:
        return place_of(self.file, self.name)


def place_of(file: str, sheet: str) -> str:
    return f"{file}, sheet '{sheet}'" if sheet else file


def past_limit(place: str, what: str, setting: str, limit: int) -> InputError:
    return InputError(
        f"{place}: {what} is past the limit of {limit:,}. If that is meant, raise limits.{setting}."
    )
