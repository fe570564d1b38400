"""Days, timestamps and whole periods as people write them."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple

from pipeline.feeds.formats.cells import TYPED, Refusal, is_nothing, simple, unmarked
from pipeline.periods import Period, month_number


class When(NamedTuple):
    """A day (grain 0), or the period of `grain` months that starts on it."""

    day: date
    grain: int = 0

    @property
    def last_day(self) -> date:
        return Period.of_month(month_number(self.day) + self.grain - 1).last_day if self.grain else self.day

    def widened(self, months: int) -> "When":
        """The period of that many months which holds this one."""
        if self.grain >= months:
            return self
        return When(date(self.day.year, (self.day.month - 1) // months * months + 1, 1), months)


NOT_A_DATE = Refusal("not a date", "Write it as 2024-03-05, or a whole period as 2024-03, 2024-Q1 or 2024.")
_FIRST_YEAR = 1930  # earlier dates are placeholders, such as Excel's day zero
_EXCEL_DAYS = range(30_000, 60_000)  # 1982 to 2064, as a date cell shows once it has lost its format

_MONTH_NAMES = (
    "january jan janvier janv januar enero ene gennaio gen",
    "february feb février fevrier févr fév fev februar febrero febbraio",
    "march mar mars märz mär mrz marzo mrt",
    "april apr avril avr abril abr aprile",
    "may mai mayo maggio mag mei",
    "june jun juin juni junio giugno giu",
    "july jul juillet juil juli julio luglio lug",
    "august aug août aout agosto ago",
    "september sep sept septembre septiembre settembre set",
    "october oct octobre oktober okt octubre ottobre ott",
    "november nov novembre noviembre",
    "december dec décembre déc dezember dez diciembre dic dicembre",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

_TIME = re.compile(
    r"(?:t|,? |:(?=\d\d:\d\d:))(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(?::[0-6]\d(?:[.,]\d+)?)? ?"
    r"(?P<half>[ap]m)? ?(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?)?$",
    re.ASCII,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_EITHER_ORDER = re.compile(r"(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?", re.ASCII)
_GAP = r"[-/., ]*"
_NAME = r"(?P<name>[a-zà-ü]{3,10})"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_YEAR, _ANY_YEAR = r"(?P<year>\d{4})", r"'?(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"{_YEAR}([-/.]) ?(?P<month>\d{{1,2}})\2 ?{_DAY}\.?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)?",
        rf"{_YEAR}(?:[-/m](?P<month>\d{{1,2}})|\.(?P<padded>\d\d))?",
        rf"(?P<month>\d{{1,2}})[-/.]{_YEAR}",
        rf"{_YEAR}{_GAP}q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4]){_GAP}{_ANY_YEAR}",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}[-/., ]+{_ANY_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}(?:{_GAP}{_DAY})?",
    )
]


def parse_date(cell: str, zone: tzinfo, order: Callable[[str], str]) -> When | Refusal | None:
    """`order` is asked about a value like 03/04/2024. A timestamp with an offset is moved into `zone`."""
    text, clock = _split(cell)
    if is_nothing(text):
        return None
    try:
        if either := _EITHER_ORDER.fullmatch(text):
            when = When(_in_order(either, order(cell)))
        else:
            when = _self_evident(text)
        if clock and (clock["utc"] or clock["sign"]) and not when.grain:
            when = When(_instant(when.day, clock).astimezone(zone).date())
    except (ValueError, KeyError, OverflowError):
        return NOT_A_DATE
    return when if when.day.year >= _FIRST_YEAR else NOT_A_DATE


def date_signs(cell: str) -> list[str]:
    """What one cell shows about the order of day and month in its column."""
    text, _ = _split(cell)
    if cell.startswith(TYPED) and (parts := re.fullmatch(r"\d{4}-(\d\d)-(\d\d)", text)):
        return ["firm cell"] if int(parts[2]) > 12 else ["swappable cell"] if parts[1] != parts[2] else []
    if not (either := _EITHER_ORDER.fullmatch(text)):
        return []
    signs = [order for order in ("day-first", "month-first") if _exists(either, order)]
    if len(signs) == 2:
        signs = [] if int(either[1]) == int(either[3]) else ["either"]
    if len(either[4]) == 2:
        could_lead = int(either[1]) > 12 and _exists(either, "year-first")
        signs += [f"starts {either[1]}", f"ends {either[4]}"] if could_lead else ["year last"]
    return signs


def swap_day_and_month(cell: str) -> str:
    """A date cell that Excel read the wrong way round, as text that reads the right way."""
    return re.sub(rf"^{TYPED}(\d{{4}})-(\d\d)-(\d\d)", r"\1-\3-\2", cell)


def _split(cell: str) -> tuple[str, re.Match[str] | None]:
    text = _WEEKDAY.sub("", " ".join(unmarked(simple(cell)).lower().split())[:80])
    clock = _TIME.search(text)
    return (text[: clock.start()] or text, clock) if clock else (text, None)


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 70 else 1900)


def _in_order(found: re.Match[str], order: str) -> date:
    first, _, second, last = found.groups()
    if order == "year-first" and len(last) == 2:
        return date(_year(first), int(second), int(last))
    day, month = {"day-first": (first, second), "month-first": (second, first)}[order]
    return date(_year(last), int(month), int(day))


def _exists(found: re.Match[str], order: str) -> bool:
    try:
        _in_order(found, order)
    except ValueError:
        return False
    return True


def _self_evident(text: str) -> When:
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text, re.ASCII) and int(text[:5]) in _EXCEL_DAYS:
        return When(date(1899, 12, 30) + timedelta(int(text[:5])))
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    parts = {name: value for name, value in found.groupdict().items() if value} if found else {}
    year = _year(parts["year"])
    if "quarter" in parts:
        return When(date(year, 3 * int(parts["quarter"]) - 2, 1), 3)
    month = _MONTHS[parts["name"]] if "name" in parts else parts.get("month", parts.get("padded"))
    if month is None:
        return When(date(year, 1, 1), 12)
    return When(date(year, int(month), int(parts.get("day", 1))), 0 if "day" in parts else 1)


def _instant(day: date, clock: re.Match[str]) -> datetime:
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "pm" else 0)
    offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    zone = timezone(-offset if clock["sign"] == "-" else offset)
    return datetime.combine(day, time(hour, int(clock["minute"])), zone)
