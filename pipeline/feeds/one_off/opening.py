"""From a file to the grid of its table, and to the questions that reading it leaves open."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import folded, plain, quoted
from pipeline.feeds.formats.files import open_sheets
from pipeline.feeds.formats.sheet import Sheet, column_letters
from pipeline.feeds.formats.table import Table, is_aside, possible_tables
from pipeline.feeds.layouts.kept import signature
from pipeline.feeds.layouts.layout import Layout, TableLayout
from pipeline.feeds.loads.sheet_marks import heeding_marks
from pipeline.feeds.one_off.columns import Column, is_blank, words_of
from pipeline.feeds.one_off.grid import Grid
from pipeline.feeds.questions import Interview, OpenQuestions, Question, as_options, choices, listed
from pipeline.feeds.reshaping import tidy_tables
from pipeline.feeds.reshaping.block import Line
from pipeline.feeds.reshaping.tables import cut
from pipeline.feeds.understanding.shapes.headers import likely_headers
from pipeline.feeds.values import looks
from pipeline.feeds.values.names import Names
from pipeline.feeds.values.notation import Notation
from pipeline.settings.feeds import Limits
from pipeline.stats.arrays import Ints
from pipeline.text import count, listing

Finder = Callable[[Sheet, Limits], Table | None]

_NUMERAL = re.compile(r"\W{0,3}\d").match


@dataclass(frozen=True)
class OneOff:
    """A file, and what a person has said of it."""

    path: Path
    answers: Mapping[str, str] = field(default_factory=dict)
    accept: bool = False
    decimal: str | None = None
    encoding: str | None = None
    limits: Limits = field(default_factory=Limits)
    kept: Sequence[Layout] = ()  # of earlier files
    keep: Callable[[Layout], str] | None = None  # gives a note

    def layout_for(self, header: Sequence[str]) -> Layout:
        found = (each for each in self.kept if signature(each.header) == signature(header))
        return next(found, Layout(header=list(filter(None, header))))


@dataclass(frozen=True)
class _Headed(Table):
    """With a header of several rows."""

    shape: TableLayout = field(default_factory=TableLayout)


class UnsettledFile(OpenQuestions):
    """No figure is given while a question is open."""

    def __str__(self) -> str:
        return "\n".join(
            [
                *(f"{question.text}\n{listed(question)}" for question in self.questions),
                f"No figures are given, since the file leaves {count(len(self.questions), 'question')} open.",
                *["To take what is suggested, add: --accept"]
                * all(each.suggested for each in self.questions),
                f"To choose yourself, add:        {as_options(self.questions)}",
            ]
        )


@contextmanager
def opened(file: OneOff, missing: str, find: Finder | None = None) -> Iterator[Grid]:
    """`missing` is said of a file without a table. With its own `find`, only the first table is read."""
    interview = Interview(file.answers, accept=file.accept)
    try:
        with open_sheets(file.path, file.encoding, file.limits) as sheets:
            found = [
                (sheet, None if sheet.unread else (find or _table)(sheet, file.limits)) for sheet in sheets
            ]
            tables = [table for _, table in found if table]
            if not tables:
                raise InputError(f"{file.path.name}: {missing}")
            read = tables[:1] if find else _alike(tables, interview)
            layout = file.layout_for(read[0].header)
            interview.kept.update(layout.answers)
            grid = _grid(read, layout, interview, file.decimal or layout.decimal)
            unread = [
                s.name or s.file for s, table in found if s.height and not any(table is t for t in read)
            ]
            grid.notes += [f"Sheets not read: {listing([quoted(name) for name in unread])}."] * bool(unread)
            yield grid
    except InputError:
        # A refusal may follow from a suggestion that was taken for the time being.
        if not interview.open:
            raise
    if interview.open:
        raise UnsettledFile(str(file.path), list(interview.open.values()))
    for name, (question, answer) in interview.settled.items():
        meaning = next(each.text for each in question.choices if each.id == answer)
        grid.notes += [f"Took the suggested answer {name}={answer}. {meaning}"] * (name not in file.answers)
    grid.notes += [f"No question '{name}' came up." for name in file.answers if name not in interview.settled]
    earlier = interview.used.keys() - interview.settled.keys()
    grid.notes += [f"Read with the earlier answer {name}={interview.used[name]}." for name in sorted(earlier)]
    if interview.to_keep and file.keep and len(layout.header) > 1:
        shapes = layout.tables or [TableLayout(header=layout.header)]
        grid.notes.append(
            file.keep(
                layout.model_copy(update={"answers": layout.answers | interview.to_keep, "tables": shapes})
            )
        )


def _table(sheet: Sheet, limits: Limits) -> Table | None:
    """Its header is the row of most known titles above the first figures; failing that, the last there."""
    for separator in sheet.separators:
        above: list[Table] = []
        for table, below in pairwise(chain(possible_tables(sheet, limits, [separator]), [None])):
            assert table
            texts = [cell for cell in table.header if cell]
            figures = [cell for cell in texts if _is_figure(cell)]
            if _runs_across(table):
                return table
            if not figures:
                above.append(table)
            elif _starts_the_data(table, below, above) and (len(texts) > 1 or _is_single(sheet, table)):
                return _headed(table, above)
        if worded := [table for table in above if _known(table) and _is_single(sheet, table)]:
            return max(worded, key=_known)
    return None


def _is_figure(cell: str) -> bool:
    return looks.figure_in(cell.strip("+<>")) is not None


def _known(table: Table) -> int:
    return sum(words_of(title).known for title in table.header)


def _is_single(sheet: Sheet, table: Table) -> bool:
    """Whether a row of one cell is so under the sheet's likeliest separator, and not just left uncut."""
    return len(table.header) > 1 or table.separator in ("", "\x1f") or len(sheet.separators) == 1


def _runs_across(table: Table) -> bool:
    """A title, and then ages that rise."""
    first, *rest = (cell for cell in table.header if cell)
    ages = [looks.figure_in(cell) for cell in rest]
    named = words_of(first).only("unit", "serial", "tail", "aircraft", "id", "number", "position")
    known = [age for age in ages if age is not None]
    return (
        named
        and len(known) == len(ages) > 1
        and known == sorted(set(known))
        and not any(map(str.isdigit, first))
    )


def _starts_the_data(table: Table, below: Table | None, above: Sequence[Table]) -> bool:
    """A title such as `Limit: 7` has a figure too, but a header comes after it."""
    if above and _known(above[-1]) and len(above[-1].header) >= len(table.header):
        return not next(cell for cell in table.header if cell).endswith(":")
    return below is not None and any(map(_is_figure, below.header)) and len(below.header) == len(table.header)


def _headed(first: Table, above: Sequence[Table]) -> Table:
    """Rows of units, and further rows of titles, are joined to the header as in any other file."""
    wide = [table for table in above if 2 * sum(map(bool, table.header)) > sum(map(bool, first.header))]
    if not wide:
        return Table(first.sheet, first.separator, first.header_row - 1, [""] * len(first.header))
    header = max(reversed(wide[-3:]), key=lambda table: (sum(map(bool, table.header)), _known(table)))
    rows = chain.from_iterable(first.sheet.batches(header.separator, first.header_row + 2))
    lines = [Line(n, list(row)) for n, row in enumerate(islice(rows, first.header_row + 2), 1) if any(row)]
    find = partial(likely_headers, names=Names(), known=header.header_row)
    for block in cut(first.sheet, lines, Names(), find, True) if len(wide) > 1 else ():
        if block.header_row == header.header_row and block.lines and len(block.header) >= len(header.header):
            top = block.head.index(block.main)
            shape = TableLayout(rows_above=top, rows_below=len(block.head) - top - 1)
            return _Headed(first.sheet, header.separator, block.header_row, block.header, shape)
    return header


def _alike(tables: Sequence[Table], interview: Interview) -> list[Table]:
    """The first table with a known title, and perhaps those with its header on other sheets."""
    first = next((table for table in tables if _known(table)), tables[0])
    alike = [table for table in tables if list(map(folded, table.header)) == list(map(folded, first.header))]
    if len(alike) == 1:
        return alike
    names = listing([quoted(table.sheet.name or table.sheet.file) for table in alike])
    options = choices(all="Read them together, with a column sheet.", first="Read only the first.")
    text = f"{first.sheet.file}: the sheets {names} have the same header. Do they belong together?"
    together = interview.ask(Question("sheets", text, options, "all", lasting=False)) == "all"
    return alike if together else alike[:1]


def _tidied(table: Table, sheet: Sheet, layout: Layout) -> Table:
    """By the engine, with any steps that the kept layout has."""
    found = table.shape if isinstance(table, _Headed) else TableLayout()
    place = {
        "header": [],
        "header_row": table.header_row,
        "rows_above": found.rows_above,
        "rows_below": found.rows_below,
    }
    shape = next(iter(layout.tables), found).model_copy(update=place)
    if shape.is_plain:
        return Table(sheet, table.separator, table.header_row, table.header)
    return tidy_tables(replace(sheet, separators=[table.separator]), [shape], Names())[0].table


def _grid(tables: Sequence[Table], layout: Layout, interview: Interview, decimal: str | None) -> Grid:
    marked = [heeding_marks(table.sheet, interview) for table in tables]
    tables = [_tidied(table, sheet, layout) for table, (sheet, _) in zip(tables, marked, strict=True)]
    notes, parts = [note for _, own in marked for note in own], list(map(_body, tables))
    rows, cells, headings = (np.concatenate(each) for each in zip(*parts, strict=True))
    first, sizes = tables[0], [len(part[0]) for part in parts]
    if not rows.size:
        raise InputError(f"{first.sheet.place}: there are no rows below the header. Add some.")
    titles = [title or f"column {column_letters(at + 1)}" for at, title in enumerate(first.header)]
    columns = [Column(at, title, cells[:, at]) for at, title in enumerate(titles)]
    figures = [column.at for column in columns if column.profile.figures]
    notation = Notation(replace(first, header=titles), (), figures, None, decimal)
    notation.interview, places = interview, None
    if len(set(headings)) > 1:
        columns.append(Column(len(columns), "heading", headings))
    if len(tables) > 1:
        names = np.array([table.sheet.name or table.sheet.file for table in tables], dtype=object)
        columns.append(Column(len(columns), "sheet", names.repeat(sizes)))
        places = np.repeat([table.sheet.place for table in tables], sizes)
    return Grid(first, rows, columns, interview, notation, notes, places=places)


def _body(table: Table) -> tuple[Ints, NDArray[np.object_], NDArray[np.object_]]:
    """The numbers and cells of the rows of data, and the heading that each stands under."""
    chunks, width = list(table.chunks()), len(table.header)
    for chunk in chunks:
        for position, row in chunk.too_long.items():
            if not is_aside(row, table.header):
                raise InputError(
                    f"{table.sheet.place}, row {chunk.rows[position]}: it has more cells than the header. "
                    "Remove the extra separator."
                )
    rows = np.concatenate([np.zeros(0, np.int64), *(chunk.rows for chunk in chunks)])
    cells = np.concatenate([np.empty((0, width), object), *(chunk.cells for chunk in chunks)])
    kept, headings = np.ones(rows.size, bool), np.full(rows.size, "(top)", object)
    starts = {cell for cell in set(cells[:, 0]) if not _NUMERAL(cell)}
    totals = {cell for cell in starts if _is_total(cell)}
    for position in (at for at, cell in enumerate(cells[:, 0]) if cell in starts):
        row = cells[position]
        if row[0] in totals or not any(map(_NUMERAL, row)):
            alone = not any(row[1:])
            # Words around a figure, such as "about 500", may be meant as a value.
            worded = alone and any(map(str.isdigit, row[0])) and _is_figure(cells[position - 1, 0])
            aside = is_aside(row[:1] if worded else row, table.header) or all(map(is_blank, row))
            kept[position] = not (aside or row[0] in totals)
            if aside and alone and row[0] not in totals:
                headings[position:] = plain(row[0])
    return rows[kept], cells[kept], headings[kept]


def _is_total(cell: str) -> bool:
    return looks.is_total_label(cell) and folded(cell) != "all"
