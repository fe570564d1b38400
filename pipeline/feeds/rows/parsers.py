"""The parser of each field, with the adjustments that a feed file asks for."""

from collections.abc import Callable
from datetime import tzinfo
from functools import lru_cache, partial
from typing import Any

from pipeline.feeds.formats.cells import TYPED, Refusal, folded, is_nothing, plain, simple
from pipeline.feeds.layouts.binding import Bound
from pipeline.feeds.layouts.layout import DURATIONS, Condition
from pipeline.feeds.rows.delays import says_cancelled
from pipeline.feeds.values import codes, deferrals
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

Parser = Callable[[str], Any]

DATES = ("date", "from", "to", "installed", "removed", "last_good", "raised", "due", "extended", "closed")
_AMOUNTS = (
    *DURATIONS,
    "cycles",
    "total_cycles",
    "cycles_at_install",
    "cycles_on_wing",
    "count",
    "age",
)  # never negative
NUMBERS = (*_AMOUNTS, "value")
_CODES: dict[str, Parser] = {
    **dict.fromkeys(("fleet", "operator"), codes.parse_name),
    **dict.fromkeys(("part", "serial", "part_on", "serial_on", "parameter"), codes.parse_code),
    **{name: partial(codes.parse_word, field=name) for name in codes.WORDS},
    "tail": codes.parse_tail,
    "id": codes.parse_id,
    "ata": codes.parse_ata,
    "status": codes.parse_status,
    "msn": codes.parse_id,
    "engines": codes.parse_engines,
    "category": deferrals.parse_category,
    "state": deferrals.parse_closed,
    "technical": partial(codes.parse_flag, meaning="technical"),
    "cancelled": partial(codes.parse_flag, meaning="cancellation"),
}
_GRAINS = {"year": 12, "quarter": 3, "month": 1, "day": 0}
_REMEMBERED = 2**15
_MOST_EVENTS = 10**8


def field_parser(name: str, bound: Bound, notation: Notation, settings: Settings) -> Parser:
    source, parse = bound.source, _plain_parser(name, bound, notation, settings)
    changes = {_comparable(old): new for old, new in source.map.items()}

    def adjusted(cell: str) -> Any:
        cell = changes.get(_comparable(cell), cell)
        if source.default is not None and not plain(cell):
            cell = source.default
        if source.prefix and not is_nothing(text := plain(cell)):
            cell = text if text.casefold().startswith(source.prefix.casefold()) else source.prefix + text
        return parse(cell)

    chosen = adjusted if source.adjusts else parse
    return chosen if name in ("id", "description") else lru_cache(_REMEMBERED)(chosen)


def _plain_parser(name: str, bound: Bound, notation: Notation, settings: Settings) -> Parser:
    if bound.source.in_words:
        return says_cancelled
    if bound.source.day_of_year:
        return partial(parse_day_of_year, latest_year=bound.source.latest_year)
    if bound.source.unit == "time of day":
        return partial(_time_of_day, DURATIONS[name])
    if name in ("due", "extended", "closed"):
        dated = partial(_date, bound.at, notation, settings.zone)
        return lambda cell: None if deferrals.stands_for_no_date(name, cell) else dated(cell)
    if name in DATES:
        return partial(_date, bound.at, notation, settings.zone)
    if name in NUMBERS:
        return partial(_number, name, bound, notation)
    if name == "kind":
        words = codes.kind_words(settings)
        mapped = {folded(old): codes.parse_kinds(new, words) for old, new in bound.source.map.items()}
        own = {old: new for old, new in mapped.items() if isinstance(new, str)}
        return partial(codes.parse_kinds, words=words | own)
    return _CODES.get(name, lambda cell: plain(cell) or None)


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


def _time_of_day(into: str, cell: str) -> float | Refusal | None:
    if is_nothing(simple(cell)):
        return None
    minute = minute_of_day(cell)
    if minute is None:
        return Refusal("not a time of day", "Write it as 09:40.")
    return minute / 60 if into == "hours" else float(minute)


def _number(name: str, bound: Bound, notation: Notation, cell: str) -> float | Refusal | None:
    at = bound.at
    decimal = (lambda _: ".") if at is None else partial(notation.decimal, at)
    if name in DURATIONS or name == "age":
        into = DURATIONS.get(name, "hours")
        mostly_clock = (lambda: False) if at is None else partial(notation.mostly_clock, at)
        number = parse_duration(cell, bound.source.unit or into, into, decimal, mostly_clock)
    else:
        number = parse_number(cell, decimal)
    if name == "count" and number is None and plain(cell):
        return Refusal("count not known", "Write 0 for none, or remove the row.")
    if isinstance(number, float):
        number *= bound.source.scale
    if not isinstance(number, float) or name not in _AMOUNTS:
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
