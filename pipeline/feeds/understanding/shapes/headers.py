"""Which rows of a sheet seem to be headers."""

import re
from collections.abc import Container, Sequence
from itertools import pairwise

from pipeline.feeds.formats.cells import folded, plain
from pipeline.feeds.layouts.roles import FIGURES, role_of
from pipeline.feeds.reshaping.block import Line, is_figure, is_period
from pipeline.feeds.reshaping.crosstabs import labels_across
from pipeline.feeds.reshaping.tables import Span, has_values, top_of_titles
from pipeline.feeds.values import looks
from pipeline.feeds.values.names import Names
from pipeline.feeds.values.titles import title_of

_HEADER_WITHIN, _MOST_LEVELS = 100, 3
_DATED = re.compile(r"\d[-/.]\w{1,9}[-/.]\d")


def likely_headers(
    lines: Sequence[Line], names: Names, known: int = 0, data: Container[int] = ()
) -> list[Span]:
    """`known` is a row that is one, and `data` are rows that are none."""
    starts = _header_rows(lines, names, known, data)
    tops = [_top_of_header(lines, at, before + 1, names) for before, at in pairwise([-1, *starts])]
    ends = [
        *(top_of_titles(lines, top, at + 1) for at, top in zip(starts, tops[1:], strict=False)),
        len(lines),
    ]
    spans = []
    for top, at, end in zip(tops, starts, ends, strict=False):
        end = next((n for n in range(at + 1, end) if lines[n].number in data), end)
        spans.append(Span(top, at, _bottom_of_header(lines, at, end, names)))
    return spans


def is_form(lines: Sequence[Line], names: Names) -> bool:
    """Titles run down the side: no row starts with a value, and they say when or whose, and what."""
    pairs = [line.texts for line in lines[:_HEADER_WITHIN] if len(line.texts) > 1]
    titles = [title for texts in pairs for title in texts[::2]]
    if len(pairs) < 2 or any(is_figure(each) or is_period(each) or names.is_tail(each) for each in titles):
        return False
    roles = {role_of(title_of(title))[0] for title in titles}
    placed = any(
        names.is_tail(value) or names.is_fleet(value) or is_period(value)
        for texts in pairs
        for title, value in zip(texts[::2], texts[1::2], strict=False)
        if role_of(title_of(title))[0] in ("tail", "fleet", "date", "month")
    )
    return placed and len(set(titles)) > 2 and bool(roles & {*FIGURES, "description", "ata"})


def _header_rows(lines: Sequence[Line], names: Names, known: int, data: Container[int]) -> list[int]:
    """Of rows that follow each other and could each be a header, the one with most titles."""
    strengths = [
        0 if line.number in data else _strength(line, names, first=at < _HEADER_WITHIN)
        for at, line in enumerate(lines)
    ]
    starts: list[int] = []
    for at, line in enumerate(lines):
        if not strengths[at] and line.number != known:
            continue
        follows = bool(starts) and not any(
            each.number in data or has_values(each, names) for each in lines[starts[-1] + 1 : at][:9]
        )
        if line.number == known and not _is_caption(line, names):
            starts = [*(starts[:-1] if follows else starts), at]
        elif strengths[at] and not follows and (not starts or strengths[at] >= len(line.texts) / 2):
            starts.append(at)
        elif follows and strengths[at] > strengths[starts[-1]] and lines[starts[-1]].number != known:
            starts[-1] = at
    return starts or _widest_row_of_words(lines, names)


def _is_caption(line: Line, names: Names) -> bool:
    """Labels with their values, as in `Registration: | SP-LWA | Model: | B737`."""
    labels, values = line.texts[::2], line.texts[1::2]
    named = any(names.is_tail(text) or is_period(text) for text in values)
    named = named and not any(title_of(text).known and role_of(title_of(text))[0] for text in values)
    return named and len(values) > 1 and all(title_of(text).known or text.endswith(":") for text in labels)


def _strength(line: Line, names: Names, first: bool) -> int:
    """How many of a row's cells are known titles, or labels across a crosstab. 0 for a row of data."""
    if not first and _DATED.search("\t".join(line.cells)):
        return 0
    if re.fullmatch("0?1", listed := line.cells[0].partition(": ")[2]) or looks.month_in(listed):
        return 0  # `Months: January, February`, cut at its commas
    if _is_caption(line, names):
        return 0
    across = labels_across(line.cells, names)
    others = [text for at, cell in enumerate(line.cells) if at not in across and (text := plain(cell))]
    if any(is_figure(text) or is_period(text) or names.is_tail(text) for text in others):
        return 0
    titles = [title for title in map(title_of, others) if title.meanings and title.unknown <= 1]
    stubs = (title_of(cell) for cell in line.cells[: min(across, default=0)])
    if len(across) == 1 and not any(
        own.known and role_of(own)[0] in ("tail", "fleet", "ata") for own in stubs
    ):
        return 0
    if not across and not any(title.known and role_of(title)[0] for title in titles):
        return 0
    strength = len(titles) + len(across)
    return (
        strength if strength > 1 and not any(text.endswith(":") for text in others[:1] * bool(across)) else 0
    )


def _widest_row_of_words(lines: Sequence[Line], names: Names) -> list[int]:
    worded = [
        (len(line.texts), -at)
        for at, (line, below) in enumerate(pairwise(lines[:_HEADER_WITHIN]))
        if len(line.texts) > 1 and not has_values(line, names) and has_values(below, names)
    ]
    return [-max(worded)[1]] if worded else []


def _top_of_header(lines: Sequence[Line], at: int, least: int, names: Names) -> int:
    """Rows of group titles above the header belong to it; a title of the whole table does not."""
    top = at
    while top > least and at - top < _MOST_LEVELS - 1 and lines[top - 1].number == lines[top].number - 1:
        upper, lower = lines[top - 1], lines[top]
        filled = [n for n, cell in enumerate(upper.cells) if plain(cell)]
        titles = [folded(cell) for cell in lower.cells]
        untitled = any(n >= len(titles) or not titles[n] for n in filled)
        repeated = len(set(filter(None, titles))) < len(lower.texts)
        labelled = bool(labels_across(lower.cells, names) or len(labels_across(upper.cells, names)) > 1)
        fragments = len(filled) > 1 and all(title_of(text).known for text in upper.texts)
        groups = all(
            title_of(text).meanings or is_period(text) or names.is_tail(text) or names.is_fleet(text)
            for text in upper.texts
        )
        starts = filled != [0] or not titles[0]
        if not starts or any(text.endswith(":") for text in upper.texts):
            break
        grouping = groups and (untitled or labelled or repeated)
        if not (fragments or grouping or (repeated and not is_figure(upper.texts[-1]))):
            break
        top -= 1
    return top


def _bottom_of_header(lines: Sequence[Line], at: int, end: int, names: Names) -> int:
    """Rows of units or of further titles below the header belong to it."""
    bottom = at
    while bottom + 1 < end and bottom - at < _MOST_LEVELS - 1:
        line = lines[bottom + 1]
        across = labels_across(line.cells, names)
        over = [folded(cell) for n, cell in enumerate(lines[bottom].cells) if n in across]
        if (
            len(across) > 1
            and len(set(filter(None, over))) == len(across) == len({*across.values()})
            and not labels_across(lines[bottom].cells, names)
        ):
            break  # each has a title of its own, so they are values, such as two dates
        own = [
            text
            for n, cell in enumerate(line.cells)
            if (n not in across or len(across) < 2) and (text := plain(cell))
        ]
        titles = [title_of(text) for text in own if folded(text)]
        heading = len(line.texts) == 1 and plain(line.cells[0])
        units = sum(title.known or bool(title.meanings) for title in titles) + len(across) * (len(across) > 1)
        if heading or has_values(line, names) or not units or 2 * units < len(titles):
            break
        # Names such as `Type 1` and `Operator 2` read as titles, but then no values ever follow.
        below = lines[bottom + 2 : min(at + _MOST_LEVELS + 3, end)] or [line]
        if line.cells == lines[at].cells or not (
            has_values(below[0], names)
            or len(across) > 1
            or (_strength(below[0], names, True) and any(has_values(each, names) for each in below))
        ):
            break
        bottom += 1
    return bottom
