"""Arguments as people give them, read in the same way for every front end."""

import getpass
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, datetime
from numbers import Integral
from typing import TypeVar

from pipeline.errors import InputError, UsageError, suggest
from pipeline.periods import MONTHS_IN, Every, Period
from pipeline.text import readable

PeriodLike = Period | str
DayLike = date | str
Words = Sequence[str] | str

_Choice = TypeVar("_Choice", bound=str)
_LARGEST_NUMBER = 2**31 - 1
_LONGEST_TEXT, _LONGEST_NAME = 10_000, 200


def period_of(given: PeriodLike) -> Period:
    try:
        return given if isinstance(given, Period) else Period.parse(str(given))
    except InputError as error:
        raise UsageError(str(error)) from None


def period_if_any(given: PeriodLike | None) -> Period | None:
    return period_of(given) if given else None


def day_of(given: DayLike) -> date:
    if isinstance(given, date):
        return given.date() if isinstance(given, datetime) else given
    with suppress(ValueError):
        if found := re.fullmatch(r"((?:19|20)\d\d)-(\d\d?)-(\d\d?)", str(given).strip()):
            return date(*map(int, found.groups()))
    raise UsageError(f"'{given}' is not a date. Write it as 2025-07-31.")


def choice_of(given: str, choices: Collection[_Choice]) -> _Choice:
    for choice in choices:
        if choice == str(given).strip().lower():
            return choice
    raise UsageError(f"'{given}' is no choice here. {suggest(str(given), choices)}")


def every_of(chosen: str | None, default: Every) -> Every:
    return choice_of(chosen, MONTHS_IN) if chosen else default


def basis_of(given: str | None) -> str | None:
    return choice_of(given, ("hours", "cycles")) if given else None


def words_of(given: Words | None) -> list[str]:
    """From a list, from text with commas, or from a list of such texts."""
    texts = [given] if isinstance(given, str) else given or ()
    return [word.strip().lower() for text in texts for word in text.split(",") if word.strip()]


def number_of(given: int, what: str, largest: int = _LARGEST_NUMBER) -> int:
    """The number of a load, an entry or the like."""
    if not isinstance(given, Integral) or not 1 <= int(given) <= largest:
        raise UsageError(f"{given!r} is not the number of {what}. Give a whole number from 1 on.")
    return int(given)


def text_of(given: str, what: str, longest: int = _LONGEST_TEXT) -> str:
    """What a person wrote, as it can be stored. `what` begins a sentence."""
    text = readable(str(given)).replace("\r\n", "\n").strip()
    if not text:
        raise InputError(f"{what} is empty. Write a few words.")
    if len(text) > longest:
        raise InputError(f"{what} may have {longest:,} characters; this has {len(text):,}. Shorten it.")
    return text


def author_of(by: str | None) -> str:
    """By default, the login name."""
    try:
        return " ".join(
            text_of(getpass.getuser() if by is None else by, "The name after --by", _LONGEST_NAME).split()
        )
    except (ImportError, KeyError, OSError):
        raise InputError("Your login name is not known here. Say who you are with --by NAME.") from None
