"""What is said of a type of record, and of each of its fields."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from pipeline.feeds.formats.cells import Refusal, plain
from pipeline.feeds.record_types.keys import Hashes, Keys
from pipeline.feeds.values.column import Fields, Mask
from pipeline.settings import Settings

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
    # No rate depends on it. It is in neither key nor digest, and a cell that cannot be read is kept as text.
    is_detail: bool = False
    inherited: bool = True  # a correction without its column leaves it as it was
    # What the title of its column may mean, the best first; see understanding.titled and words/records.toml.
    titled: tuple[str, ...] = ()
    no_date: Callable[[str], bool] | None = None  # cells of a date column that stand for none

    @property
    def is_figure(self) -> bool:
        return self.sort in ("duration", "number")

    @property
    def by_notation(self) -> bool:
        """A figure that is read by the decimal mark of its column."""
        return self.is_figure and self.parse is as_text


@dataclass(frozen=True)
class Known:
    """What a row may be held against."""

    today: date
    settings: Settings
    stored: Mapping[str, pd.DataFrame]  # the rows that count, of the tables that its type `consults`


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
    # Before the checks: changes fields by what others say or what is known, and tells where it cannot.
    adjust: Callable[[Fields, Known], Iterable[Finding]] = lambda fields, known: ()
    consults: tuple[str, ...] = ()  # small tables
    store: Callable[[Fields], None] = lambda fields: None  # makes the fields what the table holds
    # The columns that make its key, for rows whose keys differ only by how a file names things. Two files
    # are compared in those of `told_by` that both have. A row with an id in `numbered_by` is known by that,
    # its tail and `within_id`.
    same_in: tuple[str, ...] = ()
    told_by: tuple[str, ...] = ()
    numbered_by: tuple[str, ...] = ()
    within_id: tuple[str, ...] = ()
    variants: Mapping[tuple[str, ...], "Declaration"] = field(default_factory=dict)  # by telling fields
    is_register: bool = False
    awaited_by: str = ""  # the reason of rows set aside that are tried again when such records arrive
    placed: bool = False  # its rows may be of a period or a whole fleet, and are stored with their fleet
    monthly: bool = False  # its totals are kept for each month
    totals: tuple[str, ...] = ()  # figures that a load's summary adds up
    replaces_within: tuple[str, ...] = ("fleet", "operator", "month")  # how far `--replace` reaches
    identified_by: str = "id"  # in a message on rows that repeat a record

    @cached_property
    def fields(self) -> dict[str, Field]:
        return {each.name: each for each in (*self.standard, *self.further)}

    @property
    def follows_airframe(self) -> bool:
        return "tail" in self.same_in

    @cached_property
    def details(self) -> list[str]:
        """Columns."""
        return [*(each.column or name for name, each in self.fields.items() if each.is_detail), "extra"]

    def variant(self, present: Collection[str]) -> "Declaration":
        """The declaration for a sheet with these fields."""
        return next((each for names, each in self.variants.items() if set(names) & set(present)), self)
