"""Web pages and XML spreadsheets, which many systems export under the name .xls."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from html.parser import HTMLParser
from xml.etree import ElementTree

from pipeline.errors import InputError
from pipeline.feeds.formats import parts
from pipeline.feeds.formats.cells import UNCALCULATED
from pipeline.feeds.formats.sheet import Marks, Rows, Sheet, column_letters, in_batches, past_limit, place_of
from pipeline.feeds.formats.workbook import cell_text, fill_merged
from pipeline.settings.feeds import Limits

BYTES_FOR_A_BYTE = 16  # of memory, once parsed

_START = re.compile(
    r"\s*<(?:\?xml|!doctype|!--|html|head|body|table|meta|div|style|link|h\d|p\b|workbook)", re.I
)
_OFFICE = "{urn:schemas-microsoft-com:office:spreadsheet}"
_WIDEST_SPAN = 1000


@dataclass
class _Grid:
    place: str
    limits: Limits
    rows: Rows = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    size: int = 0

    def put(self, row: int, column: int, text: str, down: int = 0) -> None:
        """Both count from 0. The cell is merged with `down` rows below it."""
        if not text or min(row, column) < 0:
            return
        if row > len(self.rows) + parts.ROW_GAP or column >= self.limits.columns:
            self.marks.add_stray(f"{column_letters(column + 1)}{row + 1}")
            return
        if len(text) > self.limits.cell_bytes:
            raise past_limit(
                f"{self.place}, row {row + 1}", "a cell's size", "cell_bytes", self.limits.cell_bytes
            )
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = text
        self.size = max(self.size, len(self.rows[row]))
        parts.require_room(self.size * len(self.rows) * parts.BYTES_FOR_A_CELL, self.place, self.limits)
        if down > 0:
            self.marks.merged.append((row, row + down, column))

    def sheet(self, file: str, name: str, member: int, hidden: bool = False) -> Sheet:
        for row in self.rows:
            row += [""] * (self.size - len(row))

        batches = in_batches(lambda: fill_merged(map(list, self.rows), self.marks))
        return Sheet(
            file, name, batches, member=member, height=len(self.rows), hidden=hidden, marks=self.marks
        )


def is_markup(start: bytes) -> bool:
    return bool(_START.match(start.decode(_marked(start) or "latin-1", "replace")))


def markup_sheets(
    content: bytes, file: str, name: str, member: int, encoding: str | None, limits: Limits
) -> list[Sheet]:
    place = place_of(file, name)
    text = _decoded(content, encoding)
    if _OFFICE[1:-1] in text[:5000] and re.search(r"<(?:\w+:)?Workbook\b", text[:5000]):
        return list(_spreadsheet(text, file, name, member, limits))
    page = _Page(_Grid(place, limits))
    page.feed(text)
    page.close()
    if not page.tables:
        raise InputError(f"{place}: this is a web page or XML without a table. Export it as CSV or .xlsx.")
    if page.depth:
        raise InputError(f"{place}: the page is cut off inside a table. Fetch it again.")
    return [page.grid.sheet(file, name, member)]


def _marked(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-8-sig" if start.startswith(codecs.BOM_UTF8) else None


def _decoded(content: bytes, stated: str | None) -> str:
    named = re.search(rb"(?:charset|encoding)=[\"']?([\w-]+)", content[:5000])
    for encoding in filter(None, (_marked(content), "utf-8", stated, named and named[1].decode())):
        try:
            return content.decode(encoding).replace("\0", "")
        except (UnicodeError, LookupError):
            continue
    return content.decode("cp1252", "replace").replace("\0", "")


def _spreadsheet(text: str, file: str, prefix: str, member: int, limits: Limits) -> Iterator[Sheet]:
    try:
        if "<!ENTITY" in text:
            raise ValueError("it defines entities")
        book = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
        struck = {
            style.get(f"{_OFFICE}ID")
            for style in book.iter(f"{_OFFICE}Style")
            if any(font.get(f"{_OFFICE}StrikeThrough") == "1" for font in style)
        }
        for sheet in book.iter(f"{_OFFICE}Worksheet"):
            name = "/".join(filter(None, (prefix, sheet.get(f"{_OFFICE}Name"))))
            grid, number = _Grid(place_of(file, name), limits), 0
            for row in sheet.iter(f"{_OFFICE}Row"):
                number = _whole(row, "Index") or number + 1
                _add_row(grid, row, number, struck)
                number += _whole(row, "Span")
            hidden = any("Hidden" in (each.text or "") for each in sheet.iterfind(".//{*}Visible"))
            yield grid.sheet(file, name, member, hidden)
    except (ElementTree.ParseError, ValueError) as error:
        place = place_of(file, prefix)
        raise InputError(
            f"{place}: the spreadsheet is damaged or cut off ({error}). Export it again."
        ) from None


def _add_row(grid: _Grid, row: ElementTree.Element, number: int, struck: set[str | None]) -> None:
    column, styles = 0, []
    for cell in row.iter(f"{_OFFICE}Cell"):
        column = _whole(cell, "Index") or column + 1
        if text := _value(cell):
            grid.put(number - 1, column - 1, text, _whole(cell, "MergeDown"))
            styles.append((cell.get(f"{_OFFICE}StyleID") or row.get(f"{_OFFICE}StyleID")) in struck)
        column += _whole(cell, "MergeAcross")
    if styles and _whole(row, "Hidden"):
        grid.marks.hidden.add(number)
    if any(styles):
        (grid.marks.struck if 2 * sum(styles) >= len(styles) else grid.marks.partly_struck).add(number)


def _whole(element: ElementTree.Element, name: str) -> int:
    return int(element.get(_OFFICE + name, 0))


def _value(cell: ElementTree.Element) -> str:
    data = cell.find(f"{_OFFICE}Data")
    text, kind = ("", "") if data is None else ("".join(data.itertext()), data.get(f"{_OFFICE}Type"))
    if not text:
        return UNCALCULATED if cell.get(f"{_OFFICE}Formula") and kind != "String" else ""
    try:
        if kind == "DateTime":
            moment = datetime.fromisoformat(text)
            return cell_text(
                moment if moment.year < 1900 or any(moment.timetuple()[3:6]) else moment.date(), False
            )
        return cell_text(float(text), False) if kind == "Number" else text
    except (ValueError, OverflowError):
        return text


class _Page(HTMLParser):
    """All tables one below the other, with the text between them as rows of one cell."""

    def __init__(self, grid: _Grid) -> None:
        super().__init__()
        self.grid, self.tables, self.depth = grid, 0, 0
        self._row, self._column, self._skipping = -1, 0, False
        self._text: list[str] = []
        self._span: tuple[int, int] | None = None  # of the open cell: its columns and rows
        self._taken_until: dict[int, int] = {}  # by column, the last row of a cell that spans rows

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._skipping = self._skipping or tag in ("script", "style", "xml", "title")
        self._end_at(tag)
        if tag == "table":
            self._row += bool(self.tables)
            self.tables, self.depth, self._taken_until = self.tables + 1, self.depth + 1, {}
        elif tag == "tr":
            self._row, self._column = self._row + 1, 0
        elif tag in ("td", "th"):
            spans = (dict(attrs).get(name) or "" for name in ("colspan", "rowspan"))
            across, down = (
                min(int(n), _WIDEST_SPAN) or 1 if re.fullmatch("[0-9]{1,9}", n) else 1 for n in spans
            )
            self._row, self._span = max(self._row, 0), (across, down)
        elif tag in ("s", "strike", "del") and self._span:
            self.grid.marks.struck.add(self._row + 1)

    def handle_endtag(self, tag: str) -> None:
        self._skipping = self._skipping and tag not in ("script", "style", "xml", "title")
        self._end_at(tag)
        self.depth -= tag == "table" and self.depth > 0

    def handle_data(self, data: str) -> None:
        if not self._skipping:
            self._text.append(data)

    def _end_at(self, tag: str) -> None:
        breaks_line = bool(re.fullmatch(r"br|p|div|h\d|caption|li", tag))
        if tag not in ("table", "tr", "td", "th") and not (breaks_line and not self._span):
            self._text += " " * breaks_line
            return
        text, self._text = " ".join("".join(self._text).split()), []
        if self._span:
            (across, down), self._span = self._span, None
            while self._taken_until.get(self._column, -1) >= self._row:
                self._column += 1
            self.grid.put(self._row, self._column, text, down - 1)
            if down > 1:
                self._taken_until |= dict.fromkeys(
                    range(self._column, self._column + across), self._row + down - 1
                )
            self._column += across
        elif text:
            self._row += 1
            self.grid.put(self._row, 0, text)
