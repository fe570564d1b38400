"""What is said of a type of record, and of each of its fields."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal

from pipeline.feeds.formats.cells import Refusal, plain
from pipeline.feeds.record_types.keys import Hashes, Keys
from pipeline.feeds.values.column import Fields, Mask

Sort = Literal["date", "duration", "number", "code", "text", "word"]
Parser = Callable[[str], Any]
"""Gives a value, None or a refusal."""

Finding = tuple[Mask, str, Refusal]
"""Rows that are impossible, the field to blame, and why."""


def as_text(cell: str) -> str | None:
    return plain(cell) or None


@dataclass(frozen=True)
class Field:
    name: str
    label: str  # on the screen
    sort: Sort = "text"
    parse: Parser = as_text  # dates and numbers are read by the notation of their column instead
    words: tuple[str, ...] = ()  # all that a word can be; the kinds of event are those of the settings
    column: str = ""  # in its table, if not its name
    unit: Literal["hours", "minutes"] | None = None  # of a figure that may be written as 2:30
    signed: bool = False  # a number that may be negative
    is_name: bool = False  # its spellings are one value, which is shown as it was first spelled
    is_end: bool = False  # a date that, given as a period, means its last day
    is_past: bool = False  # a date that cannot lie in the future
    no_date: Callable[[str], bool] | None = None  # cells of a date column that stand for none

    @property
    def is_figure(self) -> bool:
        return self.sort in ("duration", "number")


@dataclass(frozen=True)
class Declaration:
    name: str
    title: str  # on the screen
    noun: str  # of one record, in a load's summary; empty where the summary counts something else
    table: str
    standard: Sequence[Field]  # the columns of its template
    further: Sequence[Field]
    needs: tuple[tuple[str, ...], ...]  # a file has a column for one field of each group
    required: tuple[str, ...]  # a row has a value for each
    key: Callable[[Hashes], Keys]  # equal for the versions of one record
    checks: Callable[[Fields, date], Iterable[Finding]] = lambda fields, today: ()
    # The records of each row, its own first. A further one needs the field `made_if`.
    split: Callable[[Fields], Sequence[Fields]] = lambda fields: [fields]
    made_if: str = ""
    adjust: Callable[[Fields, date], None] = lambda fields, today: None  # once checked, before the key
    store: Callable[[Fields], None] = lambda fields: None  # makes the fields what the table holds
    variants: Mapping[tuple[str, ...], "Declaration"] = field(default_factory=dict)  # by telling fields
    is_register: bool = False
    placed: bool = False  # its rows may be of a period or a whole fleet, and are stored with their fleet
    monthly: bool = False  # its totals are kept for each month
    totals: tuple[str, ...] = ()  # figures that a load's summary adds up
    replaces_within: tuple[str, ...] = ("fleet", "operator", "month")  # how far `--replace` reaches
    identified_by: str = "id"  # in a message on rows that repeat a record

    @cached_property
    def fields(self) -> dict[str, Field]:
        return {each.name: each for each in (*self.standard, *self.further)}

    def variant(self, present: Collection[str]) -> "Declaration":
        """The declaration for a sheet with these fields."""
        return next((each for names, each in self.variants.items() if set(names) & set(present)), self)
