"""Numbers and durations as people write them. Each parser gives a value, None or a refusal."""

import math
import re
from collections.abc import Callable

from pipeline.feeds.formats.cells import TYPED, Refusal, is_nothing, simple, unmarked

DecimalMark = Callable[[str], str]
"""Asked for the column's decimal mark, and only about a value that does not show it."""

NOT_A_NUMBER = Refusal("not a number", "Write digits only, or leave the cell empty.")
_TOO_LARGE = Refusal("number too large")
_UNCLEAR_HOURS = Refusal(
    "decimal, or hours and minutes?", "The column otherwise holds hours:minutes. Write this one so too."
)
_NOT_MINUTES = Refusal("over 59 minutes", "The column holds hours and minutes. Write this one so too.")
_LARGEST = 1e15

_PLAIN = re.compile(r"\d{1,9}(?:\.\d\d?)?", re.ASCII)  # most numbers, for which no rule is needed
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_WRITTEN = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}([{other} '’])\d{{3}}(?:\1\d{{3}})*)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_CLOCK = re.compile(
    r"(?P<sign>-?)(?:(?P<days>\d{1,5}) days?,? )?(?P<hours>\d{1,9}|\d{1,3}(?:[ ,.]\d{3}){1,2})"
    r"(?::|\+| ?h(?:rs?)? ?)(?P<minutes>[0-5]\d|\d(?= ?m))"
    r"(?: ?(?:m|mins?|h|hrs?)|:(?P<seconds>[0-5]\d(?:\.\d+)?))?",
    re.ASCII | re.IGNORECASE,
)
_UNIT = {
    "hours": re.compile(r"(?<=\d) ?(?:h|hrs?|hours?|fh)\.?$", re.IGNORECASE),
    "minutes": re.compile(r"(?<=\d) ?(?:mins?|minutes?)\.?$", re.IGNORECASE),
}
_SECONDS_IN = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}
_LIKE_MINUTES = re.compile(r".*\d[.,](?!00)[0-5]\d", re.ASCII)


def parse_number(cell: str, decimal: DecimalMark) -> float | Refusal | None:
    if _PLAIN.fullmatch(cell):
        return float(cell)
    text = unmarked(simple(cell))
    if is_nothing(text):
        return None
    marks = [mark for mark, form in _WRITTEN.items() if form.fullmatch(text)]
    if not marks:
        return NOT_A_NUMBER
    mark = decimal(cell) if _EITHER.fullmatch(text) and not cell.startswith(TYPED) else marks[0]
    number = float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
    return number + 0.0 if abs(number) < _LARGEST else _TOO_LARGE  # adding zero turns -0 into 0


def parse_duration(
    cell: str, unit: str, into: str, decimal: DecimalMark, mostly_clock: Callable[[], bool]
) -> float | Refusal | None:
    """A length of time in `into`. A bare number is in `unit`; `2:30` is always hours and minutes."""
    if unit == into and _PLAIN.fullmatch(cell) and not _LIKE_MINUTES.fullmatch(cell):
        return float(cell)
    text = unmarked(simple(cell))
    if clock := _CLOCK.fullmatch(text):
        hours = 24 * int(clock["days"] or 0) + int(re.sub(r"\D", "", clock["hours"]))
        seconds = 3600 * hours + 60 * int(clock["minutes"]) + float(clock["seconds"] or 0)
        return (-seconds if clock["sign"] else seconds) / _SECONDS_IN[into] + 0.0
    for name, suffix in _UNIT.items():
        if suffix.search(text):
            cell, unit = suffix.sub("", text), name
    number = parse_number(cell, decimal)
    if not isinstance(number, float):
        return number
    if unit in ("h.mm", "hhmm"):
        hours, minutes = divmod(round(abs(number) * (100 if unit == "h.mm" else 1)), 100)
        seconds = math.copysign(3600 * hours + 60 * minutes, number)
        return (
            seconds / _SECONDS_IN[into]
            if minutes < 60 and (unit == "h.mm" or number.is_integer())
            else _NOT_MINUTES
        )
    doubtful = _LIKE_MINUTES.fullmatch(text) or (cell.startswith(TYPED) and not number.is_integer())
    if unit == "hours" and doubtful and mostly_clock():
        return _UNCLEAR_HOURS
    return number if unit == into else number * _SECONDS_IN[unit] / _SECONDS_IN[into]


def number_signs(cell: str) -> list[str]:
    """What one cell shows about its column: `clock`, `fraction`, and a decimal mark."""
    if _PLAIN.fullmatch(cell):
        return [".", "fraction"] if "." in cell else []
    text = unmarked(simple(cell))
    if _CLOCK.fullmatch(text):
        return ["clock"]
    for suffix in _UNIT.values():
        text = suffix.sub("", text)
    marks = [mark for mark, form in _WRITTEN.items() if form.fullmatch(text)]
    if len(marks) != 1:
        return []
    return [*(() if cell.startswith(TYPED) else marks), *(["fraction"] if marks[0] in text else ())]
