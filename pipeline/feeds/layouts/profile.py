"""A first look at a file of unknown layout: its header, and what each column seems to hold."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC
from functools import cached_property
from itertools import islice

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import is_nothing, plain
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.formats.table import Table, is_aside, possible_tables
from pipeline.feeds.values.dates import When, parse_date
from pipeline.feeds.values.notation import ORDERS
from pipeline.feeds.values.numbers import parse_duration
from pipeline.settings.feeds import Limits

_SAMPLE_ROWS = 2000
_ROWS_FOR_A_HEADER = 30


@dataclass(frozen=True)
class Profile:
    at: int
    title: str
    cells: Sequence[str]  # those of the first rows that are filled

    def mostly(self, test: Callable[[str], bool]) -> bool:
        return sum(times for cell, times in Counter(self.cells).items() if test(cell)) > 0.8 * len(self.cells)

    @cached_property
    def holds_numbers(self) -> bool:
        return self.mostly(_is_number)

    @cached_property
    def holds_dates(self) -> bool:
        dated = self.mostly(lambda cell: any(_is_date(cell, order) for order in ORDERS))
        coded = self.mostly(str.isalnum)  # Q400 is more likely a type than the last quarter of 2000
        return dated and (not (coded or self.holds_numbers) or self.named("dat|period|month|quarter"))

    def named(self, pattern: str) -> bool:
        """Whether a word of the title starts so."""
        words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", self.title)
        return bool(re.search(rf"\b(?:{pattern})", words, re.IGNORECASE))

    @property
    def examples(self) -> list[str]:
        return [plain(cell) for cell in islice(dict.fromkeys(self.cells), 3)]


def likeliest_tables(sheets: Sequence[Sheet], limits: Limits) -> list[Table]:
    """One for each visible sheet that has any."""
    if tables := [table for sheet in sheets if not sheet.hidden and (table := _likeliest(sheet, limits))]:
        return tables
    file = sheets[0].file if sheets else "The workbook"
    raise InputError(f"{file}: no row looks like a header with data below it. Give each column a title.")


def _likeliest(sheet: Sheet, limits: Limits) -> Table | None:
    """The header is the first of the widest rows of words."""
    best, most = None, 1
    for separator in sheet.separators[:2]:
        tables = list(islice(possible_tables(sheet, limits, [separator]), _ROWS_FOR_A_HEADER))
        widths = Counter(len(table.header) for table in tables)
        for table in tables:
            titles = [title for title in table.header if title]
            worded = not any(_is_number(title) or _is_date(title, ORDERS[0]) for title in titles)
            if worded and len(titles) > most and widths[len(table.header)] > 1:
                best, most = table, len(titles)
        if best:
            break
    return best


def profiles(table: Table) -> list[Profile]:
    rows = (
        row for chunk in table.chunks() for row in chunk.cells.tolist() if not is_aside(row, table.header)
    )
    sample = list(islice(rows, _SAMPLE_ROWS))
    return [
        Profile(at, title, [row[at] for row in sample if not is_nothing(plain(row[at]))])
        for at, title in enumerate(table.header)
        if title
    ]


def _is_number(cell: str) -> bool:
    return isinstance(parse_duration(cell, "hours", "hours", lambda _: ".", bool), float)


def _is_date(cell: str, order: str) -> bool:
    return isinstance(parse_date(cell, UTC, lambda _: order), When)
