"""A figure that may have its unit beside it: `750 FH`, `0,5 l`."""

import re
from collections.abc import Callable
from typing import NamedTuple

from pipeline.feeds.formats.cells import TYPED, Refusal, simple
from pipeline.feeds.values.numbers import parse_number

_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d_][^\d]*)")


class Amount(NamedTuple):
    value: float
    unit: str | None

    def __str__(self) -> str:
        return f"{self.value:,.10g} {self.unit or ''}".strip()


def parse_amount(
    cell: str, parse_unit: Callable[[str], str | Refusal | None], thousands: bool
) -> Amount | Refusal | None:
    """With `thousands`, 1,500 and 1.500 are both fifteen hundred; without, both are one and a half."""
    both = None if cell.startswith(TYPED) else _WITH_UNIT.fullmatch(simple(cell))
    figure, unit = (both[1], parse_unit(both[2])) if both else (cell, None)
    value = parse_number(figure, lambda text: "," if ("," in text) != thousands else ".")
    if not isinstance(value, float):
        return value
    if value < 0:
        return Refusal("negative amount", "To correct a row, send its right value.")
    return unit if isinstance(unit, Refusal) else Amount(value, unit)
