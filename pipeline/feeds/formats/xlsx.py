"""What the reader of an .xlsx keeps back or cannot bear, found in its XML beforehand."""

import re
import zipfile
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import IO
from xml.etree import ElementTree

import numpy as np

from pipeline.feeds.formats import parts
from pipeline.feeds.formats.cells import ERRORS, UNCALCULATED
from pipeline.feeds.formats.sheet import Marks, column_number, past_limit
from pipeline.settings.feeds import Limits

_PLACE = re.compile(rb'<(?:\w+:)?c (?:[^>]*? )?r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_CELL = re.compile(
    rb'<(?:\w+:)?c (?P<tags>(?:[^>]*? )?r="(?P<column>[A-Z]{1,3})(?P<row>\d+)"[^>]*(?<!/))>'
    rb"(?P<body>.*?)</(?:\w+:)?c>",
    re.DOTALL,
)
_VALUE, _STYLE = re.compile(rb"<(?:\w+:)?v>([^<]*)<"), re.compile(rb'(?<!\w)s="(\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN = re.compile(rb'<(?:\w+:)?row (?=[^>]*hidden="(?:1|true)")(?:[^>]*? )?r="(\d+)"')
_NO_DATE = re.compile(rb"v>(?:-|\d{7}|[\d.]+[eE]\+?\d)")  # a value that a date format cannot show
_LAST_DAY = 2_958_465
_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_LARGEST_INDEX = 50 * parts.BLOCK  # of a part that is parsed whole
_SMALL_AREA, _SPARSE = 50_000, 20  # cells of the rectangle, and those for each filled one
_LONG_TEXT = 2000


@dataclass
class Found:
    marks: dict[str, Marks] = field(default_factory=dict)  # by sheet
    from_1904: bool | None = None
    mended: IO[bytes] | None = None  # a copy to read in place of the file


@dataclass(frozen=True)
class _Book:
    archive: zipfile.ZipFile
    place: str
    limits: Limits
    dated: Collection[bytes]  # the numbers of styles
    struck: Collection[bytes]
    long_texts: dict[bytes, int]  # the size of shared texts, by number
    never_calculated: bool

    def rows(self, part: str) -> Iterator[bytes]:
        return parts.pieces(self.archive, part, b"row>", self.place, self.limits)


@dataclass
class _Extent:
    rows: int = 0
    columns: int = 0
    stray: bool = False  # there are cells beyond it
    misdated: bool = False


def inspect(archive: zipfile.ZipFile, place: str, limits: Limits) -> Found:
    """Raises KeyError or ParseError for a damaged workbook."""
    index = _parsed(archive, "xl/workbook.xml")
    links = _parsed(archive, "xl/_rels/workbook.xml.rels")
    targets = {link.get("Id"): link.get("Target", "").removeprefix("/xl/") for link in links}
    never = any(_is_set(each, "fullCalcOnLoad") for each in index.iterfind("{*}calcPr"))
    book = _Book(archive, place, limits, *_styles(archive), {}, never)
    _measure_texts(book)
    found = Found(from_1904=any(_is_set(each, "date1904") for each in index.iterfind("{*}workbookPr")))
    changed = {}
    for sheet in index.iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if targets.get(link):
            part, marks = f"xl/{targets[link]}", found.marks.setdefault(sheet.get("name", ""), Marks())
            extent = _scan(book, part, marks)
            if extent.stray or extent.misdated:
                changed[part] = partial(_mended, book, part, extent, marks)
    found.mended = parts.copy_with(archive, changed) if changed else None
    return found


def _parsed(archive: zipfile.ZipFile, name: str) -> ElementTree.Element:
    if archive.getinfo(name).file_size > _LARGEST_INDEX:
        raise ElementTree.ParseError(f"{name} is far too large")
    return ElementTree.fromstring(archive.read(name))


def _is_set(element: ElementTree.Element, name: str, default: str = "") -> bool:
    return element.get(name, default) in ("1", "true")


def _styles(archive: zipfile.ZipFile) -> tuple[set[bytes], set[bytes]]:
    """Those that show a date or a time, and those that strike through."""
    if "xl/styles.xml" not in archive.namelist():
        return set(), set()
    styles = _parsed(archive, "xl/styles.xml")
    dated = set(map(str, _DATE_FORMATS)) | {
        each.get("numFmtId", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if re.search(
            "[dhmsy]", re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^]]*]', "", each.get("formatCode", "").lower())
        )
    }
    struck = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(_is_set(each, "val", "1") for each in font.iterfind("{*}strike"))
    }
    cells = {b"%d" % number: each for number, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))}
    return (
        {number for number, each in cells.items() if each.get("numFmtId") in dated},
        {number for number, each in cells.items() if each.get("fontId") in struck},
    )


def _measure_texts(book: _Book) -> None:
    """The reader copies a shared text into every cell that uses it."""
    for name in (name for name in book.archive.namelist() if name.lower() == "xl/sharedstrings.xml"):
        done = 0
        for piece in parts.pieces(book.archive, name, b"si>", book.place, book.limits):
            texts = re.split(rb"</(?:\w+:)?si>", piece)[:-1]
            if max(map(len, texts), default=0) > _LONG_TEXT:
                book.long_texts.update(
                    (b"%d" % n, len(text)) for n, text in enumerate(texts, done) if len(text) > _LONG_TEXT
                )
            done += len(texts)


def _scan(book: _Book, part: str, marks: Marks) -> _Extent:
    extent, filled, copied = _Extent(), 0, 0
    letters: set[bytes] = set()
    rows = []
    for piece in book.rows(part):
        if places := _PLACE.findall(piece):
            columns, numbers = zip(*places, strict=True)
            letters.update(columns)
            rows.append(np.array([int(number) for number in set(numbers)]))
            filled += len(places)
        if b"hidden=" in piece:
            marks.hidden.update(map(int, _HIDDEN.findall(piece)))
        unusual = book.struck or book.long_texts or b't="e"' in piece or _FORMULA.search(piece)
        if unusual or (book.dated and _NO_DATE.search(piece)):
            copied += _mark_cells(book, piece, marks, extent)
    used = (
        np.unique(np.concatenate([[0], *rows])),
        np.unique([0, *(column_number(x.decode()) for x in letters)]),
    )
    extent.rows, extent.columns = (int(each[-1]) for each in used)
    if (
        extent.rows * extent.columns > max(_SMALL_AREA, _SPARSE * filled)
        or extent.columns > book.limits.columns
    ):
        near = _before_the_gap(used[0], parts.ROW_GAP), _before_the_gap(used[1], parts.COLUMN_GAP)
        extent.stray, (extent.rows, extent.columns) = near != (extent.rows, extent.columns), near
    if extent.columns > book.limits.columns:
        raise past_limit(book.place, "the number of columns", "columns", book.limits.columns)
    parts.require_room(
        extent.rows * extent.columns * parts.BYTES_FOR_A_CELL + copied, book.place, book.limits
    )
    return extent


def _before_the_gap(used: np.ndarray, gap: int) -> int:
    """`used` is sorted, and starts with a 0 that stands for the edge."""
    gaps = np.flatnonzero(np.diff(used[1:]) > gap)
    return int(used[gaps[0] + 1] if len(gaps) else used[-1])


def _mark_cells(book: _Book, piece: bytes, marks: Marks, extent: _Extent) -> int:
    """Gives the bytes of long shared texts that these cells use."""
    copied, filled, struck = 0, Counter[bytes](), Counter[bytes]()
    for tags, column, row, body in _CELL.findall(piece):
        value = found[1] if (found := _VALUE.search(body)) else b""
        style = found[1] if (found := _STYLE.search(tags)) else b""
        filled[row] += 1
        struck[row] += style in book.struck
        extent.misdated |= _is_misdated(book, tags, body)
        copied += book.long_texts.get(value, 0) if b't="s"' in tags else 0
        if shown := _in_place_of(book, tags, body, value):
            marks.errors.setdefault(int(row) - 1, {})[column_number(column.decode()) - 1] = shown
    for row, times in (+struck).items():
        (marks.struck if 2 * times >= filled[row] else marks.partly_struck).add(int(row))
    return copied


def _in_place_of(book: _Book, tags: bytes, body: bytes, value: bytes) -> str | None:
    """An error; or a mark for a formula whose result was never stored. An empty text is a result."""
    if b't="e"' in tags:
        error = value.decode(errors="replace")
        return error if error in ERRORS else "#ERROR!"
    if not _FORMULA.search(body):
        return None
    if book.never_calculated:
        return UNCALCULATED if value in (b"", b"0") else None
    return None if value or b't="str"' in tags or b"is>" in body else UNCALCULATED


def _is_misdated(book: _Book, tags: bytes, body: bytes) -> bool:
    """The reader turns a negative time into a positive one, and panics at a huge date."""
    style, value = _STYLE.search(tags), _VALUE.search(body)
    if not (style and value and style[1] in book.dated) or re.search(rb't="[^n]', tags):
        return False
    try:
        return not 0 <= float(value[1]) <= _LAST_DAY
    except ValueError:
        return False


def _mended(book: _Book, part: str, extent: _Extent, marks: Marks) -> Iterator[bytes]:
    """Without stray cells, and with numbers that are no dates as plain numbers."""

    def mend(cell: re.Match[bytes]) -> bytes:
        if int(cell["row"]) > extent.rows or column_number(cell["column"].decode()) > extent.columns:
            marks.add_stray(f"{cell['column'].decode()}{cell['row'].decode()}")
            return b""
        return _STYLE.sub(b"", cell[0], 1) if _is_misdated(book, cell["tags"], cell["body"]) else cell[0]

    return (_CELL.sub(mend, piece) for piece in book.rows(part))
