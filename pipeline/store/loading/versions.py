"""Rows that share a key, and so are versions of one record."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Connection,
    Date,
    Select,
    bindparam,
    case,
    cast,
    false,
    func,
    literal,
    null,
    or_,
    select,
    update,
)

from pipeline.store.frames import frame
from pipeline.store.loading.bulk import BATCH, TABLES, among, batches, last_id, mark
from pipeline.store.tables.records import loads, sheets, usage

_OF_A_VERSION = ("id", "key", "digest", "sheet_id", "row", "month", "tail")
_LARGE_SHARE = 8  # above 1 in this many rows, one pass over the index beats a look-up for each new row


def contested_keys(connection: Connection, name: str, start: int, any_withdrawn: bool) -> Iterator[list[int]]:
    """In batches: at least the keys that a row after `start` shares with another, or withdraws."""
    table = TABLES[name]
    query = select(table.c.key).where(table.c.key.is_not(None)).group_by(table.c.key)
    if (last_id(connection, table) - start) * _LARGE_SHARE < start:
        new = table.alias()
        query = query.where(table.c.key.in_(select(new.c.key).where(new.c.id > start)))
    shared = func.count() > 1
    query = query.having(or_(shared, func.count(table.c.withdrawn) > 0) if any_withdrawn else shared)
    return _streamed(connection, query.having(func.max(table.c.id) > start) if start else query)


def keys_of_sheets(connection: Connection, name: str, sheet_ids: Collection[int]) -> Iterator[list[int]]:
    table = TABLES[name]
    query = select(table.c.key).where(table.c.sheet_id.in_(sheet_ids), table.c.key.is_not(None))
    return _streamed(connection, query.distinct())


def _streamed(connection: Connection, query: Select[*tuple[Any, ...]]) -> Iterator[list[int]]:
    with connection.execute(query.execution_options(yield_per=BATCH)) as result:
        yield from map(list, result.scalars().partitions())


def versions_of(
    connection: Connection, name: str, keys: Sequence[int], further: Sequence[str] = ()
) -> pd.DataFrame:
    """Every row with one of `keys`, oldest first, and its `further` columns.

    Rows of equal `key` and `party` are one record. Of those, rows of equal `rank` and `place` are one edition
    of it. A row that is not `eligible` takes no part.
    """
    table = TABLES[name]
    place: Any = cast(table.c.sheet_id, BigInteger) * 2**31 + table.c.row
    party: Any = literal("")
    eligible: Any = sheets.c.standing
    if "ref" in table.c:
        party = case((table.c.ref.is_not(None) | (table.c.grain > 0), table.c.operator), else_="")
        eligible = eligible & ((table.c.fleet != "") | table.c.withdrawn.is_not(None))
    ids = table.c.get(table.info["id_column"])
    numbered = false() if ids is None else ids.is_not(None)
    if table.info["repeats_add_up"]:
        place = literal(0) if ids is None else case((numbered, place), else_=0)
    query = select(
        *(table.c[column] for column in (*_OF_A_VERSION, *further) if column in table.c),
        dated(table).label("day"),
        numbered.label("numbered"),
        party.label("party"),
        sheets.c.rank,
        place.label("place"),
        sheets.c.load_id,
        eligible.label("eligible"),
        table.c.withdrawn.is_not(None).label("withdrawn"),
        table.c.superseded_by.is_(None).label("live"),
    ).join_from(table, sheets, table.c.sheet_id == sheets.c.id)
    rows = frame(connection, query.where(among(connection, table.c.key, keys)))
    rows = rows.sort_values("id", ignore_index=True)
    return rows.astype(dict.fromkeys(("eligible", "numbered", "withdrawn", "live"), bool))


def dated(table: Any) -> ColumnElement[Any]:
    """The day of a record, if its type has one."""
    day: ColumnElement[Any] = table.c.get(TABLES[table.name].info["dated_by"], cast(null(), Date))
    return day


def same_record(old: Any, new: Any, name: str) -> ColumnElement[bool]:
    """Of rows of a table and of its alias. Two flights of one day are two records."""
    same: ColumnElement[bool] = new.c.key == old.c.key
    if apart := TABLES[name].info["apart_by"]:
        unknown = old.c[apart].is_(None) | new.c[apart].is_(None) | old.c.ref.is_not(None)
        same &= unknown | (old.c[apart] == new.c[apart])
    return same


def amended(name: str, start: int) -> ColumnElement[bool]:
    """An earlier row that has made way for one after `start` which differs only in its details."""
    old, new, same = TABLES[name], TABLES[name].alias(), TABLES[name].alias()
    equal = select(same.c.id).join_from(
        new, same, (same.c.key == new.c.key) & (same.c.digest == new.c.digest)
    )
    equal = equal.join(sheets, new.c.sheet_id == sheets.c.id)
    return old.c.id.in_(
        equal.where(new.c.id > start, same.c.id <= start, same.c.superseded_by == sheets.c.load_id)
    )


def values_of(connection: Connection, name: str, column: str, ids: Sequence[int]) -> dict[int, Any]:
    table = TABLES[name]
    query = select(table.c.id, table.c[column]).where(among(connection, table.c.id, ids))
    return dict(connection.execute(query).all())


def set_values(connection: Connection, name: str, column: str, values: Mapping[int, Any]) -> None:
    """`values` is by row id."""
    table = TABLES[name]
    query = update(table).where(table.c.id == bindparam("row_id")).values({column: bindparam("new_value")})
    for some in batches(list(values)):
        connection.execute(query, [{"row_id": each, "new_value": values[each]} for each in some])


def counting(connection: Connection, name: str) -> pd.DataFrame:
    """All the rows that count, oldest first."""
    table = TABLES[name]
    return frame(connection, select(table).where(table.c.superseded_by.is_(None)).order_by(table.c.id))


def keys_of_tails(connection: Connection, name: str, tails: Collection[str]) -> set[int]:
    table = TABLES[name]
    query = select(table.c.key).where(table.c.tail.in_(sorted(tails)), table.c.key.is_not(None))
    return set(connection.scalars(query))


def supersede(connection: Connection, name: str, ids: Sequence[int], by: int | None) -> None:
    mark(connection, TABLES[name], ids, superseded_by=by)


def name_operator_of_withdrawals(connection: Connection, name: str, start: int) -> None:
    """A row that withdraws an id and says nothing else means the one operator who sent that id."""
    table = TABLES[name]
    if "ref" not in table.c:
        return
    sent = table.alias()
    only = select(func.min(sent.c.operator)).where(sent.c.key == table.c.key, sent.c.withdrawn.is_(None))
    operator = func.coalesce(only.having(func.count(sent.c.operator.distinct()) == 1).scalar_subquery(), "")
    vague = (table.c.id > start, table.c.withdrawn.is_not(None), table.c.operator == "", table.c.tail == "")
    connection.execute(update(table).where(*vague).values(operator=operator))


def sheets_of(feed: str) -> Select[int]:
    return select(sheets.c.id).join(loads).where(loads.c.feed == feed)


def rows_of_overfull_days(
    connection: Connection, feed: str, months: Collection[int], start: int, most_hours: float
) -> list[tuple[int, int, float]]:
    """Sheet, row and the day's hours, for rows after `start` whose tail flew more than that in the feed."""

    def daily(table: Any) -> tuple[Any, ...]:
        flown = (table.c.superseded_by.is_(None), table.c.month.in_(months), table.c.hours > 0)
        return (*flown, table.c.grain == 0, table.c.tail != "", table.c.spread.is_(None))

    days = select(usage.c.tail, usage.c.day, func.sum(usage.c.hours).label("hours"))
    days = days.where(*daily(usage), usage.c.sheet_id.in_(sheets_of(feed))).group_by(
        usage.c.tail, usage.c.day
    )
    hours = {
        (tail, day): sum_
        for tail, day, sum_ in connection.execute(days.having(func.sum(usage.c.hours) > most_hours))
    }
    if not hours:
        return []
    query = select(usage.c.sheet_id, usage.c.row, usage.c.tail, usage.c.day).where(
        *daily(usage), usage.c.id > start
    )
    rows = connection.execute(query.execution_options(yield_per=BATCH))
    return [(row.sheet_id, row.row, hours[row.tail, row.day]) for row in rows if (row.tail, row.day) in hours]
