"""Two small tables that follow from the coverage, and spare a review from reading that of all history."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import BigInteger, ColumnElement, Connection, cast, delete, func, insert, select

from pipeline.store.tables.records import coverage, loads, month_stamps, senders, sheets

_PRIME = 1_000_003
_SENDER = ("feed", "fleet", "operator", "kinds")


def follow(connection: Connection, record: str, months: Collection[int]) -> None:
    """Call it whenever the coverage of some months has changed."""
    if months:
        _stamp(connection, record, months)
        _note_senders(connection, record, months)


def _stamp(connection: Connection, record: str, months: Collection[int]) -> None:
    keys = [coverage.c[name] for name in ("month", "grain", "record", "sheet_id")]
    sheet, rows = cast(coverage.c.sheet_id, BigInteger), cast(coverage.c.rows, BigInteger)
    # Scattered, so that one change cannot cancel another.
    stamp = (sheet * sheet % _PRIME * sheet + rows * rows) % _PRIME * rows % _PRIME
    own, summed = ((t.c.record == record) & t.c.month.in_(months) for t in (month_stamps, coverage))
    connection.execute(delete(month_stamps).where(own))
    stamps = select(*keys, func.sum(rows), func.sum(stamp)).where(summed).group_by(*keys)
    connection.execute(insert(month_stamps).from_select(list(month_stamps.c.keys()), stamps))


def _note_senders(connection: Connection, record: str, months: Collection[int]) -> None:
    def by_sender(query: Any) -> dict[tuple[str, ...], int]:
        return {tuple(row[:-1]): row[-1] for row in connection.execute(query)}

    def first_months(*where: ColumnElement[bool]) -> dict[tuple[str, ...], int]:
        keys = [loads.c.feed, *(coverage.c[name] for name in _SENDER[1:])]
        query = select(*keys, func.min(coverage.c.month)).where(coverage.c.record == record, *where)
        query = query.join_from(coverage, sheets, coverage.c.sheet_id == sheets.c.id).join(loads)
        return by_sender(query.group_by(*keys))

    own = senders.c.record == record
    known = by_sender(select(*(senders.c[name] for name in (*_SENDER, "month"))).where(own))
    now = first_months(coverage.c.month.in_(months))
    if any(month in months and now.get(sender, month + 1) > month for sender, month in known.items()):
        now = first_months()  # somebody's first rows have gone
    else:
        now |= {sender: min(month, now.get(sender, month)) for sender, month in known.items()}
    if now != known:
        connection.execute(delete(senders).where(own))
        if rows := [dict(zip(_SENDER, key, strict=True), record=record, month=now[key]) for key in now]:
            connection.execute(insert(senders), rows)
