"""What a single cell looks like, before anything is known about its column."""

import re
from datetime import UTC
from functools import lru_cache

from pipeline.feeds.formats.cells import is_nothing, plain, simple, without_point
from pipeline.feeds.values import words
from pipeline.feeds.values.dates import When, date_signs, parse_date
from pipeline.feeds.values.numbers import parse_duration

_REMEMBERED = 2**15
_LONGEST = 40
_REGISTRATION = re.compile(
    r"(?:[A-Z]{1,2}|[A-Z]\d|\d[A-Z])-(?:[A-Z]{3,4}|\d{4,5}[A-Z]?)|N[1-9]\d{0,4}[A-Z]{1,2}|N[1-9]\d{2,4}|(?:JA|HL)\d{2,4}[A-Z]{0,2}"
)
_TIME_OF_DAY = re.compile(
    r"(?:^|[ t])([01]?\d|2[0-4])(?:[:.h]([0-5]\d))(?::[0-5]\d(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|l|lt)?$"
)


@lru_cache(_REMEMBERED)
def figure_in(cell: str) -> float | None:
    """A number, or a length of time in hours. A point or comma that may be either is read as in English."""
    if len(cell) > _LONGEST:
        return None
    found = parse_duration(cell, "hours", "hours", lambda _: ".", lambda: False)
    return found if isinstance(found, float) else None


@lru_cache(_REMEMBERED)
def date_in(cell: str) -> When | None:
    """With the day first, where it could be either. A bare number is a date only if it is a year."""
    if len(cell) > _LONGEST or not any(map(str.isdigit, cell)):
        return None
    if figure_in(cell) is not None and not re.fullmatch(
        r"(?:19|20)\d\d(?:[01]\d[0-3]\d)?|[01]\d\.20\d\d", simple(cell)
    ):
        return None
    if re.fullmatch(r"Q\d{3}", simple(cell)):  # sooner a type of aircraft than a quarter
        return None
    found = (parse_date(cell, UTC, lambda _: order) for order in ("day-first", "month-first"))  # noqa: B023
    return next((when for when in found if isinstance(when, When)), None)


def month_must_be_first(cell: str) -> bool:
    return "month-first" in date_signs(cell)


@lru_cache(_REMEMBERED)
def any_date_in(cell: str, month_first: bool) -> When | None:
    """In a column that is known to hold dates."""
    when = parse_date(cell, UTC, lambda _: "month-first" if month_first else "day-first")
    return when if isinstance(when, When) else None


@lru_cache(_REMEMBERED)
def date_of_parts(parts: tuple[tuple[str, str], ...]) -> When | None:
    """From the names and cells of a year, quarter, month and day, as far as there are any."""
    texts = {name: without_point(text) for name, text in parts}
    finest = next(reversed(texts), "")
    if "quarter" in texts:
        texts["quarter"] = "" if "month" in texts else f"q{texts['quarter'].lstrip('qQ')}"
    when = any_date_in("-".join(filter(None, texts.values())), False) or any_date_in(
        texts.get(finest, ""), False
    )
    return when.widened({"year": 12, "quarter": 3, "month": 1}.get(finest, 0)) if when else None


def month_in(cell: str) -> int | None:
    """Of a month's name that stands alone."""
    return words.months().get(words.bare(cell)) if len(cell) < _LONGEST else None


def is_registration(cell: str) -> bool:
    return bool(_REGISTRATION.fullmatch(simple(cell)))


def is_empty(cell: str) -> bool:
    return not cell or (len(cell) < _LONGEST and is_nothing(plain(cell)))


def minute_of_day(cell: str) -> int | None:
    """Of 09:40, 0940, 9.40 or 9:40 pm, with or without a date in front."""
    text = simple(cell).lower()
    if digits := re.fullmatch(r"(\d{1,4}) ?[zl]?", text):
        text = f"{int(digits[1]) // 100}:{int(digits[1]) % 100:02d}"
    elif re.fullmatch(r"\d\d?[.,][0-5]\d?", text):
        text = text.replace(",", ".").ljust(text.replace(",", ".").index(".") + 3, "0")
    if not (found := _TIME_OF_DAY.search(text)):
        return None
    hour = int(found[1]) % 12 + 12 * (found[3] == "pm") if found[3] else int(found[1])
    return hour * 60 + int(found[2])


def is_total_label(cell: str) -> bool:
    """`Total`, `Summe Januar`, `Fleet total`; not a sentence that has such a word."""
    if cell.strip() in ("Σ", "∑"):
        return True
    tokens = re.findall(r"[^\W_]+", words.unaccented(cell)) if len(cell) < _LONGEST else []
    totals = words.listed("totals")
    if not 0 < len(tokens) <= 5:
        return False
    whole = "".join(tokens) in totals or "".join(tokens[:2]) in totals
    return whole or not (totals - {"all", "mean", "media"}).isdisjoint((tokens[0], tokens[-1]))


def is_balance_label(cell: str) -> bool:
    """`Brought forward`, also with words after or before it, as in `Total brought forward from 2024`."""
    tokens = re.findall(r"[^\W\d_]+", words.unaccented(cell)) if len(cell) < 2 * _LONGEST else []
    phrases = ("".join(tokens[start : start + size]) for start in (0, 1) for size in (1, 2, 3))
    return len(tokens) <= 6 and not words.listed("balances").isdisjoint(phrases)


def is_ditto(cell: str) -> bool:
    text = plain(cell) if len(cell) < _LONGEST else ""
    if re.fullmatch(r"[-–— ]*(?:[\"“”„″〃»^↑]{1,2}|'{2}|,,|//|\|\|)[-–— ]*", text):
        return True
    return words.bare(text) in words.listed("dittos") and not (text.isupper() and len(text) < 3)
