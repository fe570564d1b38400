"""The table that is being edited, and the form that was sent for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.layouts.layout import Record, TableLayout
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.shape import ASK, TIMES
from pipeline.feeds.loads.opening import Opened
from pipeline.feeds.questions import Interview, slug
from pipeline.feeds.reshaping.anchors import stems
from pipeline.feeds.understanding import Workspace
from pipeline.feeds.understanding.drawn import Drawn

Values = Mapping[str, Sequence[str]]
Options = list[tuple[str, str]]  # of a list box: each value, and its words


@dataclass(frozen=True)
class Form:
    """A field counts only if it differs from what it `was` shown with. What it cannot show then stays."""

    now: Values
    was: Values

    def texts(self, name: str) -> list[str]:
        return [text.strip() for text in self.now.get(name, ()) if text.strip()]

    def text(self, name: str) -> str:
        return next(iter(self.texts(name)), "")

    def numbers(self, name: str) -> list[int]:
        return [
            int(text) for text in self.texts(name) if text.isascii() and text.isdigit() and len(text) < 10
        ]

    def number(self, name: str) -> int:
        return next(iter(self.numbers(name)), 0)

    def changed(self, *names: str) -> bool:
        before = Form(self.was, {})
        return any(name in self.was and {*self.texts(name)} != {*before.texts(name)} for name in names)


@dataclass(frozen=True)
class Place:
    sheet: Sheet
    drawn: Drawn | None  # None in a sheet where no table was found
    layout: TableLayout
    workspace: Workspace
    name: str = ""
    shared: bool = False  # other sheets have its header
    apart: bool = False  # they do not share its last change
    at: int = 0  # which of its records

    @property
    def is_table(self) -> bool:
        return bool(self.layout.header) or self.layout.header_row is not None

    @property
    def records(self) -> list[Record]:
        return self.layout.records or []

    @property
    def record(self) -> Record | None:
        return self.records[self.at] if self.at < len(self.records) else None

    @cached_property
    def columns(self) -> dict[str, Profile]:
        """By title."""
        return dict(zip(self.drawn.titles, self.drawn.columns, strict=True)) if self.drawn else {}

    def at_record(self, at: int) -> "Place":
        return replace(self, at=max(0, min(at, len(self.records) - 1)))

    def changed(self, **changes: object) -> "Place":
        return replace(self, layout=self.layout.model_copy(update=changes))

    def with_record(self, **changes: object) -> "Place":
        own = [
            each.model_copy(update=changes) if n == self.at else each for n, each in enumerate(self.records)
        ]
        return self.changed(records=own)

    def alone(self) -> "Place":
        """For a change that the other sheets with its header do not share."""
        return replace(self.changed(sheets=[self.sheet.name]), apart=True) if self.shared else self

    def is_same(self, other: "Place") -> bool:
        return self.sheet is other.sheet and self.drawn is other.drawn

    def is_like(self, other: "Place") -> bool:
        apart = self.layout.sheets != other.layout.sheets and bool(self.records) != bool(other.records)
        return (
            bool(self.drawn and other.drawn)
            and stems(self.layout.header) == stems(other.layout.header)
            and not apart
        )


def places_of(opened: Opened, asked: Interview, workspace: Workspace) -> list[Place]:
    """Each table, and each sheet without one, in the file's order."""
    places = []
    for sheet in opened.sheets:
        own = sorted(
            (each for each in opened.tables if each.table.sheet is sheet), key=lambda e: e.table.header_row
        )
        for drawn in own:
            name = ", ".join(filter(None, [sheet.name, f"row {drawn.table.header_row}" * (len(own) > 1)]))
            places.append(Place(sheet, drawn, _as_edited(drawn, asked), workspace, name))
        places += [] if own else [Place(sheet, None, TableLayout(), workspace, sheet.name)]
    places = places if len(places) == 1 else sorted(places, key=lambda each: each.sheet.height == 0)
    return [
        replace(own, shared=any(own.is_like(each) and each.sheet is not own.sheet for each in places))
        for own in places
    ]


def _as_edited(drawn: Drawn, asked: Interview) -> TableLayout:
    """Each record has its own tests, and a period that was only assumed stays to be asked."""
    layout, sheet = drawn.tidy.layout, slug(drawn.table.sheet.name)
    unknown = {each.id.removesuffix(f"-{sheet}") for each in asked.open.values() if not each.suggested}
    context = {
        name: ASK if name in TIMES and name.replace("period", "month") in unknown else how
        for name, how in layout.context.items()
    }
    records = [
        unassumed(each, asked).model_copy(update={"where": [*layout.only, *each.where]})
        for each in layout.records or ()
    ]
    return layout.model_copy(update={"context": context, "records": records, "only": []})


def unassumed(record: Record, asked: Interview) -> Record:
    """Without a fleet or kind for all rows that only stood in for an answer."""
    assumed = {name for name, each in asked.open.items() if name == "fleet" or not each.suggested}
    columns = {name: each for name, each in record.columns.items() if each.column or name not in assumed}
    return record.model_copy(update={"columns": columns})
