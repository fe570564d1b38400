"""A feed file: where each field of each record stands in a source's files."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, PositiveFloat, model_validator

from pipeline.errors import suggest
from pipeline.feeds.formats.cells import folded
from pipeline.feeds.record_types import RECORD_TYPES, events, shared, usage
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
COUNTERS, DELAY_FIELDS = usage.COUNTERS, events.DELAY_FIELDS


def standard_header(record: RecordType) -> list[str]:
    return list(STANDARD_COLUMNS[record])


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Unit = Literal["days", "hours", "minutes", "seconds", "h.mm", "hhmm", "time of day"]
Names = Annotated[list[str], BeforeValidator(_as_list)]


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

    @model_validator(mode="after")
    def _tests_something(self) -> Self:
        if self.model_fields_set == {"column"}:
            raise ValueError("say what to test: equals, differs, above, below or filled.")
        return self


class Record(Section):
    type: RecordType
    sheet: Names = []  # if given, the names of the only sheets that it applies to; * stands for any text
    optional: bool = False  # files that lack its columns simply do not report it
    where: list[Condition] = []
    unless: list[str] = []  # fields whose presence shows that a sheet holds something else
    needs_cause: list[Condition] = []  # a month with such rows and no cause in any does not report the kind
    columns: dict[str, Source] = {}


class Layout(Conventions):
    """Without records it is the standard layout, with its own `columns` laid over the standard ones."""

    title: str = ""
    undecided: list[str] = []  # what a draft leaves to its reader
    unused: list[str] | None = None  # if given, the only other columns of a header that points to this feed
    header: list[str] = []  # titles that point to this feed, beside those that it reads
    answers: dict[str, str] = {}  # to the questions that its files raise
    loads_as: str | None = None  # the feed whose earlier files these continue
    reports: list[str] = []
    key: list[Names] = []  # further columns that tell rows without an id apart
    fleets: dict[str, str] = {}  # by tail, in place of what its rows say
    one_record: bool = False  # the records are alternatives, and the first that fits a sheet is its type
    columns: dict[str, Source] = {}
    records: list[Record] = []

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

    def sources(self, record: Record) -> dict[str, Source]:
        shared = {name: source for name, source in self.columns.items() if name in FIELDS[record.type]}
        return shared | record.columns

    @model_validator(mode="after")
    def _names_fields(self) -> Self:
        anywhere = {name for fields in FIELDS.values() for name in fields}
        tables = [("columns", self.columns, anywhere)]
        tables += [
            (f"records no. {n}", r.columns, set(FIELDS[r.type])) for n, r in enumerate(self.records, 1)
        ]
        for place, sources, known in tables:
            for name, source in sources.items():
                if name not in known:
                    raise ValueError(f"{place}: '{name}' is not a field here. {suggest(name, known)}")
                if source.unit and name not in DURATIONS:
                    raise ValueError(f"{place}: {name} is not a length of time. Remove its unit.")
                if source.fallback and name != "fleet":
                    raise ValueError(f"{place}: only the fleet can be a fallback. Remove it from {name}.")
                if self.records and not (source.column or source.otherwise) and source.value is None:
                    raise ValueError(f"{place}: {name} needs a column or a value. Add one.")
        return self
