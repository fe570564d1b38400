"""How a drawn table becomes a tidy one, with one header and one record in each row."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, NonNegativeInt

from pipeline.settings.toml import Section
from pipeline.text import fits

TITLE, FILE_NAME, ASK = "title", "file name", "ask"  # where a `context` comes from, if it is not written out
TIMES = ("day", "period", "month", "year")


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Names = Annotated[list[str], BeforeValidator(_as_list)]
Why = Literal["total", "balance", "heading", "continued", "other"]


class Skip(Section):
    """Rows that are no records: those that pass all its tests."""

    why: Why = "other"
    column: str | None = None
    matches: str = "*"  # the cell in that column, with * for any text
    empty: Names = []  # columns
    rows: Names = []  # like 12 or March!12; these hold for one file only
    check_sum: str | None = None  # a column in which it must be the sum of the rows beside it


class Outline(Section):
    """One column has periods and aircraft, as in a pivot table. The outer head the inner."""

    column: str
    outer: Literal["date", "tail"]


class Unpivot(Section):
    """Each column but these is labelled by a month, an aircraft or the like, and gives rows of its own."""

    across: list[Literal["date", "month", "day", "tail", "fleet", "ata"]] = Field(min_length=1)
    keep: Names = []
    leave_out: Names = []
    not_under: Names = []  # words in the row above the header, such as Forecast, whose columns are left out


class Pivot(Section):
    """Rows that say `Hours` or `Cycles` beside a figure become one row with a column for each."""

    names: str
    values: Names
    leave_out: Names = []


class Dates(Section):
    """A column of dates that lack their month or year. Those stand `beside` it, or in the context."""

    column: str
    holds: Literal["day", "month", "day and month"]
    beside: Names = []


class Shape(Section):
    """The steps stand in the order in which they are taken. Columns are named by their titles."""

    sheets: Names = ["*"]
    header: Names = []  # titles by which the header row is found, wherever it is and however often
    header_row: NonNegativeInt | None = None  # where those do not tell; 0 if there is none
    rows_above: NonNegativeInt = 0  # further rows of the header
    rows_below: NonNegativeInt = 0
    stacked: bool = False  # other tables may follow below
    side_by_side: bool = False
    form: bool = False  # each title stands before its value
    headings: dict[Literal["tail", "date"], str] = {}  # the column that heading rows fill
    split: Names = []  # titles for two figures in one cell, as in 141.9 / 146
    outline: Outline | None = None
    skip: list[Skip] = []
    dittos: Names = []
    fill_down: Names = []
    unpivot: Unpivot | None = None
    pivot: Pivot | None = None
    context: dict[Literal["figures", "tail", "fleet", "day", "period", "month", "year"], str] = {}
    dates: Dates | None = None

    @property
    def is_plain(self) -> bool:
        """The table is read as it stands."""
        steps = self.model_dump(include=set(Shape.model_fields), exclude_defaults=True)
        return steps.keys() <= {"sheets", "header", "header_row"}

    def applies_to(self, sheet: str) -> bool:
        return any(fits(pattern.strip(), sheet.strip()) for pattern in self.sheets)
