"""Whether a text says one of some phrases, and does not deny it."""

import re
from collections.abc import Sequence
from functools import cache

_GAP = r"(?:[ ,/#-]+(?!not\b|never\b|no [a-z])(?:no\. ?\d|[\w#]+)){0,4}?[ ,/#-]+"
_ENDING = r"(?:s|es|ed|d|ing)?"
_FILLERS = (
    "a|an|any|the|of|to|further|more|other|visible|unusual|abnormal|obvious|noticeable|strange|burning|oil|fuel|"
    "signs?|evidence|reports?|traces?|indications?|need|notice|detect|smell|see|find|observe|report"
)
# A denial reaches through a list: "no smoke, haze or fumes". "No 2 engine" is none.
_DENIED = re.compile(
    rf"(?:\b(?:no|nil|not|never|without|negative|free of|free from)|n't) +(?:(?:{_FILLERS}) +)*"
    r"(?:(?:[a-z]+, *)*[a-z]+(?: [a-z]+)?(?:,? n?or | ?/ ?|, (?=$)))*(?:any )?$"
)
_LISTED = re.compile(r",| n?or ")
_DENIED_AFTER = re.compile(
    r"(?: was| were|:| -)? +(?:none|nil|not (?:noted|detected|found|present|observed|required))\b"
)


def says(text: str, phrases: Sequence[str], ignore: Sequence[str] = ()) -> bool:
    """In any case. Spaces and hyphens may fall anywhere, since old systems break their lines inside words.

    `*` ends a word in any way, and `...` stands for up to four words. A phrase does not count
    where it runs into one of `ignore`.
    """
    text = " ".join(text.lower().split())
    for found in _pattern(tuple(phrases)).finditer(text):
        if not _denied(text, found) and not any(
            _spoils(each, found) for each in _pattern(tuple(ignore)).finditer(text)
        ):
            return True
    return False


def _spoils(other: re.Match[str], found: re.Match[str]) -> bool:
    overlaps = other.start() < found.end() and found.start() < other.end()
    return overlaps and (
        other.span() == found.span() or other.start() < found.start() or other.end() > found.end()
    )


def _denied(text: str, found: re.Match[str]) -> bool:
    before = _DENIED.search(text, max(0, found.start() - 80), found.start())
    if before and (not before[0].endswith(", ") or _LISTED.match(text, found.end())):
        return True
    return bool(_DENIED_AFTER.match(text, found.end()))


@cache
def _pattern(phrases: tuple[str, ...]) -> re.Pattern[str]:
    def part(words: str) -> str:
        letters = re.sub(r"[\s-]", "", words.lower())
        between = "[ -]?" * (len(letters) > 3)
        return between.join(r"\w*" if each == "*" else re.escape(each) for each in letters).replace(
            r"[ -]?\w*", r"\w*"
        )

    either = "|".join(_GAP.join(map(part, each.split("..."))) for each in phrases) or "(?!)"
    return re.compile(rf"(?<!\w)(?:{either}){_ENDING}(?!\w)")
