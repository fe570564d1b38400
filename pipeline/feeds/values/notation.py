"""How a file writes dates and numbers, decided once for each column from all of it.

Most values speak for themselves. The first that does not starts one extra pass over the sheet.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import quoted
from pipeline.feeds.formats.table import Table
from pipeline.feeds.values.dates import date_signs
from pipeline.feeds.values.numbers import number_signs

ORDERS = ("day-first", "month-first")
_SET_ORDER = 'Set date_order = "day-first" or "month-first" for the feed, or pass --date-order.'


class Sign(NamedTuple):
    """How often a column shows something, and the first cell that does."""

    times: int
    row: int
    cell: str


Signs = dict[str, dict[str, Sign]]
"""By column name, then by what is shown."""


@dataclass
class Notation:
    table: Table
    date_columns: Collection[int]
    number_columns: Collection[int]
    stated_order: str | None = None
    stated_decimal: str | None = None
    inherited: Signs = field(default_factory=dict)  # from the file that these rows first came in
    orders: dict[str, str] = field(default_factory=dict)
    decimals: dict[str, str] = field(default_factory=dict)
    swapped: set[int] = field(default_factory=set)

    @cached_property
    def signs(self) -> Signs:
        readers: dict[int, Callable[[str], list[str]]] = dict.fromkeys(self.number_columns, number_signs)
        readers |= dict.fromkeys(self.date_columns, date_signs)
        signs = {self.table.header[at]: dict(self.inherited.get(self.table.header[at], {})) for at in readers}
        for chunk in self.table.chunks():
            whole = np.delete(np.arange(len(chunk.rows)), list(chunk.too_long))
            for at, read in readers.items():
                seen = signs[self.table.header[at]]
                codes, cells = pd.factorize(chunk.cells[whole, at])
                _, firsts, counts = np.unique(codes, return_index=True, return_counts=True)
                for cell, row, times in zip(
                    cells, chunk.rows[whole[firsts]].tolist(), counts.tolist(), strict=True
                ):
                    for name in read(cell):
                        sign = seen.get(name, Sign(0, row, cell))
                        seen[name] = sign._replace(times=sign.times + times)
        return signs

    @property
    def known_signs(self) -> Signs:
        """What has been seen so far, without starting a pass."""
        return self.signs if "signs" in vars(self) else self.inherited

    def order(self, at: int, cell: str) -> str:
        name = self.table.header[at]
        if name not in self.orders:
            self.orders[name] = self.stated_order or self._order_shown(name, cell)
        return self.orders[name]

    def is_swapped(self, at: int) -> bool:
        """Whether Excel turned into date cells just those dates that it could read the wrong way round."""
        name = self.table.header[at]
        seen = self.signs[name]
        shown = [order for order in ORDERS if order in seen]
        if "swappable cell" not in seen or "firm cell" in seen or "either" in seen or not shown:
            return False
        if self.stated_order not in shown:
            raise self._unclear(
                name,
                seen["swappable cell"],
                "is a date cell, as is every date whose day could be a month, while the others are text such "
                f"as {quoted(seen[shown[0]].cell)}. Excel has swapped day and month in the cells. To swap "
                f'them back, set date_order = "{shown[0]}" for the feed, or pass --date-order {shown[0]}.',
            )
        self.swapped.add(at)
        return True

    def decimal(self, at: int, cell: str) -> str:
        name = self.table.header[at]
        if name not in self.decimals:
            marks = [self.stated_decimal] if self.stated_decimal else self._shown(name, (".", ","))
            if not marks and "." in cell and self.table.separator not in ("", ";", "\t", "|"):
                return "."  # where the comma is the decimal mark, it does not separate cells
            if len(marks) != 1:
                raise self._unclear(
                    name,
                    self._first(at, cell),
                    "may have a decimal mark or a thousands separator, and the file does not show which. "
                    'Set decimal = "." or "," for the feed, or pass --decimal.',
                )
            self.decimals[name] = marks[0]
        return self.decimals[name]

    def mostly_clock(self, at: int) -> bool:
        seen = self.signs[self.table.header[at]]
        return "clock" in seen and ("fraction" not in seen or seen["clock"].times >= seen["fraction"].times)

    def _order_shown(self, name: str, cell: str) -> str:
        seen = self.signs[name]
        starts, ends = (sum(sign.startswith(word) for sign in seen) for word in ("starts", "ends"))
        if "year last" not in seen and ends > starts:
            advice = 'Set date_order = "year-first" or "day-first" for the feed, or pass --date-order.'
            raise self._unclear(
                name, seen.get("day-first", Sign(1, 0, cell)), f"may start with its year. {advice}"
            )
        if all(order in seen for order in ORDERS):
            other = seen["month-first"]
            conflict = f"has the day first, but {quoted(other.cell)} in row {other.row} has the month first."
            raise self._unclear(name, seen["day-first"], f"{conflict} {_SET_ORDER}")
        shown = self._shown(name, ORDERS)
        if len(shown) == 1:
            return shown[0]
        if titled := re.search(r"\b(dd?\W?mm?|mm?\W?dd?)\W?yy", name, re.IGNORECASE):
            return ORDERS[titled[1][0] in "mM"]
        if "either" not in seen or re.match(r"\s*\d+\.", seen["either"].cell):
            return "day-first"  # nobody writes the month first with dots
        unclear = "may have the day or the month first, and no date in the file shows which."
        raise self._unclear(name, seen["either"], f"{unclear} {_SET_ORDER}")

    def _shown(self, name: str, choices: Collection[str]) -> list[str]:
        """The choices that a column shows; failing that, those that the other columns show."""
        own = [choice for choice in choices if choice in self.signs[name]]
        return own or [choice for choice in choices if any(choice in seen for seen in self.signs.values())]

    def _first(self, at: int, cell: str) -> Sign:
        for chunk in self.table.chunks():
            for row, text in zip(chunk.rows.tolist(), chunk.cells[:, at], strict=True):
                if cell in text:
                    return Sign(1, row, cell)
        return Sign(1, self.table.header_row, cell)

    def _unclear(self, name: str, sign: Sign, problem: str) -> InputError:
        return InputError(
            f"{self.table.sheet.place}, row {sign.row}, column '{name}': {quoted(sign.cell)} {problem}"
        )
