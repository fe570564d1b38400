"""Long lists, a page at a time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar
from urllib.parse import urlencode

from flask import request

Row = TypeVar("Row")

ROWS = 50


@dataclass(frozen=True)
class Page(Generic[Row]):
    rows: Sequence[Row]
    number: int
    pages: int

    def address(self, number: int) -> str:
        return f"?{urlencode(request.args.to_dict() | {'page': str(number)})}"


def asked_page(rows: int) -> tuple[int, int]:
    """The number of the page that the address asks for, and of all pages."""
    pages = max(1, math.ceil(rows / ROWS))
    return min(max(request.args.get("page", 1, int), 1), pages), pages


def paged(rows: Sequence[Row]) -> Page[Row]:
    number, pages = asked_page(len(rows))
    return Page(rows[(number - 1) * ROWS : number * ROWS], number, pages)
