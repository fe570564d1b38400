"""An analysis as plain data, from which the terminal's table, CSV, JSON and the page are all made."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pipeline.components.plots import Plot

Cell = str | float | None


@dataclass(frozen=True)
class Table:
    """The first column names the row. The columns in `shares` hold probabilities, which need more digits."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    shares: Sequence[str] = ()


@dataclass(frozen=True)
class Analysis:
    """`sentences` lead with the conclusion; `notes` are cautions; `result` is what scripts get.

    `problems` are notes that a person must see before anything is acted on.
    """

    title: str
    sentences: Sequence[str]
    tables: Sequence[Table]
    plots: Sequence[Plot]
    notes: Sequence[str]
    result: Any  # a mapping; for groups or modes, a list of them
    problems: Sequence[str] = ()
