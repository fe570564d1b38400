"""A one-off analysis for people: the cells of its tables, and its page."""

import math
from collections.abc import Callable
from pathlib import Path

from pipeline.analyses.result import Analysis, Cell, Table
from pipeline.render.model_charts import model_chart
from pipeline.render.pages import render_page, write_whole
from pipeline.settings import Settings
from pipeline.text import figure


def cells_of(table: Table) -> list[list[Cell]]:
    """The rows, with each probability and count as text."""

    def shown(name: str, cell: Cell) -> Cell:
        if isinstance(cell, int):
            return f"{cell:,}"
        return probability(cell) if name in table.shares and isinstance(cell, float) else cell

    return [[shown(*pair) for pair in zip(table.columns, row, strict=True)] for row in table.rows]


def write_analysis(analysis: Analysis, path: Path, settings: Settings) -> None:
    tools: dict[str, Callable[..., object]] = {"model_chart": model_chart, "cells_of": cells_of}
    write_whole(path, render_page("analysis.html.j2", settings, tools, analysis=analysis))


def probability(value: float) -> str:
    """With enough digits to show how far it is from 0 and from 1."""
    if 1e-7 <= value < 1e-4:
        return figure(value)
    digits = max(4, 1 - math.floor(math.log10(1 - value))) if value < 1 else 4
    return f"{value:.{digits}f}" if digits <= 8 else "1.0000"
