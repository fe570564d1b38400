"""Two figures in one cell, such as `141.9 / 146` under a title that says `FH / FC`."""

import re
from dataclasses import replace

from pipeline.feeds.formats.cells import plain
from pipeline.feeds.layouts.roles import FIGURES, role_of
from pipeline.feeds.reshaping.block import Block, is_figure
from pipeline.feeds.reshaping.captions import texts_around
from pipeline.feeds.values.titles import title_of

_TITLES = re.compile(r"([^\W\d]{2,})\.? ?/ ?([^\W\d]{2,})")


def split_pairs(block: Block) -> Block:
    for column in reversed([each for each in block.columns if each.mostly(_is_pair)]):
        texts = [column.title, *(text for text, _ in texts_around(block))]
        found = (found for text in texts for found in _TITLES.finditer(text) if _names_two_figures(found))
        if not (titles := next(found, None)):
            continue
        at, own = column.at, [text.replace(titles[0], "").strip(" ()") for text in block.levels[column.at]]
        halves = [[*filter(None, own), title] for title in titles.groups()]
        lines = [
            line._replace(cells=[*line.cells[:at], *_halves(line.cells[at]), *line.cells[at + 1 :]])
            for line in block.lines
        ]
        block = replace(
            block, levels=[*block.levels[:at], *halves, *block.levels[at + 1 :]], lines=lines, reshaped=True
        )
    return block


def _halves(cell: str) -> list[str]:
    first, _, second = cell.partition("/")
    return [first.strip(), second.strip()]


def _is_pair(cell: str) -> bool:
    return "/" in cell and all(map(is_figure, _halves(plain(cell))))


def _names_two_figures(found: re.Match[str]) -> bool:
    roles = {role_of(title_of(title))[0] for title in found.groups()}
    return len(roles) == 2 and roles <= set(FIGURES)
