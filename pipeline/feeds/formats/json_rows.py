"""JSON: an array of rows, an object that holds such arrays, or a row on each line.

The header is row 1, below any titles, so the first of an array is row 2, as it would be in a spreadsheet.
"""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import plain, quoted
from pipeline.feeds.formats.markup import BYTES_FOR_A_BYTE
from pipeline.feeds.formats.parts import require_room
from pipeline.feeds.formats.sheet import Sheet, in_batches, past_limit, place_of
from pipeline.feeds.formats.text import Opener, Text, text_in
from pipeline.feeds.formats.workbook import cell_text
from pipeline.settings.feeds import Limits

Row = dict[str, str]

_START = re.compile(r'\s*(?:\[\s*(?:\]\s*$|\[\s*["\d\[\]-])|(?:\[\s*)?\{\s*["}])')
_LINE_ABOVE_A_TABLE = re.compile(r"\s*\{.*\}[,;\t]*\r?\n(?![^\n]*[\[\]{}]|[^\n]*\": )[^\n]*[,;\t|]")
_BLANKS = re.compile(r"[\s\x1a]*")
_SURROGATE = re.compile("[\ud800-\udfff]")
_DATE = re.compile(
    r"(?:19|20)\d\d[-/]\d\d\b|\d\d?[-./]\d\d?[-./](?:19|20)\d\d|\d\d?[- ]?[A-Za-z]{3}[- ]?\d\d"
)
_HEADERS = ("columns", "fields", "header", "headers")
_DEEPEST, _MOST_TITLE_ROWS, _MOST_TABLES, _LONGEST_LINE = 30, 20, 1000, 2**20


class _Figure(str):
    """A number, as its cell."""


class _Fault(Exception):
    """Of a value, whose place the caller knows."""


def is_json(start: bytes) -> bool:
    text = start.decode(json.detect_encoding(start), "replace")
    return bool(_START.match(text)) and not _LINE_ABOVE_A_TABLE.match(text)


def json_sheets(
    opener: Opener, file: str, name: str, member: int, encoding: str | None, limits: Limits
) -> list[Sheet]:
    """Lines stream. Any other JSON is held in memory, and gives a sheet for each array of rows."""
    place = place_of(file, name)
    text = text_in(opener, place, encoding, limits, any_line=True)
    sheet = partial(_sheet, file=file, member=member, text=text, limits=limits)
    if _has_lines(opener, text):
        return [sheet(partial(_lines, opener, text, place, limits), name)]
    require_room(text.size * BYTES_FOR_A_BYTE, place, limits)
    with text.open(opener) as stream:
        values = list(_values(stream.read(), place))
    if len(values) > 1 or isinstance(values[0], list):
        rows = [row for value in values for row in (value if isinstance(value, list) else [value])]
        return [sheet(rows.__iter__, name)]
    try:
        tables = list(_tables(values[0], "", [])) or [("", [], values)]
    except _Fault as fault:
        raise InputError(f"{place}: {fault}") from None
    if len(tables) > _MOST_TABLES:
        raise InputError(f"{place}: it has over {_MOST_TABLES:,} arrays of rows. Export them as one.")
    return [
        sheet(rows.__iter__, "/".join(filter(None, (name, path))), titles) for path, titles, rows in tables
    ]


def _has_lines(opener: Opener, text: Text) -> bool:
    with text.open(opener) as stream:
        first, more = stream.readline(_LONGEST_LINE), stream.read(100).strip()
    try:
        return bool(more) and isinstance(json.loads(first), dict)
    except (ValueError, RecursionError):
        return False


def _lines(opener: Opener, text: Text, place: str, limits: Limits) -> Iterator[Any]:
    longest = max(_LONGEST_LINE, limits.workbook_bytes // BYTES_FOR_A_BYTE)
    with text.open(opener) as stream:
        for above, line in enumerate(iter(partial(stream.readline, longest), "")):
            require_room(len(line) * BYTES_FOR_A_BYTE + 1, f"{place}, line {above + 1}", limits)
            yield from _values(line.rstrip("\n"), place, above)


def _values(text: str, place: str, lines_above: int = 0) -> Iterator[Any]:
    """One after the other."""
    at = 0
    while (at := _BLANKS.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        try:
            value, at = _DECODER.raw_decode(text, at)
        except json.JSONDecodeError as error:
            cut = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
            raise InputError(
                f"{place}, line {lines_above + error.lineno}, column {error.colno}: "
                + ("the JSON stops here, so it seems cut off." if cut else "this is not valid JSON.")
                + " Fetch or export the file again."
            ) from None
        except RecursionError:
            raise InputError(f"{place}: {_too_deep()}") from None
        except _Fault as fault:
            raise InputError(f"{place}{f', line {lines_above + 1}' * bool(lines_above)}: {fault}") from None
        yield value


def _fraction(text: str) -> _Figure:
    number = float(text)
    return _Figure(cell_text(number, None) if math.isfinite(number) else "" if text == "NaN" else "#NUM!")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise _Fault(f"an object has the key {quoted(_cell(key))} twice. Keep one, or rename one.")
            seen.add(key)
    return found


_DECODER = json.JSONDecoder(
    object_pairs_hook=_object,
    parse_int=_Figure,
    parse_float=_fraction,
    parse_constant=_fraction,
    strict=False,
)


def _too_deep() -> _Fault:
    return _Fault(f"the JSON is nested over {_DEEPEST} levels deep. Export it as a flat list of rows.")


def _are_rows(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict | list) for each in value)


def _tables(
    wrapper: dict[str, Any], path: str, titles: list[str], depth: int = 0
) -> Iterator[tuple[str, list[str], list[Any]]]:
    """The path, titles and rows of each. The texts around an array may say whose rows these are."""
    if depth > _DEEPEST:
        raise _too_deep()
    own = (f"{key}: {value}" for key, value in wrapper.items() if type(value) is str and value)
    titles = [*titles, *map(_cell, own)][:_MOST_TITLE_ROWS]
    headers = [each for key, each in wrapper.items() if key in _HEADERS and isinstance(each, list)]
    headers = [each for each in headers if not _are_rows(each)][:1]
    for key, value in wrapper.items():
        if isinstance(value, dict):
            yield from _tables(value, f"{path}{_cell(key)}.", titles, depth + 1)
        elif _are_rows(value):
            yield path + _cell(key), titles, [*headers, *value] if isinstance(value[0], list) else value


def _sheet(
    values: Callable[[], Iterable[Any]],
    name: str,
    titles: Iterable[str] = (),
    *,
    file: str,
    member: int,
    text: Text,
    limits: Limits,
) -> Sheet:
    """A first pass finds the columns, and whatever makes the file unreadable."""
    place, above = place_of(file, name), [[title] for title in titles]
    filled: dict[str, bool] = {}
    height = 0
    for row in _rows(values(), place):
        height += 1
        for title, cell in row.items():
            filled[title] = filled.get(title) or bool(cell)
        if len(filled) > limits.columns:
            raise past_limit(place, "the number of columns", "columns", limits.columns)
        if max(map(len, chain(row, row.values())), default=0) > limits.cell_bytes:
            raise past_limit(f"{place}, record {height}", "a cell's size", "cell_bytes", limits.cell_bytes)
    if not filled:
        raise InputError(f"{place}: the JSON holds no rows. Export it again.")
    # An object that is null in some rows is no column beside its own keys.
    columns = [t for t in filled if filled[t] or not any(other.startswith(f"{t}.") for other in filled)]
    above += [] if isinstance(next(iter(values())), list) else [columns]

    def rows() -> Iterator[list[str]]:
        yield from (row + [""] * (len(columns) - len(row)) for row in above)
        yield from ([row.get(title, "") for title in columns] for row in _rows(values(), place))

    row_bytes = text.size // height + len(columns)
    return Sheet(
        file,
        name,
        in_batches(rows),
        member=member,
        height=len(above) + height,
        row_bytes=row_bytes,
        notes=text.notes,
    )


def _rows(values: Iterable[Any], place: str) -> Iterator[Row]:
    form = None
    for number, value in enumerate(values, 1):
        try:
            form = form or type(value)
            if form not in (dict, list) or not (value is None or isinstance(value, form)):
                raise _Fault("rows must all be objects, or all arrays. Export it again.")
            if isinstance(value, list):
                yield {str(at): _cell(each) for at, each in enumerate(value)}
            else:
                yield from _spread(dict(_flat(value or {})))
        except _Fault as fault:
            raise InputError(f"{place}, record {number}: {fault}") from None


def _flat(value: dict[str, Any], path: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Nested objects give dotted titles."""
    if depth > _DEEPEST:
        raise _too_deep()
    pairs: list[tuple[str, Any]] = []
    for key, inner in value.items():
        title = path + _cell(key)
        pairs += _flat(inner, f"{title}.", depth + 1) if isinstance(inner, dict) else [(title, inner)]
    yield from _object(pairs).items()


def _spread(fields: dict[str, Any]) -> Iterator[Row]:
    """An undated object with one list of dated ones is a group, such as an aircraft with its flights.

    It gives a row for each of them, and its own figures stand in the first alone, so that none counts twice.
    Any other list is one cell: a defect with three parts is still one defect.
    """
    lists = [title for title, value in fields.items() if isinstance(value, list) and _are_dated(value)]
    if len(lists) != 1 or _is_dated(fields):
        yield {title: _cell(value) for title, value in fields.items()}
        return
    members, shared = fields.pop(lists[0]), fields
    for member in members:
        own = {f"{lists[0]}.{title}" if title in fields else title: value for title, value in _flat(member)}
        yield {title: _cell(value) for title, value in (shared | own).items()}
        shared = {title: value for title, value in fields.items() if not isinstance(value, _Figure)}


def _are_dated(members: list[Any]) -> bool:
    return all(isinstance(each, dict) for each in members) and any(_is_dated(dict(_flat(m))) for m in members)


def _is_dated(fields: dict[str, Any]) -> bool:
    return any(type(value) is str and _DATE.match(value) for value in fields.values())


def _cell(value: Any, depth: int = 0) -> str:
    if isinstance(value, str):
        text = value.replace("\0", "")  # which PostgreSQL cannot store, nor half a surrogate pair
        return text if text.isascii() else _SURROGATE.sub("\ufffd", text)
    if depth > _DEEPEST:
        raise _too_deep()
    if isinstance(value, list):
        return "; ".join(_cell(each, depth + 1) for each in value)
    if isinstance(value, dict):
        return ", ".join(f"{_cell(key)}: {plain(_cell(each, depth + 1))}" for key, each in value.items())
    return "" if value is None else str(value).upper()
