"""Records found by their words or by their aircraft, and the names that have a page."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date
from functools import reduce
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, Text, func, literal, or_, select

from pipeline.store.tables.records import components, loads, sheets, spellings
from pipeline.words import Words

_SEARCHED = ("part", "serial", "name", "position", "mode", "reason", "extra")


@dataclass(frozen=True)
class Installation:
    part: str
    serial: str
    tail: str  # its key
    position: str | None
    installed: date
    removed: date | None
    listed: bool | None  # only the removal is dated
    reason: str | None
    finding: str | None
    mode: str | None
    row: int
    file: str


def names(connection: Connection) -> dict[str, str]:
    """Each tail, part number and serial number as it is spelt, with which of the three it is."""
    order = ("serial", "part", "tail")
    rows = connection.execute(select(spellings.c.text, spellings.c.field).where(spellings.c.field.in_(order)))
    return {row.text: row.field for row in sorted(rows, key=lambda row: order.index(row.field))}


def installations(
    connection: Connection, equal: dict[str, Sequence[str]], words: Words = (), most: int | None = None
) -> list[Installation]:
    """Those with one of the values in `equal` for each column, and with the words. The latest come first."""
    own = components.c
    texts = [func.replace(own.finding, "_", " "), *(own[name] for name in _SEARCHED)]
    query = (
        select(*(own[field.name] for field in fields(Installation)[:-1]), loads.c.file)
        .join_from(components, sheets, own.sheet_id == sheets.c.id)
        .join(loads)
        .where(own.superseded_by.is_(None), *(own[name].in_(values) for name, values in equal.items()))
        .where(*holding(connection, components, texts, words))
        .order_by(func.coalesce(own.removed, own.installed).desc(), own.id)
    )
    return [Installation(**row) for row in connection.execute(query.limit(most)).mappings()]


def holding(
    connection: Connection, table: Table, columns: Sequence[ColumnElement[Any]], words: Words
) -> list[ColumnElement[bool]]:
    """Tests for the rows whose columns hold the words. A word may also be the row's tail."""
    texts: list[ColumnElement[str]] = [func.coalesce(each, "", type_=Text) for each in columns]
    whole = reduce(lambda left, right: left + literal("\n") + right, texts)

    def either(word: str) -> list[ColumnElement[bool]]:
        key = re.sub(r"[\W_]", "", word).upper()
        return [_holds(connection, whole, word), *[table.c.tail == key] * bool(key)]

    return [or_(*(test for word in group for test in either(word))) for group in words]


def _holds(connection: Connection, column: ColumnElement[Any], word: str) -> ColumnElement[bool]:
    """SQLite, and PostgreSQL in the C locale, know the cases of ASCII letters only."""
    sqlite = connection.dialect.name == "sqlite"
    if word.isascii() and "'" not in word:
        return column.contains(word, autoescape=True) if sqlite else column.icontains(word, autoescape=True)

    def either_case(letter: str) -> str:
        cases = "".join(sorted({each for each in (letter, letter.lower(), letter.upper()) if len(each) == 1}))
        if letter == "'":
            return "['’]"
        if letter.isalnum() or not letter.isascii() or (sqlite and letter in "*?["):
            return f"[{cases}]"
        return letter if sqlite else f"\\{letter}"

    pattern = "".join(map(either_case, word))
    return column.bool_op("GLOB")(f"*{pattern}*") if sqlite else column.regexp_match(pattern)
