"""How a file writes dates and numbers, decided once for each column from all of it.

Most values speak for themselves. The first that does not starts one extra pass over the sheet.
"""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.errors import Message, Remedy
from pipeline.feeds.formats.cells import quoted
from pipeline.feeds.formats.table import Table
from pipeline.feeds.questions import Choice, Interview, OpenQuestions, Question
from pipeline.feeds.values.dates import When, column_signs, parse_date, swap_day_and_month
from pipeline.feeds.values.numbers import number_signs, parse_duration

ORDERS = ("day-first", "month-first")
_SAMPLE = 2000
_SET_ORDER = Remedy("The feed's date_order, or {}, settles this too.", "--date-order")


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
    interview: Interview | None = None  # without one, a question ends the reading

    @cached_property
    def signs(self) -> Signs:
        readers: dict[int, Callable[[str], list[str]]] = dict.fromkeys(self.number_columns, number_signs)
        readers |= dict.fromkeys(self.date_columns, column_signs)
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
            problem = (
                "is a date cell, as is every date whose day could be a month, while the others are text such "
                f"as {quoted(seen[shown[0]].cell)}. That happens when Excel has swapped day and month in "
                f'the cells. Has it? The feed\'s date_order = "{shown[0]}" says so too.'
            )
            cell = seen["swappable cell"].cell
            options = [
                Choice("yes", f"Swap them back: that one is {_read(swap_day_and_month(cell), '')}."),
                Choice("no", f"They are right: that one is {_read(cell, '')}."),
            ]
            if self._ask("swapped", name, seen["swappable cell"], problem, options) == "no":
                return False
        self.swapped.add(at)
        return True

    def as_written(self, at: int) -> bool:
        """Whether the column only seems to hold timestamps: all at midnight UTC, or ranges of time."""
        seen = self.signs[self.table.header[at]]
        if "instant" in seen:
            return False
        return "range" in seen or "zone or overnight" not in seen

    def decimal(self, at: int, cell: str) -> str:
        name = self.table.header[at]
        if name not in self.decimals:
            marks = [self.stated_decimal] if self.stated_decimal else self._shown(name, (".", ","))
            if not marks and "." in cell and self.table.separator not in ("", ";", "\t", "|"):
                return "."  # where the comma is the decimal mark, it does not separate cells
            if len(marks) != 1:
                problem = Message(
                    "may have a decimal mark or a thousands separator, and the file does not show which.",
                    Remedy('The feed\'s decimal = "." or ",", or {}, settles this too.', "--decimal"),
                )
                options = [
                    Choice(word, f"The {word} is the decimal mark: that is {_amount(cell, mark)}.")
                    for word, mark in (("point", "."), ("comma", ","))
                ]
                by_semicolons = self.table.separator == ";" and "." in cell
                answer = self._ask(
                    "decimal", name, self._first(at, cell), problem, options[:: -1 if by_semicolons else 1]
                )
                marks = ["." if answer == "point" else ","]
            self.decimals[name] = marks[0]
        return self.decimals[name]

    def mostly_clock(self, at: int) -> bool:
        seen = self.signs[self.table.header[at]]
        return "clock" in seen and ("fraction" not in seen or seen["clock"].times >= seen["fraction"].times)

    def _order_shown(self, name: str, cell: str) -> str:
        seen = self.signs[name]
        starts, ends = (sum(sign.startswith(word) for sign in seen) for word in ("starts", "ends"))
        if "year last" not in seen and ends > starts:
            sign = seen.get("day-first", Sign(1, 0, cell))
            return self._ask_order(name, sign, "may start with its year.", ("year-first", "day-first"))
        if all(order in seen for order in ORDERS):
            other = seen["month-first"]
            conflict = f"has the day first, but {quoted(other.cell)} in row {other.row} has the month first."
            commoner = sorted(ORDERS, key=lambda order: -seen[order].times)
            return self._ask_order(name, seen["day-first"], conflict, commoner, "mixed-dates")
        shown = self._shown(name, ORDERS)
        if len(shown) == 1:
            return shown[0]
        if titled := re.search(r"\b(dd?\W?mm?|mm?\W?dd?)\W?yy", name, re.IGNORECASE):
            return ORDERS[titled[1][0] in "mM"]
        if "either" not in seen or re.match(r"\s*\d+\.", seen["either"].cell):
            return "day-first"  # nobody writes the month first with dots
        unclear = "may have the day or the month first, and no date in the file shows which."
        return self._ask_order(name, seen["either"], unclear, sorted(ORDERS, key=partial(self._spread, name)))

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

    def _days(self, name: str, order: str) -> list[date]:
        """Of the column's first rows."""
        chunk, at = next(self.table.chunks()), list(self.table.header).index(name)
        found = (parse_date(cell, UTC, lambda _: order) for cell in set(chunk.cells[:_SAMPLE, at]))
        return sorted(when.day for when in found if isinstance(when, When))

    def _spread(self, name: str, order: str) -> tuple[bool, int]:
        """Less for the likelier order: that which gives the firsts of months, or else days close together."""
        days = self._days(name, order)
        return not all(day.day == 1 for day in days), (days[-1] - days[0]).days if len(days) > 1 else 0

    def _ask_order(
        self, name: str, sign: Sign, problem: str, orders: Sequence[str], question: str = "date-order"
    ) -> str:
        options = []
        for order in orders:
            days = self._days(name, order)
            span = f" The dates run from {_shown(days[0])} to {_shown(days[-1])}." if len(days) > 1 else ""
            options.append(Choice(order, f"That is {_read(sign.cell, order)}.{span}"))
        even = (
            question == "date-order"
            and orders[0] in ORDERS
            and len({self._spread(name, o) for o in orders}) == 1
        )
        return self._ask(question, name, sign, Message(problem, _SET_ORDER), options, even)

    def _ask(
        self,
        question_id: str,
        name: str,
        sign: Sign,
        problem: str,
        options: Sequence[Choice],
        even: bool = False,
    ) -> str:
        """The first choice is suggested, unless the evidence is `even`."""
        place = f"{self.table.sheet.place}, row {sign.row}, column '{name}': {quoted(sign.cell)} "
        likely, lasting = None if even else options[0].id, question_id != "mixed-dates"
        question = Question(question_id, Message(problem).after(place), options, likely, lasting=lasting)
        if self.interview is None:
            raise OpenQuestions(self.table.sheet.file, [question])
        return self.interview.ask(question)


def _shown(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _read(cell: str, order: str) -> str:
    when = parse_date(cell, UTC, lambda _: order)
    return _shown(when.day) if isinstance(when, When) else "no date, and is set aside"


def _amount(cell: str, mark: str) -> str:
    number = parse_duration(cell, "hours", "hours", lambda _: mark, lambda: False)
    return f"{number:g}" if isinstance(number, float) else "no number"
