"""From the cells of one sheet to the values of its fields."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from pipeline.feeds import codes
from pipeline.feeds.cells import (
    ERRORS,
    SPREADSHEET_ERROR,
    TYPED,
    Refusal,
    folded,
    is_nothing,
    plain,
    quoted,
    simple,
)
from pipeline.feeds.column import Column, Mask, Objects, objects
from pipeline.feeds.dates import When, date_signs, parse_date, swap_day_and_month
from pipeline.feeds.habits import Habits, Signs
from pipeline.feeds.layout import DATE_PARTS, DURATIONS, Condition
from pipeline.feeds.matching import Bound, BoundRecord
from pipeline.feeds.numbers import parse_duration, parse_number
from pipeline.feeds.recognition import Match
from pipeline.settings import Settings

Parser = Callable[[str], Any]

DATES = ("date", "from", "to", "installed", "removed")
AMOUNTS = (*DURATIONS, "cycles", "total_cycles", "cycles_at_install", "count", "age")  # never negative
_NUMBERS = (*AMOUNTS, "value")
_REMEMBERED = 2**15
_MOST_EVENTS = 10**8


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
    habits: Habits
    _parsers: dict[int, Parser] = field(default_factory=dict)

    @classmethod
    def of(cls, match: Match, settings: Settings, inherited: Signs) -> "FieldReader":
        bound = [
            (name, b.at) for record in match.records for name, b in record.fields.items() if b.at is not None
        ]
        dates = {at for name, at in bound if name in (*DATES, "month", "day")}
        numbers = {at for name, at in bound if name in _NUMBERS}
        numbers |= {at for record in match.records for _, at in record.tests} - dates
        layout = match.feed.layout
        return cls(
            match, settings, Habits(match.table, dates, numbers, layout.date_order, layout.decimal, inherited)
        )

    def passes(self, test: Condition, at: int, cells: Objects, faults: dict[int, Fault]) -> Mask:
        column = Column.of(cells[:, at])
        verdicts = column.map(partial(self._verdict, test, at))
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
                    self._parsers[id(bound)] = self._parser(name, bound)
                parsed = Column(objects(map(self._parsers[id(bound)], raw.values)), raw.codes)
                fields[name] = self._sifted(parsed, raw, self.title(record, name), faults)
        return fields

    def title(self, record: BoundRecord, name: str) -> str:
        at = record.fields[name].at if name in record.fields else None
        return name if at is None else self.match.table.header[at]

    def as_read(self, cells: Objects | list[str]) -> list[str]:
        """A row's cells, fit to be read again without the rest of their file."""
        return [
            swap_day_and_month(cell) if at in self.habits.swapped else cell for at, cell in enumerate(cells)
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

    def _parser(self, name: str, bound: Bound) -> Parser:
        source, parse = bound.source, self._plain_parser(name, bound)
        changes = {_map_key(old): new for old, new in source.map.items()}

        def adjusted(cell: str) -> Any:
            cell = changes.get(_map_key(cell), cell)
            if source.default is not None and not plain(cell):
                cell = source.default
            if source.prefix and not is_nothing(text := plain(cell)):
                cell = text if text.casefold().startswith(source.prefix.casefold()) else source.prefix + text
            return parse(cell)

        chosen = adjusted if changes or source.default is not None or source.prefix else parse
        return chosen if parse in (_text, codes.parse_id) else lru_cache(_REMEMBERED)(chosen)

    def _plain_parser(self, name: str, bound: Bound) -> Parser:
        at = bound.at
        if name in DATES:
            return partial(self._date, at)
        if name in _NUMBERS:
            return partial(self._number, name, bound)
        if name == "kind":
            words = codes.kind_words(self.settings)
            mapped = {folded(old): codes.parse_kinds(new, words) for old, new in bound.source.map.items()}
            own = {old: new for old, new in mapped.items() if isinstance(new, str)}
            return partial(codes.parse_kinds, words=words | own)
        if name in codes.WORDS:
            return partial(codes.parse_word, field=name)
        parsers: dict[str, Parser] = {
            **dict.fromkeys(("fleet", "operator", "parameter"), codes.parse_name),
            **dict.fromkeys(("part", "serial"), codes.parse_code),
            **{
                "tail": codes.parse_tail,
                "id": codes.parse_id,
                "ata": codes.parse_ata,
                "status": codes.parse_status,
            },
        }
        return parsers.get(name, _text)

    def _date(self, at: int | None, cell: str) -> When | Refusal | None:
        if at is None:
            return parse_date(cell, self.settings.zone, lambda _: self.habits.stated_order or "")
        if cell.startswith(TYPED) and date_signs(cell) == ["swappable cell"] and self.habits.is_swapped(at):
            cell = swap_day_and_month(cell)
        return parse_date(cell, self.settings.zone, partial(self.habits.order, at))

    def _date_from(self, parts: Mapping[str, Bound], cells: Objects, faults: dict[int, Fault]) -> Column:
        """The finest part may be a whole date by itself, as under the title Month or Day."""
        if "month" in parts:
            parts = {name: bound for name, bound in parts.items() if name != "quarter"}
        finest, bound = list(parts.items())[-1]
        raws = [_raw(part, cells).rows for part in parts.values()]
        raw = Column.of(objects(map("\t".join, zip(*raws, strict=True))))

        def parse(joined: str) -> When | Refusal | None:
            *coarser, last = joined.split("\t")
            if coarser and len(folded(last)) <= (10 if folded(last).isalpha() else 2):
                year, *rest = (simple(text).removesuffix(".0") for text in (*coarser, last))
                if finest == "quarter":
                    rest = [f"Q{rest[0].lstrip('Qq')}"]
                last = "-".join([year, *rest])
            when = self._date(bound.at, last)
            grain = {"year": 12, "quarter": 3, "month": 1, "day": 0}[finest]
            return when.widened(grain) if isinstance(when, When) else when

        titles = (
            name if part.at is None else self.match.table.header[part.at] for name, part in parts.items()
        )
        return self._sifted(raw.map(parse), raw, ", ".join(titles), faults)

    def _number(self, name: str, bound: Bound, cell: str) -> float | Refusal | None:
        at = bound.at
        decimal = (lambda _: ".") if at is None else partial(self.habits.decimal, at)
        if name in DURATIONS or name == "age":
            into = DURATIONS.get(name, "hours")
            mostly_clock = bool if at is None else partial(self.habits.mostly_clock, at)
            number = parse_duration(cell, bound.source.unit or into, into, decimal, mostly_clock)
        else:
            number = parse_number(cell, decimal)
        if name == "count" and number is None and plain(cell):
            return Refusal("count not known", "Write 0 for none, or remove the row.")
        if not isinstance(number, float) or name not in AMOUNTS:
            return number
        if number < 0:
            return Refusal(
                f"negative {name.replace('_', ' ')}", "To correct a row, send it with the right value."
            )
        if name == "count" and not (number.is_integer() and number <= _MOST_EVENTS):
            return Refusal("not a count", "Write a whole number.")
        return number

    def _verdict(self, test: Condition, at: int, cell: str) -> bool | Refusal:
        if test.filled is not None and is_nothing(simple(cell)) == test.filled:
            return False
        if test.equals is not None and _map_key(cell) not in map(_map_key, test.equals):
            return False
        if test.differs is not None and _map_key(cell) in map(_map_key, test.differs):
            return False
        if test.above is None and test.below is None:
            return True
        number = parse_number(cell, partial(self.habits.decimal, at))
        if not isinstance(number, float):
            return number or False
        return (test.above is None or number > test.above) and (test.below is None or number < test.below)


def _raw(bound: Bound, cells: Objects) -> Column:
    if bound.at is None:
        return Column.constant(bound.source.value or "", len(cells))
    return Column.of(cells[:, bound.at])


def _as_written(name: str, bound: Bound, raw: Column) -> Column | None:
    """A short cut for ids and free text, where a look at all cells at once shows that none needs parsing."""
    source = bound.source
    if name not in ("id", "description") or source.map or source.prefix or source.default:
        return None
    texts = list(map(str.strip, raw.values.tolist()))
    whole = "\n".join(["", *texts])
    if not whole.isascii() or "\n#" in whole or "\n=" in whole:
        return None
    if name == "id" and ("+" in whole or ".0" in whole or min(map(len, texts), default=0) < 5):
        return None
    return Column(objects(texts) if all(texts) else objects(text or None for text in texts), raw.codes)


def _text(cell: str) -> str | None:
    return plain(cell) or None


def _map_key(cell: str) -> str:
    """Case does not matter, nor do the zeros in 1.00."""
    text = " ".join(simple(cell).casefold().split())
    whole, _, fraction = text.replace(",", ".").partition(".")
    return whole if whole.isdigit() and fraction in ("0", "00") else text
