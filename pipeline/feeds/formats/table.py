"""A sheet below its header, as rectangular chunks of cells."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import folded, plain, simple
from pipeline.feeds.formats.sheet import Cells, Rows, Sheet, past_limit
from pipeline.settings.feeds import Limits

_HEADER_WITHIN = 100
_CHUNK_CELLS, _CHUNK_BYTES = 200_000, 8 * 2**20
_EMPTY_EXTRA = "(empty extra cell)"  # keeps the row too long in an export, until somebody has looked
_NO_SEPARATOR = "\x1f"
_TOTAL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|totale|totaal|sum|summe|gesamt|suma|razem|average)"
    r"(?:(?::| for| of)? [\w /-]{1,20})? ?:?|[\w /-]{1,20} (?:sub)?total:?",
    re.IGNORECASE,
)
_FOOTER = re.compile(
    r"(?:source|notes?|page|generated|printed|exported|end of)\b|\(?\d+ (?:rows?|records?)\b", re.I
)


@dataclass(frozen=True)
class Chunk:
    rows: NDArray[np.int64]  # numbered as a spreadsheet shows them
    cells: Cells
    too_long: dict[int, list[str]] = field(default_factory=dict)  # by position: all the cells of such a row
    blank: int = 0  # empty rows that were left out


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    separator: str
    header_row: int
    header: Sequence[str]

    @property
    def rows_above(self) -> int:
        """Titles and empty rows before the header."""
        return max(self.header_row - 1, 0)

    def chunks(self) -> Iterator[Chunk]:
        size = max(1, min(_CHUNK_CELLS // len(self.header), _CHUNK_BYTES // self.sheet.row_bytes))
        done, last, short = 0, list(self.header), 0
        for batch in self.sheet.batches(self.separator, size):
            skipped = max(0, self.header_row - done)
            rows, numbers = batch[skipped:], np.arange(skipped, len(batch)) + done + 1
            done += len(batch)
            if not len(rows):
                continue
            last = list(rows[-1])
            if isinstance(rows, np.ndarray) and rows.shape[1] == len(self.header):
                yield _without_blanks(rows, numbers, {})
                continue
            ragged = rows if isinstance(rows, list) else rows.tolist()
            short += sum(0 < len(row) < len(self.header) for row in ragged)
            yield _shaped(ragged, numbers, self.header)
        if (
            self.sheet.ends_abruptly
            and short == 1
            and len(last) < len(self.header)
            and not is_aside([*last, ""])
        ):
            raise InputError(
                f"{self.sheet.place}, row {done}: the file stops inside this row, so it seems cut off. "
                "Fetch it again; if it is whole, end its last line."
            )


def possible_tables(sheet: Sheet, limits: Limits, separators: Sequence[str] = ()) -> Iterator[Table]:
    """The sheet with each of its first rows as the header, under each separator."""
    for separator in separators or sheet.separators:
        # Row by row: what follows the header is not yet in question.
        for number, batch in enumerate(islice(sheet.batches(separator, 1), _HEADER_WITHIN), 1):
            header = [plain(cell) for row in batch for cell in row]
            if len(header) > limits.columns:
                raise past_limit(sheet.place, "the number of columns", "columns", limits.columns)
            if any(header):
                alone = separator and len(header) == 1
                while separator and not header[-1]:  # in text, a cell under no title may be a shifted one
                    header.pop()
                yield Table(sheet, _NO_SEPARATOR if alone else separator, number, header)


def _shaped(rows: Rows, numbers: NDArray[np.int64], header: Sequence[str]) -> Chunk:
    """Pad short rows, cut off trailing separators and leave out empty rows."""
    width, lengths = len(header), Counter(map(len, rows))
    too_long = {}
    if set(lengths) != {width}:
        usual = max(lengths, key=lambda length: (length > 0, lengths[length], -length))
        # An empty cell too many may be a shifted row, if rows here can end with an empty cell.
        may_end_empty = any(len(row) == usual >= width and not row[width - 1].strip() for row in rows)
        for number, row in zip(numbers.tolist(), rows, strict=True):
            if any(map(str.strip, row[width:])):
                too_long[number] = row
            elif len(row) > max(usual, width) and may_end_empty and any(row):
                too_long[number] = [*row[:width], _EMPTY_EXTRA]
        rows = [row if len(row) == width else (row + [""] * width)[:width] for row in rows]
    cells = np.fromiter(chain.from_iterable(rows), object, len(rows) * width).reshape(-1, width)
    return _without_blanks(cells, numbers, too_long)


def _without_blanks(cells: Cells, numbers: NDArray[np.int64], too_long: dict[int, list[str]]) -> Chunk:
    unsure = np.flatnonzero(cells[:, 0] == "")
    blank = [at for at in unsure[(cells[unsure] == "").all(axis=1)] if numbers[at] not in too_long]
    if blank:
        cells, numbers = np.delete(cells, blank, axis=0), np.delete(numbers, blank)
    long = np.flatnonzero(np.isin(numbers, list(too_long))).tolist()
    return Chunk(numbers, cells, {at: too_long[numbers[at]] for at in long}, len(blank))


def is_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(simple(cell)))


def is_aside(row: Sequence[str], header: Sequence[str] = ()) -> bool:
    """Whether a row that gives no record is no data at all: a total, a footer, a rule or the header again."""
    filled = [text for text in map(plain, row) if folded(text)]
    if not filled or is_total(filled[0]) or list(map(folded, row)) == list(map(folded, header)):
        return True
    if len(filled) > 1 and all(map(str.strip, row)):
        return False
    remark = (
        len(filled) == 1 < len(row)
        and filled[0] == plain(row[0])
        and re.search(r"[^\W\d]{2}.* |^#\W", filled[0])
    )
    return bool(remark or _FOOTER.match(filled[0]))
