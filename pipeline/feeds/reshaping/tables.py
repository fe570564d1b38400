"""Cutting a sheet into its tables, stacked or side by side, once their headers are known."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from pipeline.feeds.formats.cells import folded, plain
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.layouts.roles import role_of
from pipeline.feeds.reshaping.block import Block, Line, is_figure, is_period
from pipeline.feeds.reshaping.crosstabs import labels_across
from pipeline.feeds.reshaping.levels import levels_of
from pipeline.feeds.values import looks
from pipeline.feeds.values.names import Names
from pipeline.feeds.values.titles import title_of

_KEYS = ("date", "tail", "month", "day")


class Span(NamedTuple):
    """The places of a header's rows among some lines: its first, its main one and its last."""

    top: int
    at: int
    bottom: int


Finder = Callable[[Sequence[Line]], list[Span]]


def cut(sheet: Sheet, lines: Sequence[Line], names: Names, find: Finder, side_by_side: bool) -> list[Block]:
    def blocks(lines: Sequence[Line], left: int, shared: Sequence[Line]) -> Iterator[Block]:
        spans = find(lines)
        starts = (top_of_titles(lines, span.top, before.at + 1) for before, span in pairwise(spans))
        edges = [0, *starts, len(lines)]
        for n, (top, at, bottom) in enumerate(spans):
            above = [*shared, *(lines[: spans[0].top] if n else ())]
            if side_by_side and (second := _second_table(lines[at:])):
                one, other = (
                    _columns_of(lines[edges[n] :], own) for own in (slice(second), slice(second, None))
                )
                titles = [line for line in one if line.number < lines[at].number]
                both = [*blocks(one, left, above), *blocks(other, left + second, [*above, *titles])]
                yield from (replace(block, reshaped=True, beside=True) for block in both)
                return
            head = lines[top : bottom + 1]
            levels = levels_of([line.cells for line in head], bool(sheet.separators[0]), names)
            body = [_fitted(line, len(levels)) for line in lines[bottom + 1 : edges[n + 1]]]
            block = Block(sheet, names, head, lines[at], levels, body, [*above, *lines[edges[n] : top]], left)
            note = f"Rows {head[0].number} to {head[-1].number} were read as one header."
            yield block.changed(note) if bottom > top else block

    return list(blocks(lines, sheet.marks.left, ()))


def headless(sheet: Sheet, lines: Sequence[Line], names: Names) -> Block | None:
    """All the rows of a sheet, under no titles."""
    if (width := max((len(line.cells) for line in lines), default=0)) < 2:
        return None
    body = [_fitted(line, width) for line in lines]
    return Block(sheet, names, (), Line(0, []), [[] for _ in range(width)], body, left=sheet.marks.left)


def form_in(sheet: Sheet, lines: Sequence[Line], names: Names) -> Block | None:
    """Each title stands before its value. Where the first title comes again, the next form begins."""
    forms: list[tuple[int, dict[str, str]]] = []
    above = []
    for line in lines:
        cells = [cell for cell in line.cells if plain(cell)]
        if len(cells) == 1 and not plain(cells[0]).endswith(":"):
            above += [line] * (not forms)
            continue
        while cells:
            title = plain(cells.pop(0)).rstrip(": ")
            if not forms or title == next(iter(forms[0][1])):
                forms.append((line.number, {}))
            value = cells.pop(0) if cells and not plain(cells[0]).endswith(":") else ""
            forms[-1][1].setdefault(title, value)
    if not forms:
        return None
    titles = list(dict.fromkeys(title for _, form in forms for title in form))
    body = [Line(number, [form.get(title, "") for title in titles]) for number, form in forms]
    block = Block(sheet, names, (), Line(forms[0][0], titles), [[title] for title in titles], body, above)
    return block.changed("It was read as a form, with each title before its value.")


def has_values(line: Line, names: Names) -> bool:
    across = labels_across(line.cells, names)
    cells = (cell for at, cell in enumerate(line.cells) if cell and (at not in across or len(across) < 2))
    return len(line.texts) > 1 and any(is_figure(c) or is_period(c) or names.is_tail(c) for c in cells)


def _second_table(lines: Sequence[Line]) -> int:
    """The column at which a second table starts beside the one whose header is the first line, or 0."""
    titles = [folded(cell) for cell in lines[0].cells]
    roles = [role_of(title_of(cell))[0] for cell in lines[0].cells]
    first = next((n for n, title in enumerate(titles) if title), 0)
    for at in range(first + 2, len(titles) - 1):
        if not titles[at] or not set(roles[:at]) & set(roles[at:]) & set(_KEYS):
            continue
        repeats = titles[first:at] == titles[at : 2 * at - first]
        apart = not titles[at - 1] and not any(
            plain(c) for line in lines[:6] for c in line.cells[at - 1 : at]
        )
        if repeats or (apart and sum(map(bool, titles[at:])) > 1 < sum(map(bool, titles[:at]))):
            return at
    return 0


def _columns_of(lines: Sequence[Line], span: slice) -> list[Line]:
    cut = (Line(line.number, line.cells[span]) for line in lines)
    return [line for line in cut if line.texts]


def top_of_titles(lines: Sequence[Line], top: int, least: int) -> int:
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
