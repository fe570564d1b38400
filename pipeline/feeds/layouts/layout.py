"""A layout: all about how a file is read. Written as TOML, it is a feed file."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from pipeline.errors import suggest
from pipeline.feeds.formats.cells import folded
from pipeline.feeds.layouts.shape import ASK, FILE_NAME, TIMES, TITLE, Names, Shape
from pipeline.feeds.record_types import RECORD_TYPES, events, shared, usage
from pipeline.periods import Every
from pipeline.settings.feeds import Conventions
from pipeline.settings.toml import Section
from pipeline.text import fits

if TYPE_CHECKING:
    RecordType = str
else:
    RecordType = Literal[*RECORD_TYPES]

STANDARD_COLUMNS = {
    name: tuple(field.name for field in each.standard) for name, each in RECORD_TYPES.items() if each.standard
}
FIELDS = {name: tuple(each.fields) for name, each in RECORD_TYPES.items()}
NEEDS = {name: each.needs for name, each in RECORD_TYPES.items()}
DURATIONS: dict[str, str] = {
    name: field.unit
    for each in RECORD_TYPES.values()
    for name, field in each.fields.items()
    if field.sort == "duration" and field.unit
}
DATE_PARTS = tuple(field.name for field in shared.DATE_PARTS)
PLACING = ("date", *DATE_PARTS, "tail", "fleet", "operator")  # the fields that say when, and whose
COUNTERS, DELAY_FIELDS = usage.COUNTERS, events.DELAY_FIELDS


def standard_header(record: RecordType) -> list[str]:
    return list(STANDARD_COLUMNS[record])


Unit = Literal["days", "hours", "minutes", "seconds", "h.mm", "hhmm", "time of day"]


class Source(Section):
    """Where one field comes from: a column, under any of its names, or a constant."""

    column: Names = []
    otherwise: Names = []  # looser names, tried in order if no column has one of the others
    value: str | None = None
    optional: bool = False
    default: str | None = None  # for an empty cell
    map: dict[str, str] = {}
    prefix: str = ""
    unit: Unit | None = None
    scale: PositiveFloat = 1
    plus: list["Source"] = []  # further columns: figures are added, and texts joined
    minus: list["Source"] = []  # what was read at the start, where this is the reading at the end
    in_words: bool = False  # for `cancelled`: the column is a status or a remark, and no yes or no
    day_of_year: bool = False
    latest_year: int | None = None  # for a day of the year with one digit of its year, or none
    fallback: bool = False  # a fleet that holds only for tails that the register lacks

    @property
    def adjusts(self) -> bool:
        return bool(self.map or self.prefix) or self.default is not None

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, given: Any) -> Any:
        return {"column": given} if isinstance(given, str | list) else given

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.column and self.value is not None:
            raise ValueError("give a column or a value, not both. For empty cells there is 'default'.")
        return self


class Condition(Section):
    """A test on one column. A row gives a record only if it passes all of the record's tests."""

    column: Names
    equals: Names | None = None
    differs: Names | None = None
    above: float | None = None
    below: float | None = None
    filled: bool | None = None
    contains: Names | None = None  # any of these
    lacks: Names | None = None

    @model_validator(mode="after")
    def _tests_something(self) -> Self:
        if self.model_fields_set == {"column"}:
            raise ValueError("say what to test: equals, differs, contains, lacks, above, below or filled.")
        return self


class Record(Section):
    type: RecordType
    sheet: Names = []  # if given, the names of the only sheets that it applies to; * stands for any text
    optional: bool = False  # files that lack its columns simply do not report it
    where: list[Condition] = []
    unless: list[str] = []  # fields whose presence shows that a sheet holds something else
    needs_cause: list[Condition] = []  # a month with such rows and no cause in any does not report the kind
    columns: dict[str, Source] = {}


class YearToDate(Section):
    """The figures are totals since the start of the year."""

    starts: int = Field(1, ge=1, le=12)  # its first month
    before: dict[str, float] = {}  # totals before the file's first month; these hold for one file only


class TableLayout(Shape):
    """One table of a file: its shape, and the records that its rows give once it is tidy."""

    once_per: Names = []  # rows that are equal in these columns count as one
    only: list[Condition] = []  # tests for all its records
    period: Every | None = None
    year_to_date: YearToDate | None = None
    reports: list[str] = []
    fleets: dict[str, str] = {}
    holds: RecordType | None = None  # what is to be proposed
    records: list[Record] | None = None  # none yet, and then they are proposed; empty leaves the table out

    @property
    def is_register(self) -> bool:
        return any(RECORD_TYPES[record.type].is_register for record in self.records or ())

    @property
    def lasting(self) -> Self:
        """Without what holds for one file only."""
        context = {
            name: ASK if name in TIMES and how not in (TITLE, FILE_NAME) else how
            for name, how in self.context.items()
        }
        totals = self.year_to_date and YearToDate(starts=self.year_to_date.starts)
        skip = [each for each in self.skip if not each.rows]
        return self.model_copy(update={"context": context, "skip": skip, "year_to_date": totals})


def in_order(tables: Iterable[TableLayout]) -> list[TableLayout]:
    """Each once, as they are to be tried: those that name their sheets first, then those that are read."""
    found: list[TableLayout] = []
    for table in tables:
        found += [table] * (table not in found)
    return sorted(found, key=lambda each: (each.sheets == ["*"], each.records == []))


class Layout(Conventions):
    """Its `records` are those of tables as they stand; `tables` can say how one is drawn.

    With neither it is the standard layout, with its own `columns` laid over the standard ones.
    """

    title: str = ""
    undecided: list[str] = []  # what a draft leaves to its reader
    unused: list[str] | None = None  # if given, the only other columns of a header that points to this feed
    header: list[str] = []  # titles that point to this feed, beside those that it reads
    answers: dict[str, str] = {}  # to the questions that its files raise
    loads_as: str | None = None  # the feed whose earlier files these continue
    reports: list[str] = []
    key: list[Names] = []  # further columns that tell rows without an id apart
    fleets: dict[str, str] = {}  # by tail, in place of what its rows say
    year_to_date: YearToDate | None = None
    one_record: bool = False  # the records are alternatives, and the first that fits a sheet is its type
    columns: dict[str, Source] = {}
    records: list[Record] = []
    tables: list[TableLayout] = []

    @property
    def titles(self) -> set[str]:
        """All that it looks for, folded."""
        sources = [
            *self.columns.values(),
            *(source for each in self.records for source in each.columns.values()),
        ]
        return {folded(title) for source in sources for title in (*source.column, *source.otherwise)}

    def for_sheet(self, name: str) -> Self:
        if not any(record.sheet for record in self.records):
            return self
        own = (r for r in self.records if any(fits(pattern, name.strip()) for pattern in r.sheet or "*"))
        return self.model_copy(update={"records": [r.model_copy(update={"sheet": []}) for r in own]})

    @property
    def types(self) -> list[str]:
        """Of the records that it reads."""
        records = [record for table in self.tables for record in table.records or ()]
        return sorted({record.type for record in records or self.records})

    @property
    def lasting(self) -> Self:
        return self.model_copy(update={"tables": [table.lasting for table in self.tables]})

    def for_table(self, table: TableLayout) -> Self:
        """The layout of that table once it is tidy."""
        stated = {name: self.columns.get(name, Source()) for name in ("fleet", "operator")}
        own = {
            "columns": {name: Source(value=v) for name, s in stated.items() if (v := s.value or s.default)},
            "records": [r.model_copy(update={"where": [*table.only, *r.where]}) for r in table.records or ()],
            "period": self.period or table.period,
            "year_to_date": self.year_to_date or table.year_to_date,
            "reports": sorted({*self.reports, *table.reports}),
            "fleets": self.fleets | table.fleets,
        }
        return self.model_copy(update={**own, "one_record": False, "tables": []})

    def sources(self, record: Record) -> dict[str, Source]:
        shared = {name: source for name, source in self.columns.items() if name in FIELDS[record.type]}
        return shared | record.columns

    @model_validator(mode="after")
    def _names_fields(self) -> Self:
        anywhere = {name for fields in FIELDS.values() for name in fields}
        tables = [("columns", self.columns, anywhere)]
        records = [*self.records, *(record for table in self.tables for record in table.records or ())]
        tables += [(f"records no. {n}", r.columns, set(FIELDS[r.type])) for n, r in enumerate(records, 1)]
        for place, sources, known in tables:
            for name, source in sources.items():
                if name not in known:
                    raise ValueError(f"{place}: '{name}' is not a field here. {suggest(name, known)}")
                if source.unit and name not in DURATIONS:
                    raise ValueError(f"{place}: {name} is not a length of time. Remove its unit.")
                if source.fallback and name != "fleet":
                    raise ValueError(f"{place}: only the fleet can be a fallback. Remove it from {name}.")
                if (
                    (self.records or place != "columns")
                    and not (source.column or source.otherwise)
                    and source.value is None
                ):
                    raise ValueError(f"{place}: {name} needs a column or a value. Add one.")
        return self
