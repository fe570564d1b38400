"""From the cells of one sheet to the values of its fields."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from pipeline.feeds.formats.cells import (
    ERRORS,
    NO_RESULT,
    SPREADSHEET_ERROR,
    UNCALCULATED,
    Refusal,
    plain,
    quoted,
)
from pipeline.feeds.layouts.binding import Bound, BoundRecord
from pipeline.feeds.layouts.layout import DATE_PARTS, DELAY_FIELDS, Condition
from pipeline.feeds.layouts.recognition import Match
from pipeline.feeds.questions import Interview
from pipeline.feeds.record_types import Field
from pipeline.feeds.record_types.declaration import Parser
from pipeline.feeds.rows.delays import Interruption, interruption_of, minutes_late, turned_to
from pipeline.feeds.rows.parsers import date_from_parts, field_parser, rarely_repeats, verdict
from pipeline.feeds.values.column import Column, Mask, Objects, objects
from pipeline.feeds.values.dates import swap_day_and_month
from pipeline.feeds.values.notation import Notation, Signs
from pipeline.feeds.values.titles import title_of
from pipeline.settings import Settings

_OF_A_DELAY = (*DELAY_FIELDS, "minutes", "cancelled", "cause")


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
    def of(
        cls, match: Match, settings: Settings, inherited: Signs, interview: Interview | None = None
    ) -> "FieldReader":
        bound = [
            (record.declaration.fields[name], term.at)
            for record in match.records
            for name, field in record.fields.items()
            for term in field.terms
            if term.at is not None
        ]
        dates = {at for each, at in bound if each.sort == "date" or each.name in ("month", "day")}
        numbers = {at for each, at in bound if each.by_notation}
        tests = (each for record in match.records for each in record.tests)
        numbers |= {at for test, at in tests if test.above is not None or test.below is not None} - dates
        layout = match.feed.layout
        return cls(
            match,
            settings,
            Notation(
                match.table, dates, numbers, layout.date_order, layout.decimal, inherited, interview=interview
            ),
        )

    def passes(self, test: Condition, at: int, cells: Objects, faults: dict[int, Fault]) -> Mask:
        column = Column.of(cells[:, at])
        verdicts = column.map(partial(verdict, test, at, self.notation))
        return self._sifted(verdicts, column, self.match.table.header[at], faults).test(bool)

    def fields(self, record: BoundRecord, cells: Objects, faults: dict[int, Fault]) -> dict[str, Column]:
        """A value that is refused becomes None, and its row gets a fault, unless that is of a detail."""
        fields, declared = {}, record.declaration.fields
        if parts := {name: record.fields[name] for name in DATE_PARTS if name in record.fields}:
            fields["date"] = self._date_from(parts, cells, faults)
        bounds = {name: bound for name, bound in record.fields.items() if name not in DATE_PARTS}
        if any(name in bounds for name in DELAY_FIELDS):
            own = {name: bounds.pop(name) for name in _OF_A_DELAY if name in bounds}
            fields |= self._interruptions(own, declared, cells, faults)
        for name, bound in bounds.items():
            each, blamed = declared[name], {} if declared[name].is_detail else faults
            terms = [self._parsed(each, term, cells, blamed) for term in bound.terms]
            fields[name] = self._combined(each, bound, terms, blamed) if terms[1:] else terms[0]
        return fields

    def dates(self, record: BoundRecord, cells: Objects) -> Column:
        """None where a row has none that can be read."""
        parts = {name: record.fields[name] for name in DATE_PARTS if name in record.fields}
        return (
            self._date_from(parts, cells, {})
            if parts
            else self._parsed(record.declaration.fields["date"], record.fields["date"], cells, {})
        )

    def title(self, record: BoundRecord, name: str) -> str:
        return self._title(name, record.fields[name]) if name in record.fields else name

    def as_read(self, cells: Objects | list[str]) -> list[str]:
        """A row's cells, fit to be read again without the rest of their file."""
        return [
            swap_day_and_month(cell) if at in self.notation.swapped else cell for at, cell in enumerate(cells)
        ]

    def _parser(self, field: Field, bound: Bound) -> Parser:
        if id(bound) not in self._parsers:
            self._parsers[id(bound)] = field_parser(field, bound, self.notation, self.settings)
        return self._parsers[id(bound)]

    def _title(self, name: str, bound: Bound) -> str:
        return name if bound.at is None else self.match.table.header[bound.at]

    def _parsed(self, field: Field, bound: Bound, cells: Objects, faults: dict[int, Fault]) -> Column:
        raw = _raw(bound, cells)
        if as_written := _as_written(field, bound, raw):
            return as_written
        parsed = Column(objects(map(self._parser(field, bound), raw.values)), raw.codes)
        return self._sifted(parsed, raw, self._title(field.name, bound), faults)

    def _combined(self, field: Field, bound: Bound, terms: list[Column], faults: dict[int, Fault]) -> Column:
        """A sum is known if any of its terms is; a difference only if both ends are."""
        name = field.name
        if not field.is_figure:
            joint = "" if name == "ata" else " "
            texts = (
                joint.join(filter(None, row)) for row in zip(*(term.rows for term in terms), strict=True)
            )
            return Column.of(objects(texts)).map(lambda text: (text[:4] if name == "ata" else text) or None)
        added = np.array([term.numbers() for term in terms[: 1 + len(bound.plus)]])
        total = np.where(np.isnan(added).all(axis=0), np.nan, np.nansum(added, axis=0))
        if bound.minus:
            start = np.sum([term.numbers() for term in terms[1 + len(bound.plus) :]], axis=0)
            halved, total = np.isnan(total) != np.isnan(start), total - start
            if bound.source.unit == "time of day":
                total %= 24 if name == "hours" else 24 * 60
            titles = f"columns '{self._title(name, bound.minus[0])}' and '{self._title(name, bound)}'"
            for wrong, reason in (
                (halved, "only one of start and end"),
                (total < 0, "ends before it starts"),
            ):
                for position in np.flatnonzero(wrong).tolist():
                    faults.setdefault(position, Fault(reason, f"{titles}: {reason}. Check both."))
        values, codes = np.unique(total.round(9), return_inverse=True)
        return Column(objects(None if np.isnan(value) else value for value in values.tolist()), codes)

    def _interruptions(
        self,
        own: Mapping[str, Bound],
        declared: Mapping[str, Field],
        cells: Objects,
        faults: dict[int, Fault],
    ) -> dict[str, Column]:
        """The kind, minutes and cause of each row of a delay log."""
        terms = [(name, term) for name, bound in own.items() for term in bound.terms]

        def judge(row: tuple[str, ...]) -> Interruption | Refusal:
            said: dict[str, list[Any]] = {name: [] for name in _OF_A_DELAY}
            turned = ""
            for (name, term), cell in zip(terms, row, strict=True):
                if error := _error_in(cell):
                    return error
                if name != "cancelled" and title_of(cell).only("cancellation", "flight"):
                    said["cancelled"].append(True)
                elif kind := turned_to(cell):
                    turned = kind
                elif name in ("delay_code", "cause"):
                    said[name].append(cell)
                else:
                    pieces = re.split(r"(?<=\d) ?/ ?(?=\d)", cell) if name == "minutes" else [cell]
                    said[name] += map(self._parser(declared[name], term), pieces)
            if refusal := next(
                (v for values in said.values() for v in values if isinstance(v, Refusal)), None
            ):
                return refusal
            if "minutes" in own and own["minutes"].minus and len(said["minutes"]) == 2:
                said["minutes"] = [minutes_late(*said["minutes"])]
            technical = any(said["technical"]) if "technical" in own else None
            found = interruption_of(
                said["delay_code"],
                said["minutes"],
                technical,
                any(said["cancelled"]),
                self.settings.programme,
                turned,
            )
            worded = plain(" ".join(said["cause"])) or None
            return found._replace(cause=found.cause or worded) if isinstance(found, Interruption) else found

        rows = Column.of(objects(zip(*(_raw(term, cells).rows for _, term in terms), strict=True)))
        titles = ", ".join(self._title(name, term) for name, term in terms if term.at is not None)
        shown = rows.map(
            lambda row: ", ".join(c for (_, term), c in zip(terms, row, strict=True) if term.at is not None)
        )
        found = self._sifted(rows.map(judge), shown, titles, faults)
        return {name: found.map(attrgetter(name)) for name in Interruption._fields}

    def _sifted(self, parsed: Column, raw: Column, title: str, faults: dict[int, Fault]) -> Column:
        if Refusal not in set(map(type, parsed.values)) and ERRORS.isdisjoint(raw.values):
            return parsed
        found = objects(
            fault_in(title, cell, _error_in(cell) or value)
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


def _error_in(cell: str) -> Refusal | None:
    return NO_RESULT if cell == UNCALCULATED else SPREADSHEET_ERROR if cell in ERRORS else None


def _raw(bound: Bound, cells: Objects) -> Column:
    if bound.at is None:
        return Column.constant(bound.source.value or "", len(cells))
    return Column.of(cells[:, bound.at])


def _as_written(field: Field, bound: Bound, raw: Column) -> Column | None:
    """A short cut for ids and free text, where a look at all cells at once shows that none needs parsing."""
    if not rarely_repeats(field) or bound.source.adjusts:
        return None
    texts = list(map(str.strip, raw.values.tolist()))
    whole = "\n".join(["", *texts])
    if not whole.isascii() or "\n#" in whole or "\n=" in whole:
        return None
    if field.name == "id" and ("+" in whole or ".0" in whole or min(map(len, texts), default=0) < 5):
        return None
    return Column(objects(texts) if all(texts) else objects(text or None for text in texts), raw.codes)
