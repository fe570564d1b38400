"""A log of delays: which of its rows are technical delays or cancellations.

The other rows are kept with their cause and no kind, so they count in no rate.
"""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from pipeline.feeds.formats.cells import Refusal, folded, is_nothing, plain, simple
from pipeline.feeds.values.titles import title_of
from pipeline.feeds.values.words import meanings
from pipeline.settings.reports import Programme

_DURATION = re.compile(
    r"(?<![\d:])(\d\d?):?(\d\d)(?<=\d{4}|.:\d\d)(?![\d:])|\((\d{1,3})\)|(\d{1,3}) ?mins?\b", re.I
)
_NUMBERED = re.compile(r"(?<![\d.])(\d\d?)(?:\d|[A-Z]{1,2}\d?|\.\d{1,2})?(?![\w])")
_LETTERED = re.compile(r"[A-Z]{2}(?:[/,;+ ]+[A-Z]{2})*(?= ?[-–:]| *$|[/ ])")
_NEGATED = re.compile(r"\s*(?:non|not?|nicht|nie)\b", re.I)
_TURNS = ("diversion", "turn_back", "ground_return", "rejected_take_off")
_UNSHARED = Refusal("minutes of each code not known", "Give each code its own, as in 41/93/0020/0015.")
_UNTIMED = Refusal("no minutes", "Give the length of the delay, or mark the flight as cancelled.")


class Interruption(NamedTuple):
    kind: str  # empty where it is not charged
    minutes: float | None
    cause: str | None


def codes_in(cell: str) -> tuple[list[str], list[float]]:
    """The IATA codes in a cell, without their suffixes, and any minutes that stand with them."""
    text = re.sub(r"^DLA?(?=\d)", "", simple(cell).upper())
    minutes = [
        60.0 * int(hours or 0) + int(rest or bracketed or worded)
        for hours, rest, bracketed, worded in _DURATION.findall(text)
    ]
    text = _DURATION.sub("", text)
    if numbered := _NUMBERED.findall(text if re.match(r"\W*\d", text) else ""):
        return [code.zfill(2) for code in numbered], minutes
    lettered = _LETTERED.match(text)
    return re.findall("[A-Z]{2}", lettered[0]) if lettered else [], minutes


def says_technical(cell: str) -> bool:
    """Of a cause in words."""
    return title_of(cell).has("technical", "failure") and not _NEGATED.match(cell)


def says_cancelled(cell: str) -> bool:
    """Of a status or a remark; unlike one on a crew that came from a cancelled flight."""
    start = " ".join(cell.split()[:2])
    return title_of(start).has("cancellation") and not _NEGATED.match(start)


def turned_to(cell: str) -> str:
    """The kind of event, if the cell says that the flight was diverted or turned back."""
    kind = _outcomes().get(folded(cell), "")
    return kind.removeprefix("delay;")


@cache
def _outcomes() -> dict[str, str]:
    return {word: kind for word, kind in meanings("kind").items() if kind.endswith(_TURNS)}


def minutes_late(actual: float | None, planned: float | None) -> float | None:
    """Of two minutes of the day. Up to an hour before the plan is early, and not a day late."""
    return None if actual is None or planned is None else max((actual - planned + 60) % (24 * 60) - 60, 0)


def interruption_of(
    causes: Sequence[str],
    lengths: Sequence[float | None],
    technical: bool | None,
    cancelled: bool,
    programme: Programme,
    turned: str = "",
) -> Interruption | Refusal:
    """`causes` and `lengths` are a row's cells for each; `technical` is what the row says, if anything.

    A flight that `turned` counts as that kind, unless its cause is another, and if late as a delay too.
    """
    found = _interruption(causes, lengths, technical, cancelled, programme)
    if not turned or found == _UNSHARED:
        return found
    charged = _interruption(causes, [], technical, True, programme)
    assert isinstance(charged, Interruption)
    if not charged.kind and (charged.cause or technical is not None):
        return found
    if isinstance(found, Refusal) or (found.kind == "delay" and found.minutes is None):
        return Interruption(turned, None, charged.cause)
    return found._replace(kind=";".join(sorted({found.kind, turned} - {""})))


def _interruption(
    causes: Sequence[str],
    lengths: Sequence[float | None],
    technical: bool | None,
    cancelled: bool,
    programme: Programme,
) -> Interruption | Refusal:
    known = [length for length in lengths if length is not None]
    cause = "/".join(plain(cell) for cell in causes if not is_nothing(plain(cell))) or None
    paired = len(causes) == len(lengths)
    shares = [
        share
        for at, cell in enumerate(causes)
        for share in _shares(cell, lengths[at] if paired else None, programme)
    ]
    whole = sum(known) if known else sum(filter(None, (minutes for _, minutes in shares))) or None
    if not paired and len(known) == len(shares):
        shares = [(charged, minutes) for (charged, _), minutes in zip(shares, known, strict=True)]
    own = [minutes for charged, minutes in shares if charged]
    if not (bool(own) if technical is None else technical):
        return Interruption("", whole, cause)
    if cancelled:
        return Interruption("cancellation", None, cause)
    minutes = whole
    if own and None not in own:
        minutes = sum(filter(None, own))
    elif own and len(own) < len(shares) and (whole or 0) > programme.delay_minutes:
        return _UNSHARED
    if minutes is None:
        return _UNTIMED if lengths else Interruption("delay", None, cause)
    return Interruption("delay" if minutes > programme.delay_minutes else "", minutes, cause)


def _shares(cell: str, length: float | None, programme: Programme) -> list[tuple[bool, float | None]]:
    """For each cause in the cell: whether it is technical, and its minutes."""
    codes, minutes = codes_in(cell)
    if not codes:
        return [] if is_nothing(plain(cell)) else [(says_technical(cell), length)]
    own: list[float | None] = list(minutes) if len(minutes) == len(codes) else [None] * len(codes)
    if len(codes) == 1 and not minutes:
        own = [length]
    return [(programme.is_technical(code, cell), each) for code, each in zip(codes, own, strict=True)]
