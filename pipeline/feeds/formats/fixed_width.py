"""Columns that are told apart by their place in the line: finding them, and cutting a line at them."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

Span = tuple[int, int]

_PHRASE, _WORD, _BLANKS = re.compile(r"\S+(?: \S+)*"), re.compile(r"\S+"), re.compile(" +")
_RULE = re.compile(r"[\s+]*[-=_*─═━]{3}[-=_*─═━+\s]*")
_MOST_CROSSING = 0.2  # the share of lines that may run through a gap


def phrases(line: str) -> list[re.Match[str]]:
    """The words that stand together, one blank apart."""
    return list(_PHRASE.finditer(line))


def is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line))


def gaps_of(header: Sequence[str], rule: str, rows: Sequence[str]) -> list[Span]:
    """The blank strips between columns. A rule that is drawn column by column shows them.

    Otherwise each lies between two titles, whichever way those and the values are aligned.
    """
    dashes = [each.span() for each in re.finditer(r"[^\s+]+", rule)]
    if len(dashes) > 1:
        return [(left[1], right[0]) for left, right in pairwise(dashes)]
    width = max(map(len, [*header, *rows]))
    used = _filled(rows, width)
    outline = "".join("x" if each else " " for each in _filled(header, width))
    gaps: list[Span] = []
    for left, right in pairwise(phrases(outline)):
        between = used[left.end() : right.start()]
        if (least := between.min()) <= _MOST_CROSSING * len(rows):
            clear = " " * left.end() + "".join("x" if each == least else " " for each in between)
            strips, start = [each.span() for each in _WORD.finditer(clear)], gaps[-1][1] if gaps else 0
            after_values = [each for each in strips if used[start : each[0]].max(initial=0) > least]
            gaps.append(_likeliest(after_values or strips, bool(used[slice(*right.span())].any())))
    tight = any(end - start == 1 for start, end in gaps)
    for title in phrases(outline):
        start = max((end for _, end in gaps if end <= title.start()), default=0)
        for at in (each.start() + title.start() for each in _BLANKS.finditer(title[0])):
            if not used[at] and _parts_values(rows, start, at, title.end(), tight):
                gaps.append((at, start := at + 1))
    return sorted(gaps)


def _parts_values(rows: Sequence[str], start: int, at: int, end: int, tight: bool) -> bool:
    """Whether one blank in a header lies between two titles. `Flight date` over `04 MAR 2025` is one.

    In a `tight` report, other columns are only one blank apart too.
    """
    both = [row for row in rows if row[start:at].strip() and row[at:end].strip()]
    return any(tight or "  " in row[at - 1 : at + 2] for row in both)


def _likeliest(strips: list[Span], values_under_next_title: bool) -> Span:
    """Values that stand between two titles belong to the one that has none beneath it."""
    return max(reversed(strips), key=lambda each: each[1] - each[0]) if values_under_next_title else strips[0]


def _filled(lines: Sequence[str], width: int) -> np.ndarray[tuple[int], np.dtype[np.int64]]:
    """By position, how many of the lines are not blank there."""
    counts = np.zeros(width, np.int64)
    for line in lines:
        counts[: len(line)] += np.frombuffer(line.encode("utf-32-le"), np.uint32) != ord(" ")
    return counts


def fits(line: str, gaps: Sequence[Span]) -> bool:
    return all(" " in line[start:end].ljust(end - start) for start, end in gaps)


def cut(line: str, gaps: Sequence[Span]) -> list[str]:
    """Never inside a word. What runs right through a gap stays whole, in the column where it begins."""
    cells, done = [""] * (len(gaps) + 1), 0
    column = 0
    for number, (start, end) in enumerate(gaps, 1):
        strip = line[start:end].ljust(end - start)
        if blanks := [each.span() for each in _BLANKS.finditer(strip)]:
            at = start + max(reversed(blanks), key=lambda each: each[1] - each[0])[0]
            cells[column], done, column = line[done:at].strip(), at, number
    cells[column] = line[done:].strip()
    return cells
