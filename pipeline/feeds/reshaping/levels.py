"""A header of several rows, as the titles that stand over each column."""

from collections.abc import Sequence
from itertools import pairwise

from pipeline.feeds.formats.cells import plain
from pipeline.feeds.layouts.roles import role_of
from pipeline.feeds.reshaping.crosstabs import labels_across
from pipeline.feeds.values.names import Names
from pipeline.feeds.values.titles import title_of

_SAY_NOTHING = {"description", "value", "remarks"}  # as the title of a group


def levels_of(rows: Sequence[Sequence[str]], is_text: bool, names: Names) -> list[list[str]]:
    """For each column, its titles from the top down."""
    grid = _spread(rows)
    for upper, lower in pairwise(grid):
        _drop_empty_words(upper, lower, names)
    levels = [list(dict.fromkeys(filter(None, column))) for column in zip(*grid, strict=True)]
    while is_text and levels and not levels[-1]:  # in text, a cell under no title may be a shifted one
        levels.pop()
    return levels


def _drop_empty_words(upper: list[str], lower: list[str], names: Names) -> None:
    """`Details` over several titles that speak for themselves would only blur them."""
    labels, own_labels = labels_across(lower, names), labels_across(upper, names)
    for group in {
        text for text in upper if upper.count(text) > 1 and title_of(text).meanings <= _SAY_NOTHING
    }:
        for at in (at for at, text in enumerate(upper) if text == group and at not in own_labels):
            clear = at in labels or role_of(title_of(lower[at]))[0]
            if clear and lower.count(lower[at]) == 1 and any(map(str.isalpha, group)):
                upper[at] = ""


def _spread(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """A group's title stands over its first column, and holds up to the next one."""
    width = max(map(len, rows))
    grid = [[plain(cell) for cell in row] + [""] * (width - len(row)) for row in rows]
    for depth, row in enumerate(grid[:-1]):
        start, spans = -1, []
        for at in range(width):
            if row[at]:
                spans += [at - start] * (start >= 0 and at - start > 1)
                start = at
                continue
            under = start >= 0 and all(
                any(lower[n] for lower in grid[depth + 1 :]) for n in range(start, at + 1)
            )
            parted = any(upper[at] != upper[at - 1] for upper in grid[:depth])
            last = (
                not any(row[at:])
                and len(set(spans)) == 1
                and at - start >= spans[0]
                and not row[start].isdigit()
            )
            if under and not parted and not last and row[at - 1]:
                row[at] = row[start]
    return grid
