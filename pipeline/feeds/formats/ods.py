"""The same look beforehand at an .ods, whose few bytes can stand for millions of repeated cells."""

import html
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from pipeline.feeds.formats import parts
from pipeline.feeds.formats.cells import UNCALCULATED
from pipeline.feeds.formats.sheet import Marks, column_letters, past_limit
from pipeline.feeds.formats.xlsx import Found
from pipeline.settings.feeds import Limits

_CONTENT = "content.xml"
_TABLE_OR_ROW = re.compile(
    rb'<table:table [^>]*?table:name="(?P<name>[^"]*)"'
    rb"|<table:table-row(?P<tags>[^>]*?)(?:/>|>(?P<cells>.*?)</table:table-row>)",
    re.DOTALL,
)
_CELL = re.compile(rb"<table:(?:covered-)?table-cell([^>]*)>")
_REPEATED = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')
_NEEDS_A_LOOK = re.compile(rb'columns-repeated="\d\d|table:formula=|value-type="error"')
_FILLED = re.compile(rb"value-type=|table:formula=|<text:p")


@dataclass
class _Position:
    marks: Marks = field(default_factory=Marks)
    row: int = 0
    last_filled: int = 0
    width: int = 1


def inspect(archive: zipfile.ZipFile, place: str, limits: Limits) -> Found:
    found = Found()
    for _ in _mended(archive, place, limits, found.marks):
        pass
    if any(marks.strays for marks in found.marks.values()):
        found.mended = parts.copy_with(archive, {_CONTENT: partial(_mended, archive, place, limits, {})})
    return found


def _mended(archive: zipfile.ZipFile, place: str, limits: Limits, marks: dict[str, Marks]) -> Iterator[bytes]:
    """The content without stray cells. `marks` are filled on the way."""
    at, area = _Position(), 0

    def mend(found: re.Match[bytes]) -> bytes:
        nonlocal at, area
        if found["name"] is not None:
            area += at.last_filled * at.width  # all sheets are in memory at once
            at = _Position(marks.setdefault(html.unescape(found["name"].decode(errors="replace")), Marks()))
            return found[0]
        kept = _row(found, at)
        if at.width > limits.columns:
            raise past_limit(place, "the number of columns", "columns", limits.columns)
        parts.require_room((area + at.last_filled * at.width) * parts.BYTES_FOR_A_CELL, place, limits)
        return kept

    for piece in parts.pieces(archive, _CONTENT, b"</table:table-row>", place, limits):
        yield _TABLE_OR_ROW.sub(mend, piece)


def _row(found: re.Match[bytes], at: _Position) -> bytes:
    first, cells = at.row + 1, found["cells"] or b""
    at.row += _times(found["tags"])
    if not _FILLED.search(cells):
        return found[0]
    if at.last_filled and first - at.last_filled > parts.ROW_GAP:
        for _ in re.findall(rb"office:value-type=", cells) or [b""]:
            at.marks.add_stray(f"row {first}")
        return b""
    at.last_filled = at.row
    if re.search(rb'visibility="(?:collapse|filter)"', found["tags"]):
        at.marks.hidden.add(first)
    if not _NEEDS_A_LOOK.search(cells):
        at.width = max(at.width, cells.count(b"<table:table-cell"))
        return found[0]
    column = last_filled = 0
    cut = len(cells)
    for cell in _CELL.finditer(cells):
        before, column = column, column + _times(cell[1])
        if not _FILLED.search(cell[1]):
            continue
        if before - max(last_filled, at.width) > parts.COLUMN_GAP:
            at.marks.add_stray(f"{column_letters(before + 1)}{first}")
            cut = min(cut, cell.start())
            continue
        last_filled = column
        if b'value-type="error"' in cell[1] or (b"value-type=" not in cell[1] and cell[1].endswith(b"/")):
            at.marks.errors.setdefault(first - 1, {})[before] = (
                "#ERROR!" if b"error" in cell[1] else UNCALCULATED
            )
    at.width = max(at.width, last_filled)
    return (
        found[0]
        if cut == len(cells)
        else b"<table:table-row%s>%s</table:table-row>" % (found["tags"], cells[:cut])
    )


def _times(tags: bytes) -> int:
    return int(found[1]) if b"repeated" in tags and (found := _REPEATED.search(tags)) else 1
