"""The aircraft or period that a heading row, a title or the sheet's name gives to the rows below it."""

from dataclasses import replace
from itertools import repeat

from pipeline.feeds.formats.cells import plain
from pipeline.feeds.reshaping.block import Block, Line, is_figure, is_period
from pipeline.feeds.reshaping.captions import around_of, said_in
from pipeline.feeds.values import looks
from pipeline.feeds.values.titles import title_of


def take_headings(block: Block) -> Block:
    """A row that only names an aircraft or a period stands for the rows below it."""
    for field, roles in (("tail", ("tail",)), ("date", ("year", "month"))):
        said = {
            line.number: value
            for line in block.lines
            if _is_heading(line, block) and (value := said_in(" ".join(line.texts), block.names).get(field))
        }
        others = (
            replace(block, lines=[line for line in block.lines if line.number not in said]) if said else block
        )
        if not said or not others.lines:
            continue
        present = others.with_role(*roles) or (field == "date" and _is_dated(others))
        blank = [column for column in others.with_role(field) if not column.cells]
        if present and not blank:
            block = block.without(set(said))
            continue
        cells, current = [], around_of(block).get(field, ("", ""))[0]
        for line in block.lines:
            current = said.get(line.number, current)
            cells.append(current)
        note = f"The {'aircraft' if field == 'tail' else 'period'} was taken from the heading rows."
        added = (
            block.with_cells(blank[0].at, cells, note)
            if blank
            else block.with_column(_title(field), cells, note)
        )
        block = added.without(set(said))
    return block


def take_outline(block: Block) -> Block:
    """A pivot table has periods and aircraft in one column: the outer head the inner, with their sums."""
    for column in block.columns[:2]:
        labels = [plain(line.cells[column.at]) for line in block.lines]
        tails = [block.names.is_tail(label) for label in labels]
        periods = [is_period(label) for label in labels]
        if not any(tails) or not any(periods) or len(block.with_role("tail", "date", "month")) > 1:
            continue
        outer, inner = (tails, "date") if tails.index(True) < periods.index(True) else (periods, "tail")
        if not outer[0] or outer[-1] or sum(outer) > len(labels) / 2:
            continue
        heads: list[str] = []
        for label, is_outer in zip(labels, outer, strict=True):
            heads.append(label if is_outer else heads[-1])
        added = block.with_column(
            "tail" if inner == "date" else "date", heads, "Each heading row was taken for the rows below it."
        )
        levels = [[inner] if at == column.at else each for at, each in enumerate(added.levels)]
        numbers = {line.number for line, is_outer in zip(block.lines, outer, strict=True) if is_outer}
        return replace(added, levels=levels).without(numbers)
    return block


def _is_heading(line: Line, block: Block) -> bool:
    texts = line.texts
    if len(texts) > 3 or len(texts) == len(line.cells) > 2:
        return False
    if len(texts) == 1:
        return True
    if any(column.filled > 0.5 and plain(line.cells[column.at]) for column in block.with_role("fleet")):
        return False  # an entry of a register
    labelled = title_of(texts[0]).known and not is_figure(texts[1])
    return labelled or (
        not any(is_figure(text) or looks.date_in(text) for text in texts)
        and block.names.is_tail(texts[0])
        and block.names.is_fleet(texts[1])
    )


def _title(field: str) -> str:
    return "period" if field == "date" else field


def _is_dated(block: Block) -> bool:
    return any(column.holds_dates for column in block.with_role("date", "month")) or bool(
        block.with_role("day_of_year")
    )


def take_names(block: Block) -> Block:
    """The aircraft, or else the fleet, where no column has either."""
    around = around_of(block)
    for field in ("tail", "fleet"):
        if field in around and not block.with_role("tail", "fleet"):
            value, where = around[field]
            block = block.with_column(
                field,
                repeat(value),
                f"The {'aircraft' if field == 'tail' else field} was taken from {where}.",
            )
    return block
