"""Two small tables that follow from the coverage, and spare a review from reading that of all history."""

from collections.abc import Collection

import numpy as np
from sqlalchemy import BigInteger, ColumnElement, Connection, cast, delete, func, insert, select

from pipeline.store.monthly.sums import LATEST, Key, Sums
from pipeline.store.tables.records import coverage, loads, month_stamps, senders, sheets

_PRIME = 1_000_003
_SENDER = ("feed", "fleet", "operator", "kinds")
_FirstMonths = dict[tuple[str, ...], int]  # by sender


def follow(connection: Connection, record: str, months: Collection[int]) -> None:
    """Call it whenever the coverage of some months has been made anew."""
    if not months:
        return
    _stamp(connection, record, months)
    known, now = _known(connection, record), _covered(connection, record, coverage.c.month.in_(months))
    if any(month in months and now.get(sender, month + 1) > month for sender, month in known.items()):
        _keep(connection, record, known, _covered(connection, record))  # somebody's first rows have gone
    else:
        _keep(connection, record, known, _earliest(known, now))


def follow_added(connection: Connection, record: str, added: Sums) -> None:
    """The same where coverage was only added to, which need not be read back for its senders."""
    _stamp(connection, record, added.keys["month"].values.tolist())
    feed = added.keys["sheet_id"].mapped(feeds_of_sheets(connection))
    keys = {"kinds": Key.constant("", len(added)), "feed": feed, **added.keys}
    # Of the months with their signs changed, the greatest is the first.
    firsts = Sums(keys, {LATEST: -added.keys["month"].cells.astype(np.int64)}).by(_SENDER)
    names = zip(*(firsts.keys[name].cells for name in _SENDER), strict=True)
    known, now = _known(connection, record), dict(zip(names, (-firsts.figures[LATEST]).tolist(), strict=True))
    _keep(connection, record, known, _earliest(known, now))


def feeds_of_sheets(connection: Connection) -> dict[int, str]:
    return dict(connection.execute(select(sheets.c.id, loads.c.feed).join(loads)).all())


def _stamp(connection: Connection, record: str, months: Collection[int]) -> None:
    keys = [coverage.c[name] for name in ("month", "grain", "record", "sheet_id")]
    sheet, rows = cast(coverage.c.sheet_id, BigInteger), cast(coverage.c.rows, BigInteger)
    # Scattered, so that one change cannot cancel another.
    stamp = (sheet * sheet % _PRIME * sheet + rows * rows) % _PRIME * rows % _PRIME
    own, summed = ((t.c.record == record) & t.c.month.in_(months) for t in (month_stamps, coverage))
    connection.execute(delete(month_stamps).where(own))
    stamps = select(*keys, func.sum(rows), func.sum(stamp)).where(summed).group_by(*keys)
    connection.execute(insert(month_stamps).from_select(list(month_stamps.c.keys()), stamps))


def _known(connection: Connection, record: str) -> _FirstMonths:
    query = select(*(senders.c[name] for name in (*_SENDER, "month"))).where(senders.c.record == record)
    return {tuple(row[:-1]): row[-1] for row in connection.execute(query)}


def _covered(connection: Connection, record: str, *where: ColumnElement[bool]) -> _FirstMonths:
    keys = [loads.c.feed, *(coverage.c[name] for name in _SENDER[1:])]
    query = select(*keys, func.min(coverage.c.month)).where(coverage.c.record == record, *where)
    query = query.join_from(coverage, sheets, coverage.c.sheet_id == sheets.c.id).join(loads)
    return {tuple(row[:-1]): row[-1] for row in connection.execute(query.group_by(*keys))}


def _earliest(one: _FirstMonths, other: _FirstMonths) -> _FirstMonths:
    return other | {sender: min(month, other.get(sender, month)) for sender, month in one.items()}


def _keep(connection: Connection, record: str, known: _FirstMonths, now: _FirstMonths) -> None:
    if now != known:
        connection.execute(delete(senders).where(senders.c.record == record))
        if rows := [dict(zip(_SENDER, key, strict=True), record=record, month=now[key]) for key in now]:
            connection.execute(insert(senders), rows)
