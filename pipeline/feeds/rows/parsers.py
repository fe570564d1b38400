"""The parser of each field, with the adjustments that a feed file asks for."""

from datetime import tzinfo
from functools import lru_cache, partial
from typing import Any

from pipeline.feeds.formats.cells import TYPED, Refusal, folded, is_nothing, plain, simple
from pipeline.feeds.layouts.binding import Bound
from pipeline.feeds.layouts.layout import Condition
from pipeline.feeds.record_types import RECORD_TYPES, Field
from pipeline.feeds.record_types.declaration import Parser
from pipeline.feeds.rows.delays import says_cancelled
from pipeline.feeds.values import codes
from pipeline.feeds.values.dates import (
    NOT_A_DATE,
    When,
    date_signs,
    parse_date,
    parse_day_of_year,
    swap_day_and_month,
)
from pipeline.feeds.values.looks import minute_of_day
from pipeline.feeds.values.notation import Notation
from pipeline.feeds.values.numbers import parse_duration, parse_number
from pipeline.settings import Settings

# A name means what it does in the first type that has it, where no type is given.
_ANY = {name: field for each in reversed(RECORD_TYPES.values()) for name, field in each.fields.items()}
DATES = tuple(name for name, field in _ANY.items() if field.sort == "date")
NUMBERS = tuple(name for name, field in _ANY.items() if field.by_notation)
_GRAINS = {"year": 12, "quarter": 3, "month": 1, "day": 0}
_REMEMBERED = 2**15
_MOST_EVENTS = 10**8


def field_parser(name: str | Field, bound: Bound, notation: Notation, settings: Settings) -> Parser:
    field = name if isinstance(name, Field) else _ANY.get(name, Field(name, name))
    source, parse = bound.source, _plain_parser(field, bound, notation, settings)
    changes = {_comparable(old): new for old, new in source.map.items()}

    def adjusted(cell: str) -> Any:
        cell = changes.get(_comparable(cell), cell)
        if source.default is not None and not plain(cell):
            cell = source.default
        if source.prefix and not is_nothing(text := plain(cell)):
            cell = text if text.casefold().startswith(source.prefix.casefold()) else source.prefix + text
        return parse(cell)

    chosen = adjusted if source.adjusts else parse
    return chosen if rarely_repeats(field) else lru_cache(_REMEMBERED)(chosen)


def rarely_repeats(field: Field) -> bool:
    return field.sort == "text" or field.name == "id"


def _plain_parser(field: Field, bound: Bound, notation: Notation, settings: Settings) -> Parser:
    if bound.source.in_words:
        return says_cancelled
    if bound.source.day_of_year:
        return partial(parse_day_of_year, latest_year=bound.source.latest_year)
    if bound.source.unit == "time of day":
        return partial(_time_of_day, field.unit)
    if field.sort == "date":
        dated, no_date = partial(_date, bound.at, notation, settings.zone), field.no_date
        return (lambda cell: None if no_date(cell) else dated(cell)) if no_date else dated
    if field.by_notation:
        return partial(_number, field, bound, notation)
    if field.is_figure:
        return lambda cell: n * bound.source.scale if isinstance(n := field.parse(cell), float) else n
    if field.name == "kind":
        words = codes.kind_words(settings)
        mapped = {folded(old): codes.parse_kinds(new, words) for old, new in bound.source.map.items()}
        own = {old: new for old, new in mapped.items() if isinstance(new, str)}
        return partial(codes.parse_kinds, words=words | own)
    return field.parse


def _date(at: int | None, notation: Notation, zone: tzinfo, cell: str) -> When | Refusal | None:
    if at is None:
        return parse_date(cell, zone, lambda _: notation.stated_order or "")
    if cell.startswith(TYPED) and date_signs(cell) == ["swappable cell"] and notation.is_swapped(at):
        cell = swap_day_and_month(cell)
    return parse_date(cell, zone, partial(notation.order, at), partial(notation.as_written, at))


def date_from_parts(
    finest: str, at: int | None, notation: Notation, zone: tzinfo, joined: str
) -> When | Refusal | None:
    """The parts are joined by tabs. The finest may be a whole date by itself, as under the title Month."""
    *coarser, last = joined.split("\t")
    if coarser and len(folded(last)) <= (12 if folded(last).isalpha() else 2):
        year, *rest = (_comparable(text) for text in (*coarser, last))
        if len(year) != 4 or len(rest) != (2 if finest == "day" else 1):
            return NOT_A_DATE
        last = f"{year}-q{rest[0].lstrip('q')}" if finest == "quarter" else "-".join([year, *rest])
    when = _date(at, notation, zone, last)
    return when.widened(_GRAINS[finest]) if isinstance(when, When) else when


def _time_of_day(into: str | None, cell: str) -> float | Refusal | None:
    if is_nothing(simple(cell)):
        return None
    minute = minute_of_day(cell)
    if minute is None:
        return Refusal("not a time of day", "Write it as 09:40.")
    return minute / 60 if into == "hours" else float(minute)


def _number(field: Field, bound: Bound, notation: Notation, cell: str) -> float | Refusal | None:
    name, at = field.name, bound.at
    decimal = (lambda _: ".") if at is None else partial(notation.decimal, at)
    if into := field.unit:
        mostly_clock = (lambda: False) if at is None else partial(notation.mostly_clock, at)
        number = parse_duration(cell, bound.source.unit or into, into, decimal, mostly_clock)
    else:
        number = parse_number(cell, decimal)
    if name == "count" and number is None and plain(cell):
        return Refusal("count not known", "Write 0 for none, or remove the row.")
    if isinstance(number, float):
        number *= bound.source.scale
    if not isinstance(number, float) or field.signed:
        return number
    if number < 0:
        return Refusal(f"negative {name.replace('_', ' ')}", "To correct a row, send its right value.")
    if name == "count" and not (number.is_integer() and number <= _MOST_EVENTS):
        return Refusal("not a count", "Write a whole number.")
    return number


def verdict(test: Condition, at: int, notation: Notation, cell: str) -> bool | Refusal:
    """Whether a cell passes a test. Against `above` and `below`, 0:20 is 20 minutes."""
    if test.filled is not None and is_nothing(simple(cell)) == test.filled:
        return False
    if test.equals is not None and _comparable(cell) not in map(_comparable, test.equals):
        return False
    if test.differs is not None and _comparable(cell) in map(_comparable, test.differs):
        return False
    for parts, wanted in ((test.contains, True), (test.lacks, False)):
        if parts is not None and any(_comparable(part) in _comparable(cell) for part in parts) != wanted:
            return False
    if test.above is None and test.below is None:
        return True
    number = parse_duration(cell, "minutes", "minutes", partial(notation.decimal, at), lambda: False)
    if not isinstance(number, float):
        return number or False
    return (test.above is None or number > test.above) and (test.below is None or number < test.below)


def _comparable(cell: str) -> str:
    """Case does not matter, nor do the zeros in 1.00."""
    text = " ".join(simple(cell).casefold().split())
    whole, _, fraction = text.replace(",", ".").partition(".")
    return whole if whole.isdigit() and fraction in ("0", "00") else text
