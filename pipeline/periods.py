"""Months, quarters and years. A month number is year × 12 + month − 1, here and in the database."""

import calendar
import re
from dataclasses import dataclass
from datetime import date
from typing import Literal, Self

from pipeline.errors import InputError

Every = Literal["month", "quarter", "year"]
MONTHS_IN: dict[Every, int] = {"month": 1, "quarter": 3, "year": 12}

_PERIOD = re.compile(r"([12]\d{3})(?:-(0?[1-9]|1[0-2])|-?[Qq]([1-4]))?", re.ASCII)


def month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


@dataclass(frozen=True, order=True)
class Period:
    """The `number`-th month, quarter or year since the year 0."""

    every: Every
    number: int

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _PERIOD.fullmatch(text.strip())
        if not found:
            raise InputError(f"'{text}' is not a period. Write it as 2024-03, 2024-Q1 or 2024.")
        year, month, quarter = found.groups()
        if month:
            return cls("month", int(year) * 12 + int(month) - 1)
        if quarter:
            return cls("quarter", int(year) * 4 + int(quarter) - 1)
        return cls("year", int(year))

    @classmethod
    def of_month(cls, month: int, every: Every = "month") -> Self:
        return cls(every, int(month) // MONTHS_IN[every])

    @classmethod
    def of(cls, day: date, every: Every = "month") -> Self:
        return cls.of_month(month_number(day), every)

    @property
    def months(self) -> int:
        return MONTHS_IN[self.every]

    @property
    def first_month(self) -> int:
        return self.number * self.months

    @property
    def last_month(self) -> int:
        return self.first_month + self.months - 1

    @property
    def first_day(self) -> date:
        year, month = divmod(self.first_month, 12)
        return date(year, month + 1, 1)

    @property
    def last_day(self) -> date:
        year, month = divmod(self.last_month, 12)
        return date(year, month + 1, calendar.monthrange(year, month + 1)[1])

    @property
    def title(self) -> str:
        """As a sentence has it: `March 2024`, `2024-Q1`, `2024`."""
        if self.every == "month":
            return f"{calendar.month_name[self.number % 12 + 1]} {self.number // 12}"
        return str(self)

    def __add__(self, periods: int) -> Self:
        return type(self)(self.every, self.number + int(periods))

    def __sub__(self, periods: int) -> Self:
        return self + -periods

    def __str__(self) -> str:
        year, month = divmod(self.first_month, 12)
        if self.every == "month":
            return f"{year}-{month + 1:02d}"
        return f"{year}-Q{month // 3 + 1}" if self.every == "quarter" else str(year)


def periods_between(first: Period, last: Period) -> list[Period]:
    """Both included."""
    return [Period(first.every, number) for number in range(first.number, last.number + 1)]
