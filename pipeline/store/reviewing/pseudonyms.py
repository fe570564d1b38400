"""The names that a workspace knows, and what stands for them in anonymised reports."""

import secrets
from collections.abc import Hashable, Iterator, Mapping

from sqlalchemy import Connection, delete, insert, select

from pipeline.store import jobs
from pipeline.store.tables.pseudonyms import operator_numbers
from pipeline.store.tables.records import (
    RECORD_TABLES,
    aircraft,
    spellings,
)

_BOOKMARK = "pseudonyms"


def secret(connection: Connection, keep: bool = True) -> str:
    """Drawn at its first use, which must be in a transaction on the topic `reviews`. It is never shown."""
    if not (stored := jobs.bookmark(connection, _BOOKMARK)):
        stored = {"secret": secrets.token_hex(32)}
        if keep:
            jobs.set_bookmark(connection, _BOOKMARK, stored)
    return str(stored["secret"])


def numbers(connection: Connection) -> dict[str, int]:
    return {row.key: row.number for row in connection.execute(select(operator_numbers))}


def stamp(connection: Connection) -> Hashable:
    """It changes when a pseudonym is given."""
    return bool(jobs.bookmark(connection, _BOOKMARK)), frozenset(numbers(connection).items())


def set_numbers(connection: Connection, changed: Mapping[str, int]) -> None:
    for key, number in changed.items():
        connection.execute(delete(operator_numbers).where(operator_numbers.c.key == key))
        connection.execute(insert(operator_numbers).values(key=key, number=number))


def spelled(connection: Connection, field: str) -> list[str]:
    """Every name of that sort that was ever loaded. Serial numbers that only events give are not here."""
    return list(connection.scalars(select(spellings.c.text).where(spellings.c.field == field)))


def registered(connection: Connection) -> list[tuple[str, str]]:
    """Each fleet and operator that the register puts together."""
    query = select(aircraft.c.fleet, aircraft.c.operator).where(aircraft.c.superseded_by.is_(None))
    return [(row.fleet, row.operator) for row in connection.execute(query.distinct())]


def carriers(connection: Connection) -> Iterator[tuple[str, str, str]]:
    """Each fleet, tail and serial number that a row puts together; the empty text where it names none."""
    for table in (each for each in RECORD_TABLES.values() if "tail" in each.c):
        columns = [table.c[name] for name in ("fleet", "tail", "serial") if name in table.c]
        query = select(*columns).where(table.c.superseded_by.is_(None)).distinct()
        for row in connection.execute(query).mappings():
            yield row.get("fleet") or "", row["tail"], row.get("serial") or ""
