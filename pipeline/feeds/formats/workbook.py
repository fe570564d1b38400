"""Workbooks: .xlsx, .xlsm, .xlsb, .xls and .ods."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import islice
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum
from python_calamine import SheetVisibleEnum as Visibility

from pipeline.errors import InputError
from pipeline.feeds.formats import ods, xlsx
from pipeline.feeds.formats.cells import TYPED
from pipeline.feeds.formats.parts import require_room
from pipeline.feeds.formats.sheet import Marks, Rows, Sheet, past_limit, place_of
from pipeline.feeds.formats.xlsx import Found
from pipeline.settings.feeds import Limits

ErrorCells = dict[int, dict[int, str]]
"""By row and column, both from 0."""

_CELLS_KEPT = 5_000_000  # sheets are parsed once, while they add up to no more
_LAST_DURATION_YEAR = 1929
_MOST_LABELS = 4
_AMOUNT = int | float | time | timedelta


def workbook_sheets(stream: IO[bytes], file: str, prefix: str, member: int, limits: Limits) -> list[Sheet]:
    """`prefix` is the workbook's name inside an archive."""
    place = place_of(file, prefix)
    found = _inspect(stream, place, limits)
    with found.mended or nullcontext(stream) as source, _reading(place):
        source.seek(0)
        book = CalamineWorkbook.from_filelike(source)
    kept: dict[str, CalamineSheet] = {}

    def cells(name: str) -> CalamineSheet:
        if name not in kept:
            if sum(each.height * each.width for each in kept.values()) > _CELLS_KEPT:
                kept.clear()
            with _reading(place):
                kept[name] = book.get_sheet_by_name(name)
        return kept[name]

    def batches(name: str, marks: Marks, _: str, size: int) -> Iterator[Rows]:
        rows = _rows(cells(name), marks, found.from_1904, place_of(file, name), limits)
        while True:
            with _reading(place):
                batch = list(islice(rows, size))
            if not batch:
                return
            yield batch

    def sheet(name: str, visible: Visibility) -> Sheet:
        own, marks = cells(name), found.marks.get(name, Marks())
        marks.left = own.start[1] if own.start else 0
        marks.merged = [
            (top, bottom, column - marks.left)
            for (top, column), (bottom, _) in own.merged_cell_ranges or ()
            if bottom > top and 0 <= column - marks.left < own.width
        ]
        title, hidden = f"{prefix}/{name}" if prefix else name, visible != Visibility.Visible
        read = partial(batches, name, marks)
        return Sheet(
            file, title, read, member=member, height=own.total_height + 1, hidden=hidden, marks=marks
        )

    return [
        sheet(each.name, each.visible) for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet
    ]


@contextmanager
def _reading(place: str) -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise InputError(f"{place}: the workbook has a password. Save a copy without one.") from None
    except BaseException as error:
        if (
            isinstance(error, CalamineError) or type(error).__name__ == "PanicException"
        ):  # which is no Exception
            raise _damaged(place, error) from None
        raise


def _damaged(place: str, error: BaseException) -> InputError:
    return InputError(f"{place}: the workbook is damaged or cut off ({error}). Save or fetch it again.")


def _rows(
    sheet: CalamineSheet, marks: Marks, from_1904: bool | None, place: str, limits: Limits
) -> Iterator[list[str]]:
    if sheet.start is None:
        return
    for number, values in enumerate(fill_merged(sheet.iter_rows(), marks)):
        row = [value if type(value) is str else cell_text(value, from_1904) for value in values]
        for column, text in marks.errors.get(number, {}).items():
            if column >= marks.left:
                row += [""] * (column - marks.left + 1 - len(row))
                row[column - marks.left] = text
        whole = "".join(row)
        if len(whole) > limits.cell_bytes and max(map(len, row)) > limits.cell_bytes:
            raise past_limit(f"{place}, row {number + 1}", "a cell's size", "cell_bytes", limits.cell_bytes)
        yield [cell.replace("\0", "") for cell in row] if "\0" in whole else row


def fill_merged(rows: Iterator[list[Any]], marks: Marks) -> Iterator[list[Any]]:
    starting = defaultdict(list)
    for top, bottom, column in marks.merged:
        starting[top].append((column, bottom))
    above: dict[int, tuple[object, int]] = {}
    for number, values in enumerate(rows):
        if above := {column: cell for column, cell in above.items() if cell[1] >= number}:
            _fill_row(values, {column: value for column, (value, _) in above.items()})
        above |= {column: (values[column], bottom) for column, bottom in starting.get(number, ())}
        yield values


def _fill_row(values: list[Any], above: dict[int, object]) -> None:
    """A few labels merged down several rows belong to each. A row that only continues a text is no record."""
    own = [value for value in values if value != ""]
    if len(above) <= _MOST_LABELS and (len(own) > 1 or any(map(_is_amount, own))):
        for column, value in above.items():
            if not _is_amount(value):  # an amount must count once
                values[column] = value


def _is_amount(value: object) -> bool:
    if isinstance(value, str):  # as a web page has them
        return bool(re.fullmatch(rf"{TYPED}?\d{{1,3}}(?:[.,:]\d{{1,2}}){{0,1}}(?::00)?", value))
    return isinstance(value, _AMOUNT)


def cell_text(value: object, from_1904: bool | None) -> str:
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


def _inspect(stream: IO[bytes], place: str, limits: Limits) -> Found:
    if not zipfile.is_zipfile(stream):
        return Found()
    with zipfile.ZipFile(stream) as archive:
        names = archive.namelist()
        size = sum(entry.file_size for entry in archive.infolist() if "/media/" not in entry.filename)
        if size > limits.unpacked_bytes:
            raise past_limit(place, "its unpacked size in bytes", "unpacked_bytes", limits.unpacked_bytes)
        try:
            if "xl/workbook.xml" in names:
                found = xlsx.inspect(archive, place, limits)
            else:
                found = ods.inspect(archive, place, limits) if "content.xml" in names else Found()
        except (KeyError, ElementTree.ParseError) as error:
            raise _damaged(place, error) from None
        require_room(size, place, limits)
        return found
