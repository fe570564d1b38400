"""The steps in their order, from a sheet to the tables that it holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain, islice

import numpy as np

from pipeline.feeds.formats.cells import folded
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.formats.table import Chunk, Table, is_aside
from pipeline.feeds.layouts.profile import Names, Profile, profiles_of
from pipeline.feeds.questions import Interview, slug
from pipeline.feeds.reshaping import crosstabs, dating, figures, groups, headings, pairs, totals
from pipeline.feeds.reshaping.block import Block, Line
from pipeline.feeds.reshaping.regular import is_regular
from pipeline.feeds.reshaping.tables import blocks_in

# A longer sheet is judged by its first rows. If those are tidy, it streams and is never held in memory.
_WHOLE_CELLS, _FIRST_ROWS, _MOST_CELLS = 150_000, 2000, 5_000_000
_FOOTER_ROWS, _ROWS_OF_A_REGULAR_TABLE = 10, 20


@dataclass(frozen=True)
class Drawn:
    """One table of a sheet, tidied."""

    table: Table
    columns: Sequence[Profile]
    titles: Sequence[str]  # as they stand in the sheet; they are what a feed knows its files by
    heading: str  # the words around it
    reshaped: bool = False
    notes: Sequence[str] = ()
    problems: Sequence[str] = ()


@dataclass(frozen=True)
class _Tidied(Table):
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


def reshape(
    sheet: Sheet, plain: Table | None, names: Names, interview: Interview, today: date, several: bool = False
) -> list[Drawn]:
    """`plain` is the table that a layout finds in the sheet as it stands. `several` is true of its file."""
    separator = plain.separator if plain else sheet.separators[0]
    width = len(plain.header) if plain else 10
    whole = sheet.height * width <= _WHOLE_CELLS
    lines = _lines(sheet, separator, None if whole else _FIRST_ROWS)
    if plain and (body := _regular_body(plain, lines, names)):
        first = lines[: len(lines) - len(body) + _ROWS_OF_A_REGULAR_TABLE]
        blocks = _tidied(sheet, first, plain, names, asked := interview.apart(), today, several)
        if (
            _is_plain(blocks)
            and blocks[0].header_row == plain.header_row
            and not (asked.settled or asked.open)
        ):
            return [_as_it_stands(replace(blocks[0], lines=body), separator, plain)]
    blocks = _tidied(sheet, lines, plain, names, interview, today, several)
    if not whole and not _is_plain(blocks) and sheet.height * width <= _MOST_CELLS:
        lines, whole = _lines(sheet, separator, None), True
        blocks = _tidied(sheet, lines, plain, names, interview, today, several)
    if not _is_plain(blocks) and not whole:
        blocks = blocks_in(sheet, lines, names, plain.header_row if plain else 0)[:1]
    if _is_plain(blocks) or not whole:
        return [_as_it_stands(block, separator, plain) for block in blocks]
    if sheet.ends_abruptly and blocks:
        _refuse_if_cut_off(sheet, separator, lines)
    if len(blocks) == 1 and not (only := blocks[0]).reshaped:  # then its blank rows can be counted too
        blocks = [replace(only, dropped=lines[-1].number - only.header_row - len(only.lines))]
    return [_drawn(block, separator, plain) for block in blocks]


def _regular_body(plain: Table, lines: Sequence[Line], names: Names) -> list[Line]:
    """Empty unless the table is regular, and long enough for that to matter."""
    body = [line for line in lines if line.number > plain.header_row]
    long = len(body) > 2 * _ROWS_OF_A_REGULAR_TABLE and not plain.sheet.marks.merged
    return body if long and is_regular(plain.header, body, names) else []


def _lines(sheet: Sheet, separator: str, most: int | None) -> list[Line]:
    batches = sheet.batches(separator, most or _FIRST_ROWS)
    rows = chain.from_iterable(batch if isinstance(batch, list) else batch.tolist() for batch in batches)
    return [
        Line(n, list(row))
        for n, row in enumerate(islice(rows, most), 1)
        if any(row) and (row[0][:1].isalnum() or any(map(folded, row)))
    ]


def _tidied(
    sheet: Sheet,
    lines: Sequence[Line],
    plain: Table | None,
    names: Names,
    interview: Interview,
    today: date,
    several: bool,
) -> list[Block]:
    found = blocks_in(sheet, lines, names, plain.header_row if plain else 0)
    scope = "-" * (several or len(found) > 1)
    tidy = []
    for block in found:
        block = headings.take_headings(
            replace(block, titled=bool(plain and plain.header_row == block.header_row))
        )
        block = pairs.split_pairs(block)
        block = totals.drop_totals(totals.drop_balances(headings.take_outline(block)))
        block = groups.fill_down(groups.join_continued_events(block))
        block = crosstabs.spread_parameters(crosstabs.unpivot(block))
        if named := figures.name_the_figures(block, interview, scope):
            block = headings.take_names(named)
            tidy.append(dating.take_dates(block, interview, today, f"-{slug(sheet.name)}" * several))
    return _joined(tidy)


def _joined(blocks: Sequence[Block]) -> list[Block]:
    """Tables with the same header are one, as where it is repeated on each page or for each aircraft."""
    alike: dict[tuple[str, ...], Block] = {}
    for block in blocks:
        if first := alike.get(key := tuple(map(folded, block.header))):
            block = replace(
                first,
                lines=[*first.lines, *block.lines],
                dropped=first.dropped + block.dropped,
                reshaped=first.reshaped or block.reshaped,
                problems=[*first.problems, *block.problems],
            )
        alike[key] = block
    return [replace(block, reshaped=True) if n else block for n, block in enumerate(alike.values())]


def _is_plain(blocks: Sequence[Block]) -> bool:
    return len(blocks) == 1 and not (blocks[0].reshaped or blocks[0].dropped)


def _as_it_stands(block: Block, separator: str, plain: Table | None) -> Drawn:
    table = plain if plain and plain.header_row == block.header_row else None
    table = table or Table(block.sheet, separator, block.header_row, _distinct(block.header))
    rows = [line.cells for line in block.lines]
    rows[-_FOOTER_ROWS:] = [row for row in rows[-_FOOTER_ROWS:] if not is_aside(row, table.header)]
    columns = profiles_of(table.header, rows, block.names)
    return Drawn(table, columns, block.header, _heading(block), notes=block.notes)


def _drawn(block: Block, separator: str, plain: Table | None) -> Drawn:
    header = block.header if plain and not block.reshaped else _distinct(block.header)
    lines = [line for line in block.lines if line.texts]
    above = len(block.above) if block.reshaped else block.header_row - 1
    table = _Tidied(block.sheet, separator, block.header_row, header, lines, block.dropped, above)
    columns = profiles_of(header, [line.cells for line in lines], block.names)
    titles = [title for title in block.header if title != crosstabs.CELL]
    if block.across:
        titles = [
            *(title for title, c in zip(block.header, columns, strict=True) if not c.holds_numbers),
            "across",
        ]
    return Drawn(table, columns, titles, _heading(block), block.reshaped, block.notes, block.problems)


def _heading(block: Block) -> str:
    return " ".join([*(text for line in block.above[-10:] for text in line.texts), block.sheet.name])


def _distinct(titles: Sequence[str]) -> list[str]:
    return [
        f"{title} {titles[:at].count(title) + 1}" if title and title in titles[:at] else title
        for at, title in enumerate(titles)
    ]


def _refuse_if_cut_off(sheet: Sheet, separator: str, lines: Sequence[Line]) -> None:
    """Reading the last rows as a table of their own refuses one that stops short."""
    if len(lines) > 1:
        for _ in Table(sheet, separator, lines[-2].number, lines[-2].cells).chunks():
            pass
