"""What a page says, line by line, and how that differs between two of its versions."""

import html
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest

from pipeline.text import listing

_UNREAD = re.compile(r"<(style|script|svg|nav)\b.*?</\1>", re.DOTALL)
_LINE_ENDS = re.compile(r"</?(?:p|li|tr|h\d|div|br|summary|caption|figcaption|section|header|footer)\b[^>]*>")
_CELLS, _TAGS = re.compile(r"<t[dh]\b[^>]*>"), re.compile(r"<[^>]*>")
_LETTERS = 240


def lines_of(page: str) -> list[str]:
    blocks = _LINE_ENDS.split(_CELLS.sub(" ", _UNREAD.sub("", page)))
    return [line for block in blocks if (line := " ".join(html.unescape(_TAGS.sub("", block)).split()))]


def differences(before: Mapping[str, Sequence[str]], after: Mapping[str, Sequence[str]]) -> list[str]:
    """Between the lines of each audience's report: what is new, then what is gone. The order is no matter."""
    told = [f"There is a report for {name} now." for name in after if name not in before]
    told += [f"There is no report for {name} any more." for name in before if name not in after]
    for word, one, other in (("New", after, before), ("Gone", before, after)):
        readers: dict[str, list[str]] = {}
        for name in sorted(one.keys() & other.keys()):
            for line in Counter(one[name]) - Counter(other[name]):
                readers.setdefault(line, []).append(name)
        for line in sorted(readers, key=lambda each: -len(readers[each])):
            told.append(f"{word} for {listing(readers[line])}: “{_short(line)}”")
    return told


def replacements(before: Sequence[str], after: Sequence[str]) -> list[str]:
    """Each line that differs, beside the one that stood in its place."""
    told = []
    for step, *ends in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        pairs = zip_longest(before[ends[0] : ends[1]], after[ends[2] : ends[3]], fillvalue="")
        for old, new in pairs if step != "equal" else ():
            told.append(f"Now: {_short(old) or '–'}\nThen: {_short(new) or '–'}")
    return told


def _short(line: str) -> str:
    return line[:_LETTERS] + "…" * (len(line) > _LETTERS)
