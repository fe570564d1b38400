"""The steps that go down the rows: headings, rows to skip, and labels that are written once."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.feeds.formats.cells import plain, quoted
from pipeline.feeds.layouts.shape import Outline, Skip
from pipeline.feeds.reshaping.block import Block, Line, is_figure, is_period
from pipeline.feeds.reshaping.captions import around_of, said_in
from pipeline.feeds.reshaping.sums import contradicted
from pipeline.feeds.values import looks
from pipeline.feeds.values.titles import title_of
from pipeline.text import count, fits

_SKIPPED = {
    "balance": "brought or carried forward",
    "continued": "that only continued the event above",
    "total": "that only summed others",
    "other": "as the layout says",
}


def heading_rows(block: Block, field: str) -> dict[int, str]:
    """The rows that only name an aircraft or a date, and what they name."""
    return {
        line.number: value
        for line in block.lines
        if _is_heading(line, block) and (value := said_in(" ".join(line.texts), block.names).get(field))
    }


def _is_heading(line: Line, block: Block) -> bool:
    texts = line.texts
    if len(texts) > 3 or len(texts) == len(line.cells) > 2:
        return False
    if len(texts) < 2:
        return bool(texts)
    labelled = title_of(texts[0]).known and not is_figure(texts[1])
    return labelled or (
        not any(is_figure(text) or looks.date_in(text) for text in texts)
        and block.names.is_tail(texts[0])
        and block.names.is_fleet(texts[1])
    )


def take_headings(block: Block, field: str, title: str) -> Block:
    """Each heading stands for the rows below it, in a column that is added if the table lacks it."""
    said, cells, current = heading_rows(block, field), [], around_of(block).get(field, ("", ""))[0]
    for line in block.lines:
        current = said.get(line.number, current)
        cells.append(current)
    note = f"The {'aircraft' if field == 'tail' else 'period'} was taken from the heading rows."
    for at in block.at(title):
        own = [old if plain(old) else new for old, new in zip(block.column(at), cells, strict=True)]
        return block.with_cells(at, own, note).without(said, "heading")
    return block.with_column(title, cells, note).without(said, "heading")


def halves(cell: str) -> list[str]:
    first, _, second = cell.partition("/")
    return [first.strip(), second.strip()]


def is_pair(cell: str) -> bool:
    return "/" in cell and all(map(is_figure, halves(plain(cell))))


def split_pairs(block: Block, titles: Sequence[str]) -> Block:
    for at in reversed(range(len(block.levels))):
        filled = [cell for cell in block.column(at) if not looks.is_empty(cell)]
        if 2 * sum(map(is_pair, filled)) <= len(filled):
            continue
        own = [_without(text, titles) for text in block.levels[at]]
        levels = [*block.levels[:at], *([*filter(None, own), title] for title in titles[:2])]
        lines = [
            line._replace(
                cells=[*line.cells[:at], *halves(line.cells[at])[: len(titles)], *line.cells[at + 1 :]]
            )
            for line in block.lines
        ]
        block = block.changed("", levels=[*levels, *block.levels[at + 1 :]], lines=lines)
    return block


def _without(text: str, titles: Sequence[str]) -> str:
    for title in titles:
        text = text.replace(title, "", 1)
    return text.strip(" ()/.")


def take_outline(block: Block, outline: Outline) -> Block:
    for at in block.at(outline.column):
        is_outer = block.names.is_tail if outline.outer == "tail" else is_period
        heads, numbers = [""], set()
        for line in block.lines:
            if is_outer(label := plain(line.cells[at])):
                numbers.add(line.number)
            heads.append(label if line.number in numbers else heads[-1])
        block = block.with_column(
            outline.outer, heads[1:], "Each heading row was taken for the rows below it."
        )
        block = block.with_title(at, "date" if outline.outer == "tail" else "tail").without(
            numbers, "heading"
        )
    return block


def address(block: Block, number: int) -> str:
    return f"{block.sheet.name}!{number}" if block.sheet.name else str(number)


def skipped_by(block: Block, rule: Skip) -> set[int]:
    named = [*filter(None, [rule.column]), *rule.empty]
    if len(block.at(*named)) < len(named) or not (named or rule.rows):
        return set()
    lines, empty = block.lines, block.at(*rule.empty)
    for at in block.at(rule.column):
        meant = {cell for cell in set(block.column(at)) if fits(rule.matches, " ".join(plain(cell).split()))}
        lines = [line for line in lines if line.cells[at] in meant]
    return {
        line.number
        for line in lines
        if not any(plain(line.cells[at]) for at in empty)
        and (not rule.rows or address(block, line.number) in rule.rows or str(line.number) in rule.rows)
    }


def skip_rows(block: Block, rules: Sequence[Skip]) -> Block:
    for why in dict.fromkeys(rule.why for rule in rules):
        found = [(rule, skipped_by(block, rule)) for rule in rules if rule.why == why]
        rows = set[int]().union(*(own for _, own in found))
        doubts = [
            doubt
            for rule, own in found
            for at in block.at(rule.check_sum)
            for doubt in contradicted(block, at, own, rows)
        ]
        told = rows and why in _SKIPPED
        note = f"Left out {count(len(rows), 'row')} {_SKIPPED[why]}, first row {min(rows)}." if told else ""
        block = block.without(rows, why, note)
        if block.reshaped:
            block = replace(block, problems=[*block.problems, *doubts[:1]])
        elif doubts:
            block = replace(block, notes=[*block.notes, doubts[0]])
    return block


def fill_down(block: Block, blanks: Sequence[str], dittos: Sequence[str]) -> Block:
    """A ditto mark repeats the cell above; and in the columns `blanks`, so does an empty cell."""
    filling = block.at(*blanks)
    for at in sorted({*filling, *block.at(*dittos)}):
        cells, last = [], ""
        for line in block.lines:
            cell, has_data = line.cells[at], len(line.texts) > 1 or not plain(line.cells[0])
            repeats = looks.is_ditto(cell) or (at in filling and has_data and not plain(cell))
            last = last if repeats or not plain(cell) else cell
            cells.append(last if repeats and last else cell)
        if cells != block.column(at):
            note = f"{quoted(block.titles[at])} was filled down from the row above."
            block = block.with_cells(at, cells, note)
    return block
