"""Finding the tables on a sheet, stacked or side by side, and the rows of each one's header."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from pipeline.feeds.formats.cells import folded, plain
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.layouts.profile import Names
from pipeline.feeds.layouts.roles import role_of
from pipeline.feeds.reshaping.block import Block, Line, is_figure, is_period
from pipeline.feeds.reshaping.crosstabs import labels_across
from pipeline.feeds.reshaping.levels import levels_of
from pipeline.feeds.values import looks
from pipeline.feeds.values.titles import title_of

_HEADER_WITHIN, _MOST_LEVELS = 100, 3
_DATED = re.compile(r"\d[-/.]\w{1,9}[-/.]\d")
_KEYS = ("date", "tail", "month", "day")


def blocks_in(sheet: Sheet, lines: Sequence[Line], names: Names, first_header: int = 0) -> list[Block]:
    """`first_header` is a row that is known to be one."""
    return list(_blocks(sheet, list(lines), names, first_header, sheet.marks.left, ()))


def _blocks(
    sheet: Sheet, lines: list[Line], names: Names, known: int, left: int, shared: Sequence[Line]
) -> Iterator[Block]:
    starts = _header_rows(lines, names, known)
    cut = next(((n, cut) for n, at in enumerate(starts) if (cut := _side_by_side(lines[at:]))), None)
    if cut and not cut[0]:
        one, other = (_columns_of(lines, span) for span in (slice(cut[1]), slice(cut[1], None)))
        titles = [line for line in one if line.number < lines[starts[0]].number]
        found = [
            *_blocks(sheet, one, names, 0, left, shared),
            *_blocks(sheet, other, names, 0, left + cut[1], [*shared, *titles]),
        ]
        yield from (replace(block, reshaped=True) for block in found)
        return
    tops = [_top_of_header(lines, at, before + 1, names) for before, at in pairwise([-1, *starts])]
    edges = [
        0,
        *(_top_of_titles(lines, top, at + 1) for at, top in zip(starts, tops[1:], strict=False)),
        len(lines),
    ]
    for n, (at, top) in enumerate(zip(starts, tops, strict=True)):
        inherited = [*shared, *(lines[: tops[0]] if n else ())]
        if cut and n == cut[0]:
            yield from _blocks(sheet, lines[edges[n] :], names, 0, left, inherited)
            return
        bottom = _bottom_of_header(lines, at, edges[n + 1], names)
        levels = levels_of([line.cells for line in lines[top : bottom + 1]], bool(sheet.separators[0]), names)
        body = [_fitted(line, len(levels)) for line in lines[bottom + 1 : edges[n + 1]]]
        above = [*inherited, *lines[edges[n] : top]]
        notes = [f"Rows {lines[top].number} to {lines[bottom].number} were read as one header."] * (
            bottom > top
        )
        yield Block(
            sheet, names, lines[at].number, levels, body, above, left, reshaped=bottom > top, notes=notes
        )


def _header_rows(lines: Sequence[Line], names: Names, known: int) -> list[int]:
    """Of rows that follow each other and could each be a header, the one with most titles."""
    strengths = [_strength(line, names, first=at < _HEADER_WITHIN) for at, line in enumerate(lines)]
    starts: list[int] = []
    for at, line in enumerate(lines):
        if not strengths[at] and line.number != known:
            continue
        follows = bool(starts) and not any(
            _has_values(each, names) for each in lines[starts[-1] + 1 : at][:9]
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
    if len(across) == 1 and not any(role_of(title)[0] in ("tail", "fleet", "ata") for title in titles):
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
        if len(line.texts) > 1 and not _has_values(line, names) and _has_values(below, names)
    ]
    return [-max(worded)[1]] if worded else []


def _has_values(line: Line, names: Names) -> bool:
    across = labels_across(line.cells, names)
    cells = (cell for at, cell in enumerate(line.cells) if cell and (at not in across or len(across) < 2))
    return len(line.texts) > 1 and any(is_figure(c) or is_period(c) or names.is_tail(c) for c in cells)


def _side_by_side(lines: Sequence[Line]) -> int:
    """The column at which a second table starts beside the one whose header is the first line, or 0."""
    titles = [folded(cell) for cell in lines[0].cells]
    roles = [role_of(title_of(cell))[0] for cell in lines[0].cells]
    first = next((at for at, title in enumerate(titles) if title), 0)
    for cut in range(first + 2, len(titles) - 1):
        if not titles[cut] or not set(roles[:cut]) & set(roles[cut:]) & set(_KEYS):
            continue
        repeats = titles[first:cut] == titles[cut : 2 * cut - first]
        apart = not titles[cut - 1] and not any(
            plain(c) for line in lines[:6] for c in line.cells[cut - 1 : cut]
        )
        if repeats or (apart and sum(map(bool, titles[cut:])) > 1 < sum(map(bool, titles[:cut]))):
            return cut
    return 0


def _columns_of(lines: Sequence[Line], span: slice) -> list[Line]:
    cut = (Line(line.number, line.cells[span]) for line in lines)
    return [line for line in cut if line.texts]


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
        own = [
            text
            for n, cell in enumerate(line.cells)
            if (n not in across or len(across) < 2) and (text := plain(cell))
        ]
        titles = [title_of(text) for text in own if folded(text)]
        heading = len(line.texts) == 1 and plain(line.cells[0])
        units = sum(title.known or bool(title.meanings) for title in titles) + len(across) * (len(across) > 1)
        if heading or _has_values(line, names) or not units or 2 * units < len(titles):
            break
        # Names such as `Type 1` and `Operator 2` read as titles, but then no values ever follow.
        below = lines[bottom + 2 : min(at + _MOST_LEVELS + 3, end)] or [line]
        if line.cells == lines[at].cells or not (
            _has_values(below[0], names)
            or len(across) > 1
            or (_strength(below[0], names, True) and any(_has_values(each, names) for each in below))
        ):
            break
        bottom += 1
    return bottom


def _top_of_titles(lines: Sequence[Line], top: int, least: int) -> int:
    """Where the titles above a later header begin."""
    while top > least and _is_title(lines[top - 1]):
        top -= 1
    return top


def _is_title(line: Line) -> bool:
    texts = line.texts
    if len(texts) == 1:
        return not is_figure(texts[0]) or is_period(texts[0])
    labels = texts[::2]
    return (
        len(texts) <= 6
        and all(title_of(text).known and not looks.is_total_label(text) for text in labels)
        and not (any(is_figure(text) and not is_period(text) for text in texts[1:2]))
    )


def _fitted(line: Line, width: int) -> Line:
    if len(line.cells) == width:
        return line
    extra = line.cells[width:]
    return Line(line.number, (line.cells + [""] * width)[:width], extra if any(map(str.strip, extra)) else ())
