"""A quick look, column by column, at whether all rows of a table are records of one shape.

If so, its first rows stand for the rest, and a tidy file is spared the steps that go row by row.
"""

from collections.abc import Collection, Sequence

from pipeline.feeds.layouts.profile import Names
from pipeline.feeds.layouts.roles import role_of
from pipeline.feeds.reshaping.block import Line
from pipeline.feeds.values import looks
from pipeline.feeds.values.titles import title_of

_LABELS = ("date", "tail", "fleet", "operator", "year", "month", "day")
_ZEROS = str.maketrans("123456789", "0" * 9)
_LONGEST_DITTO = 20


def is_regular(header: Sequence[str], body: Sequence[Line], names: Names) -> bool:
    """No row is a heading, a total, a balance or another header, and none leans on the row above."""
    if {len(line.cells) for line in body} != {len(header)}:
        return False
    roles = [role_of(title_of(title))[0] for title in header]
    of_events, labels = "ata" in roles or "kind" in roles, 0
    for title, role, cells in zip(
        header, roles, zip(*(line.cells for line in body), strict=True), strict=True
    ):
        distinct = set(cells)
        if role == "description" and of_events:  # it may say anything, beside a date and an aircraft
            if any(len(cell) < _LONGEST_DITTO and looks.is_ditto(cell) for cell in _shapes(distinct)):
                return False
            continue
        shapes = _shapes(distinct)
        if (title and title in distinct) or any(map(_is_remark, shapes)):
            return False
        if role in _LABELS and distinct != {""}:
            labels += 1
            if not _are_labels(role, shapes, names):
                return False
    return labels > 1


def _shapes(cells: Collection[str]) -> list[str]:
    """One of each set of cells that differ only in their digits."""
    forms = "\0".join(cells).translate(_ZEROS).split("\0")
    return list(dict(zip(forms, cells, strict=True)).values()) if len(forms) == len(cells) else list(cells)


def _is_remark(cell: str) -> bool:
    return looks.is_total_label(cell) or looks.is_balance_label(cell) or looks.is_ditto(cell)


def _are_labels(role: str | None, shapes: Sequence[str], names: Names) -> bool:
    if any(map(looks.is_empty, map(str.strip, shapes))):
        return False
    if role == "tail":
        return len(shapes) == 1 or all(map(names.is_tail, shapes))
    if role in ("fleet", "operator"):
        return True
    dates = [looks.date_in(cell) for cell in shapes]
    return all(dates) and len({when.grain for when in dates if when}) == 1
