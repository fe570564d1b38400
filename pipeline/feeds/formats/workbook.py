"""Workbooks: .xlsx, .xlsm, .xlsb, .xls and .ods."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache, partial
from itertools import islice
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum
from python_calamine import SheetVisibleEnum as Visibility

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import ERRORS, TYPED
from pipeline.feeds.formats.sheet import Rows, Sheet, past_limit, place_of
from pipeline.settings.feeds import Limits

ErrorCells = dict[int, dict[int, str]]
"""By row and column, both from 0."""

_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>]* t="e"(?:[^>]*>.{0,1000}?v>(#[^<]*)<)?', re.DOTALL
)
_BYTES_FOR_A_CELL = 32  # the reader holds a sheet as a full rectangle
_LAST_DURATION_YEAR = 1929
_MOST_LABELS = 4
_AMOUNT = int | float | time | timedelta


def workbook_sheets(stream: IO[bytes], file: str, prefix: str, member: int, limits: Limits) -> list[Sheet]:
    """`prefix` is the workbook's name inside an archive."""
    place = place_of(file, prefix)
    errors, from_1904 = _inspect(stream, place, limits)
    stream.seek(0)
    try:
        book = CalamineWorkbook.from_filelike(stream)
    except PasswordError:
        raise InputError(f"{place}: the workbook has a password. Save a copy without one.") from None
    except CalamineError as error:
        raise _damaged(place, error) from None

    @lru_cache(maxsize=1)
    def cells(name: str) -> CalamineSheet:
        try:
            return book.get_sheet_by_name(name)
        except CalamineError as error:
            raise _damaged(place, error) from None

    def batches(name: str, _: str, size: int) -> Iterator[Rows]:
        rows = _rows(cells(name), errors.get(name, {}), from_1904, place_of(file, name), limits)
        while batch := list(islice(rows, size)):
            yield batch

    return [
        Sheet(
            file,
            f"{prefix}/{sheet.name}" if prefix else sheet.name,
            partial(batches, sheet.name),
            member=member,
            height=cells(sheet.name).total_height + 1,
            hidden=sheet.visible != Visibility.Visible,
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _damaged(place: str, error: Exception) -> InputError:
    return InputError(f"{place}: the workbook is damaged or cut off ({error}). Save or fetch it again.")


def _rows(
    sheet: CalamineSheet, errors: ErrorCells, from_1904: bool | None, place: str, limits: Limits
) -> Iterator[list[str]]:
    if sheet.start is None:
        return
    left = sheet.start[1]
    merged = defaultdict(list)
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        if bottom > top and 0 <= column - left < sheet.width:
            merged[top].append((column - left, bottom))
    above: dict[int, tuple[object, int]] = {}
    for number, values in enumerate(sheet.iter_rows()):
        if above := {column: cell for column, cell in above.items() if cell[1] >= number}:
            _fill_merged(values, {column: value for column, (value, _) in above.items()})
        above |= {column: (values[column], bottom) for column, bottom in merged.get(number, ())}
        row = [value if type(value) is str else _text(value, from_1904) for value in values]
        for column, text in errors.get(number, {}).items():
            if 0 <= column - left < len(row):
                row[column - left] = text
        whole = "".join(row)
        if len(whole) > limits.cell_bytes and max(map(len, row)) > limits.cell_bytes:
            raise past_limit(f"{place}, row {number + 1}", "a cell's size", "cell_bytes", limits.cell_bytes)
        yield [cell.replace("\0", "") for cell in row] if "\0" in whole else row


def _fill_merged(values: list[Any], above: dict[int, object]) -> None:
    """A few labels merged down several rows belong to each. A row that only continues a text is no record."""
    own = [value for value in values if value != ""]
    if len(above) <= _MOST_LABELS and (len(own) > 1 or any(isinstance(value, _AMOUNT) for value in own)):
        for column, value in above.items():
            if not isinstance(value, _AMOUNT):  # an amount must count once
                values[column] = value


def _text(value: object, from_1904: bool | None) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return str(int(value)) if float(value).is_integer() else f"{TYPED}{value:.15g}"
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, date) and value.year <= _LAST_DURATION_YEAR:
        value = _since_day_zero(datetime.fromisoformat(str(value)), from_1904)
        if value is None:
            return "#NUM!"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(round(value.total_seconds())), 60)
        return f"{TYPED}{'-' if value < timedelta() else ''}{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return f"{TYPED}{value}"


def _since_day_zero(moment: datetime, from_1904: bool | None) -> timedelta | None:
    """A duration of a day or more that is formatted h:mm arrives as a date just after Excel's day zero."""
    if moment.date() == date(1900, 2, 28):
        return None  # 59 days or 60: Excel counts a 29 February in 1900, and the reader folds it into this
    if from_1904 is None and moment.year >= 1904:
        return None
    if from_1904:
        return moment - datetime(1904, 1, 1)
    return moment - datetime(1899, 12, 31 if moment < datetime(1900, 3, 1) else 30)


def _inspect(stream: IO[bytes], place: str, limits: Limits) -> tuple[dict[str, ErrorCells], bool | None]:
    """Check the extent of an .xlsx, and find what calamine keeps back: error cells, and the day zero."""
    if not zipfile.is_zipfile(stream):
        return {}, None
    with zipfile.ZipFile(stream) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.unpacked_bytes:
            raise past_limit(place, "its unpacked size in bytes", "unpacked_bytes", limits.unpacked_bytes)
        if "xl/workbook.xml" not in archive.namelist():
            return {}, None
        try:
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            parts = {link.get("Id"): link.get("Target", "").removeprefix("/xl/") for link in links}
            found = {}
            book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
            for sheet in book.iterfind(".//{*}sheet"):
                link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
                if parts.get(link):
                    with archive.open(f"xl/{parts[link]}") as part:
                        found[sheet.get("name", "")] = _error_cells(part, place, limits)
            return found, any(
                each.get("date1904") in ("1", "true") for each in book.iterfind("{*}workbookPr")
            )
        except (KeyError, ElementTree.ParseError) as error:
            raise _damaged(place, error) from None


def _error_cells(part: IO[bytes], place: str, limits: Limits) -> ErrorCells:
    errors: ErrorCells = {}
    width, height, rest = 0, 0, b""
    while block := part.read(2**20):
        text, rest = rest + block, block[-2000:]
        if cells := _CELL.findall(text):
            width = max(width, *map(_column_number, {letters for letters, _ in cells}))
            height = max(height, int(cells[-1][1]))
        if width > limits.columns:
            raise past_limit(place, "the number of columns", "columns", limits.columns)
        if width * height * _BYTES_FOR_A_CELL > limits.unpacked_bytes:
            raise past_limit(place, "its unpacked size in bytes", "unpacked_bytes", limits.unpacked_bytes)
        for letters, row, shown in _ERROR.findall(text) if b't="e"' in text else ():
            error = shown.decode(errors="replace")
            errors.setdefault(int(row) - 1, {})[_column_number(letters) - 1] = (
                error if error in ERRORS else "#ERROR!"
            )
    return errors


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
