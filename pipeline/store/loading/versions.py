"""Rows that share a key, and so are versions of one record."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import pandas as pd
from sqlalchemy import BigInteger, Connection, Select, case, cast, func, literal, or_, select, update

from pipeline.store.frames import frame
from pipeline.store.loading.bulk import BATCH, TABLES, among, last_id, mark
from pipeline.store.tables.records import loads, sheets, usage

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


def versions_of(connection: Connection, name: str, keys: Sequence[int]) -> pd.DataFrame:
    """Every row with one of `keys`.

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
    if table.info["repeats_add_up"]:
        ids = table.c.get(table.info["id_column"])
        place = literal(0) if ids is None else case((ids.is_not(None), place), else_=0)
    query = select(
        *(table.c[column] for column in ("id", "key", "digest", "row", "month", "tail") if column in table.c),
        party.label("party"),
        sheets.c.rank,
        place.label("place"),
        sheets.c.load_id,
        eligible.label("eligible"),
        table.c.withdrawn.is_not(None).label("withdrawn"),
        table.c.superseded_by.is_(None).label("live"),
    ).join_from(table, sheets, table.c.sheet_id == sheets.c.id)
    rows = frame(connection, query.where(among(connection, table.c.key, keys)))
    return rows.astype(dict.fromkeys(("eligible", "withdrawn", "live"), bool))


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
