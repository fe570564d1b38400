"""What the cells of a list of deferred defects say."""

import re

from pipeline.feeds.formats.cells import Refusal, is_nothing, simple
from pipeline.feeds.values.words import bare, listed, meanings, unaccented

LETTERS = ("A", "B", "C", "D")

_LETTER = re.compile(
    r"(?:(?:mel|[ck]at[a-z]*)\W*)*\b([a-d])(?:\W+\d+ ?[a-z ]*\W*)?|(?:mel|cat)([a-d])", re.ASCII
)
_OTHER_LIMIT = re.compile(r"\d ?(?:f[hc]|h|hrs?|hours?|cyc\w*|flights?|flts?|landings?|days?)\b|check")


def parse_category(cell: str) -> str | Refusal | None:
    """A letter of the MEL, as in `C`, `Cat C` or `C (10 days)`; or CDL, NEF or other."""
    if is_nothing(simple(cell)):
        return None
    if found := _LETTER.fullmatch(unaccented(simple(cell))):
        return (found[1] or found[2]).upper()
    advice = "Write A, B, C or D; or CDL, NEF or other for an item outside the MEL."
    return meanings("category").get(bare(cell)) or Refusal("unknown category", advice)


def parse_closed(cell: str) -> bool | Refusal | None:
    """True for an item that is said to be closed. Under the title `Closed`, a yes says so too."""
    word = bare(cell)
    state = "closed" if word in listed("yes") else meanings("state").get(word)
    if state or word in listed("no") or is_nothing(simple(cell)):
        return state == "closed" or None
    return Refusal("neither open nor closed", "Write open or closed.")


def says_open(cell: str) -> bool:
    """Unlike `extended` or `overdue`, which a closed item may go on saying."""
    return meanings("state").get(bare(cell)) == "unresolved"


def stands_for_no_date(field: str, cell: str) -> bool:
    """`Open` in place of the day of closing; `10 FC` or `next C-check` in place of the due date."""
    if field == "closed":
        return meanings("state").get(bare(cell), "closed") != "closed" or bare(cell) in listed("no") - {"0"}
    return bool(_OTHER_LIMIT.search(simple(cell).casefold())) and not re.search(r"\d[-./]\w+[-./]\d", cell)
