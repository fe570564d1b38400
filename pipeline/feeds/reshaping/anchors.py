"""Finding a layout's header rows by their titles, so that added rows, months and sheets do no harm."""

import re
from collections.abc import Sequence
from functools import lru_cache

from pipeline.feeds.formats.cells import folded, plain
from pipeline.feeds.layouts.shape import Shape
from pipeline.feeds.reshaping.block import Line, is_figure
from pipeline.feeds.reshaping.crosstabs import labels_across
from pipeline.feeds.reshaping.tables import Span, has_values
from pipeline.feeds.values.names import Names

_ENOUGH = 2 / 3  # of the titles; the others may have been renamed


def anchor_of(line: Line, names: Names) -> list[str]:
    """The titles of a header row that next month's will have too."""
    across = labels_across(line.cells, names)
    titles = (plain(cell) for at, cell in enumerate(line.cells) if at not in across)
    return list(dict.fromkeys(filter(_stem, titles)))


@lru_cache(2**14)
def _stem(title: str) -> str:
    """Without a year, as in `Total 2025`."""
    return re.sub(r"\d{4}|^\d+$", "", folded(title))


def stems(titles: Sequence[str]) -> frozenset[str]:
    return frozenset(filter(None, map(_stem, titles)))


def likeness(line: Line, shape: Shape, names: Names) -> float:
    """1 if the row has the shape's titles and no others, and 0 if it is not its header."""
    wanted = stems(shape.header)
    if not wanted and shape.header_row is not None:
        return float(line.number == shape.header_row)
    shared = len(wanted & stems(line.cells))
    if shared < _ENOUGH * len(wanted):
        return 0
    if len(wanted) < 2 and line.number != shape.header_row and not _runs_across(line, shape, names):
        return 0
    return (shared + 1) / (len(wanted | stems(anchor_of(line, names))) + 1)


def _runs_across(line: Line, shape: Shape, names: Names) -> bool:
    """One title alone may stand anywhere. In a header, labels follow it."""
    labels = labels_across(line.cells, names)
    if len(labels) + len(shape.header) < 2 or any(
        is_figure(cell) for at, cell in enumerate(line.cells) if at not in labels
    ):
        return False
    return not shape.unpivot or next(iter(labels.values()))[0] in (*shape.unpivot.across, "number")


def header_rows(lines: Sequence[Line], shapes: Sequence[Shape], names: Names) -> list[Span]:
    spans: list[tuple[Span, float]] = []
    for at, line in enumerate(lines):
        score, shape = max(((likeness(line, each, names), each) for each in shapes), key=lambda e: e[0])
        if not score:
            continue
        span = _span(lines, at, shape, names)
        if spans and span.top <= spans[-1][0].bottom:  # two rows of one header
            spans[-1] = max(spans[-1], (span, score), key=lambda each: each[1])
        else:
            spans.append((span, score))
    return [span for span, _ in spans]


def _span(lines: Sequence[Line], at: int, shape: Shape, names: Names) -> Span:
    """A header that is repeated on a later page may have fewer rows. A row of data is never part of it."""
    top = bottom = at
    while top > max(0, at - shape.rows_above) and lines[top - 1].number == lines[top].number - 1:
        top -= 1
    while bottom < min(len(lines) - 1, at + shape.rows_below) and not has_values(lines[bottom + 1], names):
        bottom += 1
    return Span(top, at, bottom)
