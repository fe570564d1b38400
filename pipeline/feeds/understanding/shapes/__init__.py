"""Proposing how the tables of a file are drawn. Each proposer gives its step's part of the layout."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.layouts.layout import TableLayout
from pipeline.feeds.layouts.recognition import Match
from pipeline.feeds.layouts.shape import ASK, TITLE
from pipeline.feeds.questions import Interview
from pipeline.feeds.reshaping.anchors import anchor_of, stems
from pipeline.feeds.reshaping.block import Block, Line, is_period, lines_of
from pipeline.feeds.reshaping.crosstabs import labels_across
from pipeline.feeds.reshaping.engine import STEPS, blocks_in
from pipeline.feeds.reshaping.tables import cut, form_in, headless
from pipeline.feeds.understanding.shapes import context, crosstabs, groups, headers, skips
from pipeline.feeds.understanding.shapes.sample import Sample
from pipeline.feeds.understanding.shapes.standard import valid_rows
from pipeline.feeds.understanding.study import Workspace

# A longer sheet is judged by its first rows. If those are tidy, it streams and is never held in memory.
WHOLE_CELLS, FIRST_ROWS, _MOST_CELLS = 150_000, 2000, 5_000_000

_PROPOSERS: dict[str, Callable[[Sequence[Sample]], dict[str, Any]]] = {
    "headings": groups.headings,
    "split": crosstabs.split,
    "outline": groups.outline,
    "skip": skips.skip,
    "fill_down": groups.fill_down,
    "unpivot": crosstabs.unpivot,
    "pivot": crosstabs.pivot,
}

Found = tuple[TableLayout, Sample]


def propose_shapes(
    sheets: Sequence[tuple[Sheet, Match | None]], workspace: Workspace, interviews: Mapping[int, Interview]
) -> list[TableLayout]:
    """Each sheet comes with what the standard titles make of it, and has an interview under its `id`."""

    def propose(whole: Callable[[Sheet, int], bool]) -> list[TableLayout]:
        alike: dict[tuple[object, ...], list[Found]] = defaultdict(list)
        for sheet, match in sheets:
            cells = sheet.height * (len(match.table.header) if match else 10)
            found = list(_tables(sheet, match, workspace, whole(sheet, cells)))
            if cells > _MOST_CELLS:
                found = [(_bare(shape), replace(sample, settled=True)) for shape, sample in found[:1]]
            for shape, sample in found:
                alike[stems(shape.header), shape.rows_above, shape.rows_below, shape.form].append(
                    (shape, sample)
                )
        asking = context.Asking(workspace.today, interviews, len(sheets) > 1)
        return _by_sheet([each for group in alike.values() for each in _shapes(group, workspace, asking)])

    shapes = propose(lambda _, cells: cells <= WHOLE_CELLS)
    if any(sheet.height > FIRST_ROWS for sheet, _ in sheets) and not all(each.is_plain for each in shapes):
        return propose(lambda _, cells: cells <= _MOST_CELLS)
    return shapes


def completed_shape(
    sheet: Sheet, lines: list[Line], given: TableLayout, fixed: Collection[str], workspace: Workspace
) -> TableLayout:
    """With a proposal for each step that a person has not `fixed`. What takes a question is left open."""
    group = [(given, Sample(block)) for block, _ in blocks_in(sheet, lines, [given], workspace.names)]
    asking = context.Asking(workspace.today, {id(sheet): (asked := Interview())}, False)
    shape = next(_shapes(group, workspace, asking, fixed))[0] if group else given
    unknown = {each.id for each in asked.open.values() if not each.suggested}
    own = {
        n: ASK if n.replace("period", "month") in unknown else how
        for n, how in shape.context.items()
        if n != "figures" or how == TITLE
    }
    return shape.model_copy(
        update={"context": own, "records": given.records} | {n: getattr(given, n) for n in fixed}
    )


def _bare(shape: TableLayout) -> TableLayout:
    return TableLayout(header=shape.header, header_row=shape.header_row)


def _tables(sheet: Sheet, match: Match | None, workspace: Workspace, whole: bool) -> Iterator[Found]:
    names, known = workspace.names, match.table.header_row if match else 0
    lines = lines_of(
        sheet, match.table.separator if match else sheet.separators[0], None if whole else FIRST_ROWS
    )
    valid = valid_rows(match, lines, workspace) if match else frozenset()
    body = [line for line in lines if line.number > known]
    if settled := bool(match and len(valid) == len(body)):
        lines = lines[: len(lines) - len(body) + 20]
    if not valid and headers.is_form(lines, names) and (form := form_in(sheet, lines, names)):
        yield TableLayout(header=form.header, form=True), Sample(form)
        return
    find = partial(headers.likely_headers, names=names, known=known, data=valid)
    blocks = cut(sheet, lines, names, find, side_by_side=not settled)
    if (
        not blocks
        and lines
        and any(map(is_period, lines[0].cells))
        and (bare := headless(sheet, lines, names))
    ):
        yield TableLayout(header_row=0), Sample(bare)
    for block in blocks:
        titled, beside = block.header_row == known, block.beside
        sample = Sample(block, titled, valid if titled else frozenset(), settled, len(blocks) == 1)
        yield (
            _found_by(block).model_copy(update={"stacked": len(blocks) > 1 + beside, "side_by_side": beside}),
            sample,
        )


def _found_by(block: Block) -> TableLayout:
    titles, above = anchor_of(block.main, block.names), block.head.index(block.main)
    weak = len(titles) < 2 and len(titles) + len(labels_across(block.main.cells, block.names)) < 2
    return TableLayout(
        header=titles,
        header_row=block.header_row if weak else None,
        rows_above=above,
        rows_below=len(block.head) - above - 1,
    )


def _shapes(
    group: Sequence[Found], workspace: Workspace, asking: context.Asking, fixed: Collection[str] = ()
) -> Iterator[Found]:
    """Tables with one header get one shape, with what earlier files showed. Only their context may differ."""
    samples = [sample for _, sample in group]
    flags = {name: any(getattr(each, name) for each, _ in group) for name in ("stacked", "side_by_side")}
    shape = group[0][0].model_copy(update=flags)
    if all(sample.settled for sample in samples):
        yield from ((shape, sample) for sample in samples)
        return
    before = workspace.drawn_before(shape.header)
    for name, step in STEPS.items():
        shape = shape.model_copy(update={} if name in fixed else _PROPOSERS[name](samples))
        if name == "fill_down" and before:  # this month's blanks may be too few to show it
            shape = shape.model_copy(
                update={name: list(dict.fromkeys([*shape.fill_down, *before.fill_down]))}
            )
        samples = [sample.of(step(sample.block, shape)) for sample in samples]
    yield from ((context.with_context(shape, sample, asking), sample) for sample in samples)


def _by_sheet(found: Sequence[Found]) -> list[TableLayout]:
    """A shape names its sheets only if another has the same header."""
    shapes: list[TableLayout] = []
    for shape in (shape for shape, _ in found):
        shapes += [shape] * (shape not in shapes)
    for at, shape in enumerate(list(shapes)):
        if sum(stems(each.header) == stems(shape.header) for each in shapes) > 1:
            own = dict.fromkeys(sample.block.sheet.name for each, sample in found if each == shape)
            shapes[at] = shape.model_copy(update={"sheets": list(own)})
    return shapes
