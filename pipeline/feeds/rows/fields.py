"""From the cells of one sheet to the values of its fields."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from pipeline.feeds.formats.cells import (
    ERRORS,
    SPREADSHEET_ERROR,
    Refusal,
    quoted,
)
from pipeline.feeds.layouts.binding import Bound, BoundRecord
from pipeline.feeds.layouts.layout import DATE_PARTS, Condition
from pipeline.feeds.layouts.recognition import Match
from pipeline.feeds.rows.parsers import DATES, NUMBERS, Parser, date_from_parts, field_parser, verdict
from pipeline.feeds.values.column import Column, Mask, Objects, objects
from pipeline.feeds.values.dates import swap_day_and_month
from pipeline.feeds.values.notation import Notation, Signs
from pipeline.settings import Settings


class Fault(NamedTuple):
    reason: str
    detail: str


def fault_in(title: str, cell: str, refusal: Refusal) -> Fault:
    return Fault(
        refusal.reason, f"column '{title}': {quoted(cell)}: {refusal.reason}. {refusal.advice}".strip()
    )


@dataclass
class FieldReader:
    match: Match
    settings: Settings
    notation: Notation
    _parsers: dict[int, Parser] = field(default_factory=dict)

    @classmethod
    def of(cls, match: Match, settings: Settings, inherited: Signs) -> "FieldReader":
        bound = [
            (name, b.at) for record in match.records for name, b in record.fields.items() if b.at is not None
        ]
        dates = {at for name, at in bound if name in (*DATES, "month", "day")}
        numbers = {at for name, at in bound if name in NUMBERS}
        tests = (each for record in match.records for each in record.tests)
        numbers |= {at for test, at in tests if test.above is not None or test.below is not None} - dates
        layout = match.feed.layout
        return cls(
            match,
            settings,
            Notation(match.table, dates, numbers, layout.date_order, layout.decimal, inherited),
        )

    def passes(self, test: Condition, at: int, cells: Objects, faults: dict[int, Fault]) -> Mask:
        column = Column.of(cells[:, at])
        verdicts = column.map(partial(verdict, test, at, self.notation))
        return self._sifted(verdicts, column, self.match.table.header[at], faults).test(bool)

    def fields(self, record: BoundRecord, cells: Objects, faults: dict[int, Fault]) -> dict[str, Column]:
        """A value that is refused becomes None, and its row gets a fault unless it has one."""
        fields = {}
        if parts := {name: record.fields[name] for name in DATE_PARTS if name in record.fields}:
            fields["date"] = self._date_from(parts, cells, faults)
        for name, bound in record.fields.items():
            if name not in DATE_PARTS:
                raw = _raw(bound, cells)
                if as_written := _as_written(name, bound, raw):
                    fields[name] = as_written
                    continue
                if id(bound) not in self._parsers:
                    self._parsers[id(bound)] = field_parser(name, bound, self.notation, self.settings)
                parsed = Column(objects(map(self._parsers[id(bound)], raw.values)), raw.codes)
                fields[name] = self._sifted(parsed, raw, self.title(record, name), faults)
        return fields

    def title(self, record: BoundRecord, name: str) -> str:
        at = record.fields[name].at if name in record.fields else None
        return name if at is None else self.match.table.header[at]

    def as_read(self, cells: Objects | list[str]) -> list[str]:
        """A row's cells, fit to be read again without the rest of their file."""
        return [
            swap_day_and_month(cell) if at in self.notation.swapped else cell for at, cell in enumerate(cells)
        ]

    def _sifted(self, parsed: Column, raw: Column, title: str, faults: dict[int, Fault]) -> Column:
        if Refusal not in set(map(type, parsed.values)) and ERRORS.isdisjoint(raw.values):
            return parsed
        found = objects(
            fault_in(title, cell, SPREADSHEET_ERROR if cell in ERRORS else value)
            if cell in ERRORS or isinstance(value, Refusal)
            else None
            for cell, value in zip(raw.values, parsed.values, strict=True)
        )
        refused = ~Column(found, raw.codes).empty
        for position in np.flatnonzero(refused).tolist():
            faults.setdefault(position, found[raw.codes[position]])
        values = objects(None if fault else value for fault, value in zip(found, parsed.values, strict=True))
        return Column(values, raw.codes)

    def _date_from(self, parts: Mapping[str, Bound], cells: Objects, faults: dict[int, Fault]) -> Column:
        if "month" in parts:
            parts = {name: bound for name, bound in parts.items() if name != "quarter"}
        finest, bound = list(parts.items())[-1]
        raws = [_raw(part, cells).rows for part in parts.values()]
        raw = Column.of(objects(map("\t".join, zip(*raws, strict=True))))

        parse = partial(date_from_parts, finest, bound.at, self.notation, self.settings.zone)
        titles = (
            name if part.at is None else self.match.table.header[part.at] for name, part in parts.items()
        )
        return self._sifted(raw.map(parse), raw, ", ".join(titles), faults)


def _raw(bound: Bound, cells: Objects) -> Column:
    if bound.at is None:
        return Column.constant(bound.source.value or "", len(cells))
    return Column.of(cells[:, bound.at])


def _as_written(name: str, bound: Bound, raw: Column) -> Column | None:
    """A short cut for ids and free text, where a look at all cells at once shows that none needs parsing."""
    if name not in ("id", "description") or bound.source.adjusts:
        return None
    texts = list(map(str.strip, raw.values.tolist()))
    whole = "\n".join(["", *texts])
    if not whole.isascii() or "\n#" in whole or "\n=" in whole:
        return None
    if name == "id" and ("+" in whole or ".0" in whole or min(map(len, texts), default=0) < 5):
        return None
    return Column(objects(texts) if all(texts) else objects(text or None for text in texts), raw.codes)
