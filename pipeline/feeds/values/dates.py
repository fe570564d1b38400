"""Days, timestamps and whole periods as people write them."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple

from pipeline.feeds.formats.cells import TYPED, Refusal, is_nothing, simple, unmarked
from pipeline.feeds.values import words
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
_NOT_A_DAY_OF_YEAR = Refusal("not a date", "The column holds a year and its day. Write this one like 25047.")
_FIRST_YEAR = 1930  # earlier dates are placeholders, such as Excel's day zero
_EXCEL_DAYS = range(30_000, 60_000)  # 1982 to 2064, as a date cell shows once it has lost its format


_TIME = re.compile(
    r"(?:t|,? |:(?=\d\d:\d\d:))(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(?::[0-6]\d(?:[.,]\d+)?)? ?"
    r"(?P<half>[ap]m)? ?(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>[012]?\d):?(?P<minutes>[0-5]\d)?)?$",
    re.ASCII,
)
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)  # most dates, for which no rule is needed
_FILLER = re.compile(r" del?(?= )|(?<=\d{4}) ?r\.?$")  # 6 de enero de 2025; 06.01.2025 r.
_BETWEEN_TIMES = re.compile(r"(?<![+\d:])(\d\d?:\d\d) (?:-|to) (\d)")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_EITHER_ORDER = re.compile(r"(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?", re.ASCII)
_GAP = r"[-/., ]*"
_NAME = r"(?P<name>[a-z]{3,12})"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_YEAR, _ANY_YEAR = r"(?P<year>\d{4})", r"'?(?P<year>\d{4}|\d\d)"
ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_WITH_ROMAN_MONTH = re.compile(r"(?:(\d{1,2})[-/. ]+)?([ivx]{1,4})[-/. ]+((?:19|20)\d\d)(?: ?r\.?)?")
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


def parse_date(
    cell: str, zone: tzinfo, order: Callable[[str], str], as_written: Callable[[], bool] = lambda: False
) -> When | Refusal | None:
    """`order` is asked about a value like 03/04/2024. A timestamp with an offset is moved into `zone`.

    Where that changes the day, `as_written` is asked whether the column holds no real timestamps.
    """
    text, clock = _split(cell)
    if is_nothing(text):
        return None
    try:
        if either := _EITHER_ORDER.fullmatch(text):
            when = When(_in_order(either, order(cell)))
        else:
            when = _self_evident(text)
        if clock and (clock["utc"] or clock["sign"]) and not when.grain and _zone_sign(clock) != "range":
            moved = When(_instant(when.day, clock).astimezone(zone).date())
            when = moved if moved == when or _zone_sign(clock) == "instant" or not as_written() else when
    except (ValueError, KeyError, OverflowError):
        return NOT_A_DATE
    return when if when.day.year >= _FIRST_YEAR else NOT_A_DATE


def parse_day_of_year(cell: str, latest_year: int | None) -> When | Refusal | None:
    """25047 and 2025047 are 16 February 2025. So is 5047, if 2025 is the latest year ending in 5."""
    text = re.sub(r"[-/. ]", "", simple(cell))
    if is_nothing(simple(cell)):
        return None
    if not re.fullmatch(r"\d{7}|\d{1,5}", text, re.ASCII) or (len(text) < 5 and not latest_year):
        return _NOT_A_DAY_OF_YEAR
    digits, day = text[:-3], int(text[-3:])
    year = _year(digits) if len(digits) > 1 else latest_year or 0
    year -= (year - int(digits)) % 10 if len(digits) == 1 else 0
    if not (_FIRST_YEAR <= year < 9000 and 1 <= day <= date(year, 12, 31).timetuple().tm_yday):
        return _NOT_A_DAY_OF_YEAR
    return When(date(year, 1, 1) + timedelta(day - 1))


def column_signs(cell: str) -> list[str]:
    """All that one cell shows about a column of dates."""
    _, clock = _split(cell)
    return [*date_signs(cell), *([_zone_sign(clock)] if clock and (clock["utc"] or clock["sign"]) else ())]


def _zone_sign(clock: re.Match[str]) -> str:
    """Whether what follows a time is its zone. In `12:30-14:45` it is the end of a range."""
    start, end = (
        int(clock[h] or 0) * 60 + int(clock[m] or 0) for h, m in (("hour", "minute"), ("hours", "minutes"))
    )
    if not start % 720 and not end and (clock["half"] == "am" or not (start or clock["half"])):
        return "midnight"
    if clock["sign"] != "-" or not re.fullmatch(r",? \d\d?:\d\d ?-\d\d?:\d\d", clock[0]):
        return "instant"
    if end > 12 * 60 or (end % 60 and end not in (150, 210, 570)):  # no zone lies there
        return "range"
    return "range or zone" if end > start else "zone or overnight"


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
    if _ISO_DAY.fullmatch(cell):
        return cell, None
    text = _WEEKDAY.sub("", " ".join(words.unaccented(unmarked(simple(cell[:200]))).split())[:80])
    text = _BETWEEN_TIMES.sub(r"\1-\2", _FILLER.sub("", text))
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
    if _ISO_DAY.fullmatch(text):
        return When(date.fromisoformat(text))
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text, re.ASCII) and int(text[:5]) in _EXCEL_DAYS:
        return When(date(1899, 12, 30) + timedelta(int(text[:5])))
    if (roman := _WITH_ROMAN_MONTH.fullmatch(text)) and roman[2] in ROMAN_MONTHS:
        first = date(int(roman[3]), ROMAN_MONTHS.index(roman[2]) + 1, int(roman[1] or 1))
        return When(first, 0 if roman[1] else 1)
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    parts = {name: value for name, value in found.groupdict().items() if value} if found else {}
    year = _year(parts["year"])
    if "quarter" in parts:
        return When(date(year, 3 * int(parts["quarter"]) - 2, 1), 3)
    month = words.months()[parts["name"]] if "name" in parts else parts.get("month", parts.get("padded"))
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
