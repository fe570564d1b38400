"""Applying a layout to a sheet: its steps in their order, and then its records."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import chain

import numpy as np

from pipeline.feeds.formats.cells import folded
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.formats.table import Chunk, Table
from pipeline.feeds.layouts.binding import BoundRecord, Header, NearMiss, fit
from pipeline.feeds.layouts.catalog import NamedLayout
from pipeline.feeds.layouts.layout import Condition, Layout, TableLayout
from pipeline.feeds.layouts.recognition import Match
from pipeline.feeds.layouts.shape import Shape
from pipeline.feeds.reshaping import context, crosstabs, rows
from pipeline.feeds.reshaping.anchors import header_rows, likeness, stems
from pipeline.feeds.reshaping.block import Block, Line, lines_of, own_titles
from pipeline.feeds.reshaping.tables import cut, form_in, headless
from pipeline.feeds.values.names import Names
from pipeline.text import count, listing

HEADER_WITHIN = 200  # rows
COUNTS = "counts for record"  # the title of a column that marks rows

Step = Callable[[Block, Shape], Block]
STEPS: dict[str, Step] = {
    "headings": lambda block, s: reduce(
        lambda b, each: rows.take_headings(b, *each), s.headings.items(), block
    ),
    "split": lambda block, s: rows.split_pairs(block, s.split) if s.split else block,
    "outline": lambda block, s: rows.take_outline(block, s.outline) if s.outline else block,
    "skip": lambda block, s: rows.skip_rows(block, s.skip),
    "fill_down": lambda block, s: rows.fill_down(block, s.fill_down, s.dittos),
    "unpivot": lambda block, s: crosstabs.unpivot(block, s.unpivot) if s.unpivot else block,
    "pivot": lambda block, s: crosstabs.pivot(block, s.pivot) if s.pivot else block,
}


@dataclass(frozen=True)
class Tidy:
    """One table of a sheet. If it is read as it stands, it streams, and `block` has only its first rows."""

    table: Table
    layout: TableLayout
    block: Block
    fault: str = ""  # why the layout cannot be applied


@dataclass(frozen=True)
class Held(Table):
    """A table in memory."""

    lines: Sequence[Line] = ()
    dropped: int = 0
    above: int = 0

    @property
    def rows_above(self) -> int:
        return self.above

    def chunks(self) -> Iterator[Chunk]:
        cells = np.fromiter(chain.from_iterable(line.cells for line in self.lines), object)
        too_long = {at: [*line.cells, *line.extra] for at, line in enumerate(self.lines) if line.extra}
        numbers = np.array([line.number for line in self.lines], dtype=np.int64)
        yield Chunk(numbers, cells.reshape(-1, len(self.header)), too_long, self.dropped)

    @classmethod
    def of(cls, table: Table) -> "Held":
        lines, dropped = [], 0
        for chunk in table.chunks():
            dropped += chunk.blank
            for at, (number, cells) in enumerate(zip(chunk.rows.tolist(), chunk.cells.tolist(), strict=True)):
                lines.append(Line(number, cells, chunk.too_long.get(at, cells)[len(cells) :]))
        return cls(
            table.sheet, table.separator, table.header_row, table.header, lines, dropped, table.rows_above
        )


def tidy_tables(sheet: Sheet, layouts: Sequence[TableLayout], names: Names) -> list[Tidy]:
    layouts = [each for each in layouts if each.applies_to(sheet.name)]
    for separator in sheet.separators if layouts else ():
        if found := blocks_in(sheet, lines_of(sheet, separator, HEADER_WITHIN), layouts, names):
            break
    else:
        return []
    if len(found) == 1 and all(each.is_plain for each in found[0][1]):
        return [replace(tidy := _tidy(*found[0], separator), table=_as_it_stands(tidy.block, separator))]
    lines = lines_of(sheet, separator)
    if sheet.ends_abruptly and len(lines) > 1:  # this refuses a last row that stops short
        list(Table(sheet, separator, lines[-2].number, lines[-2].cells).chunks())
    found = blocks_in(sheet, lines, layouts, names)
    return _joined([_tidy(block, own, separator) for block, own in found], lines[-1].number)


def blocks_in(
    sheet: Sheet, lines: list[Line], layouts: Sequence[TableLayout], names: Names
) -> list[tuple[Block, list[TableLayout]]]:
    """Each table, with the layouts that its header points to."""
    headed = [each for each in layouts if not each.form and each.header_row != 0]
    beside = any(each.side_by_side for each in headed)
    found = []
    for block in (
        cut(sheet, lines, names, partial(header_rows, shapes=headed, names=names), beside) if headed else ()
    ):
        scores = [likeness(block.main, each, names) for each in headed]
        found.append((block, [each for each, own in zip(headed, scores, strict=True) if own == max(scores)]))
    for layout in (each for each in layouts if each not in headed):
        if not found and (whole := (form_in if layout.form else headless)(sheet, lines, names)):
            fitting = not layout.form or 3 * len(stems(layout.header) - stems(whole.header)) <= len(
                layout.header
            )
            found += [(whole, [layout])] * fitting
    return found


def finished(block: Block, shape: Shape) -> Block | None:
    """The steps after `STEPS`, which may differ from sheet to sheet."""
    named = context.take_context(block, shape)
    return context.complete_dates(named, shape, shape.dates) if named and shape.dates else named


def _tidy(block: Block, layouts: Sequence[TableLayout], separator: str) -> Tidy:
    """By the first layout whose records fit."""
    tried = []
    for layout in layouts:
        if not (tidied := finished(reduce(lambda b, step: step(b, layout), STEPS.values(), block), layout)):
            lacking = [name for name in layout.context if not context.stated(block, layout, name)[0]]
            fault = f"nothing around row {block.header_row} gives its {listing(lacking or ['figures'])}"
            tried.append(Tidy(_held(block, separator), layout, block, fault))
            continue
        tried.append(tidy := Tidy(_held(tidied, separator), layout, tidied))
        if not layout.records or not isinstance(_bound(Layout(), layout, tidy.table), NearMiss):
            return tidy
    return tried[0]


def _as_it_stands(block: Block, separator: str) -> Table:
    return Table(block.sheet, separator, block.header_row, block.header)


def _held(block: Block, separator: str, last_row: int = 0) -> Held:
    """With the `last_row` of a sheet that it has to itself, its blank rows are counted too."""
    header, lines = block.header, [line for line in block.lines if line.texts]
    dropped, above = len(block.skipped), len(block.above)
    if block.reshaped:
        header = [
            f"{title} {header[:at].count(title) + 1}" if title and title in header[:at] else title
            for at, title in enumerate(header)
        ]
    elif last_row:
        dropped, above = last_row - block.header_row - len(lines), max(block.header_row - 1, 0)
    return Held(block.sheet, separator, block.header_row, header, lines, dropped, above)


def _joined(tables: Sequence[Tidy], last_row: int) -> list[Tidy]:
    """Tables with the same header are one, as where it is repeated on each page or for each aircraft."""
    alike: dict[tuple[str, ...], list[Tidy]] = {}
    for tidy in tables:
        alike.setdefault((tidy.fault, *map(folded, tidy.table.header)), []).append(tidy)
    joined: list[Tidy] = []
    for group in alike.values():
        first, blocks = group[0], [each.block for each in group]
        block = replace(
            first.block,
            head=[line for each in blocks for line in each.head],
            lines=[line for each in blocks for line in each.lines],
            skipped={row: why for each in blocks for row, why in each.skipped.items()},
            reshaped=bool(joined) or any(each.reshaped for each in blocks),
            problems=[problem for each in blocks for problem in each.problems],
        )
        separator = first.table.separator
        untouched = len(tables) == 1 and not (block.reshaped or block.skipped)
        table = (
            _as_it_stands(block, separator)
            if untouched
            else _held(block, separator, last_row * (len(alike) == 1))
        )
        joined.append(replace(first, block=block, table=table))
    return joined


def _bound(whole: Layout, layout: TableLayout, table: Table) -> list[BoundRecord] | NearMiss:
    return fit(whole.for_table(layout), Header(replace(table, header=own_titles(table.header, table.sheet))))


def match_of(feed: NamedLayout, tidy: Tidy) -> Match | NearMiss:
    """The records that its layout takes from a tidy table."""
    layout, table = tidy.layout, replace(tidy.table, header=own_titles(tidy.table.header, tidy.table.sheet))
    records, notes = _bound(feed.layout, layout, table), list(tidy.block.notes)
    keys = [Header(table).find([title]) for title in layout.once_per]
    if isinstance(records, NearMiss):
        return records
    if lacking := [f"'{title}'" for title, found in zip(layout.once_per, keys, strict=True) if not found]:
        return NearMiss(len(table.header), {records[0].type: lacking})
    if keys:
        table, records, repeats = _once_per(Held.of(table), [found[0] for found in keys], records)
        notes += [f"{count(repeats, 'row')} repeated {listing(layout.once_per)}, and counted once."] * bool(
            repeats
        )
    own = feed.layout.for_table(layout)
    if keys:
        tests = (bound.tests[-1][0] for bound in records)
        own.records[:] = [
            r.model_copy(update={"where": [*r.where, t]}) for r, t in zip(own.records, tests, strict=True)
        ]
    table = Held.of(table) if own.year_to_date else table
    return Match(
        replace(feed, layout=own), table, records, own_layout=True, notes=notes, problems=tidy.block.problems
    )


def _once_per(
    table: Held, keys: Sequence[int], records: Sequence[BoundRecord]
) -> tuple[Held, list[BoundRecord], int]:
    """Each record gets a column that marks the rows which count: the first of those that are alike.

    A further record's own fields tell its rows apart too. The first row gains the others' texts.
    """
    lines, marked = [line._replace(cells=list(line.cells)) for line in table.lines], []
    read = {
        term.at
        for each in records
        for name, bound in each.fields.items()
        if name != "action"
        for term in bound.terms
    }
    texts = [
        at
        for at in range(len(table.header))
        if at not in read and all(at != n for r in records for _, n in r.tests)
    ]
    for number, record in enumerate(records):
        own = record.positions if record.label != records[0].label else {at for _, at in record.tests}
        firsts: dict[tuple[str, ...], list[str]] = {}
        for cells in (line.cells for line in lines):
            first = firsts.setdefault(tuple(folded(cells[at]) for at in (*keys, *own)), cells)
            repeats = first is not cells and any(folded(cells[at]) for at in keys)
            for at in texts if repeats and not number else ():
                first[at] = "; ".join(dict.fromkeys(filter(None, [*first[at].split("; "), cells[at]])))
            cells.append("" if repeats else "yes")
        test = Condition(column=[f"{COUNTS} {number + 1}"], filled=True)
        marked.append(replace(record, tests=[*record.tests, (test, len(table.header) + number)]))
    header = [*table.header, *(each.tests[-1][0].column[0] for each in marked)]
    return (
        replace(table, header=header, lines=lines),
        marked,
        sum(not line.cells[len(table.header)] for line in lines),
    )
