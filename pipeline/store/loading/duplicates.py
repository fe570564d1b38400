"""How new rows resemble others without being versions of them, which may mean that something counts twice."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, Row, case, func, select, tuple_

from pipeline.store.loading.bulk import TABLES
from pipeline.store.loading.versions import amended, same_record, sheets_of
from pipeline.store.records.totals import counted
from pipeline.store.tables.records import events, loads, sheets

_MOST_LEFT_OUT = 0.2  # of a sheet's rows; with more, the new file is another selection and no new edition
_MOST_KEPT = 1000


def count_lookalikes(connection: Connection, feed: str, months: Collection[int], start: int) -> int:
    """Earlier events without an id that the rows after `start` resemble but do not repeat."""
    new = events.alias()

    def nameless(table: Any) -> tuple[Any, ...]:
        return table.c.superseded_by.is_(None), table.c.month.in_(months), table.c.ref.is_(None)

    def outline(table: Any) -> tuple[Any, ...]:
        return table.c.day, table.c.tail, table.c.fleet, table.c.operator, table.c.kinds

    query = select(func.count()).where(
        *nameless(events),
        events.c.id <= start,
        events.c.sheet_id.in_(sheets_of(feed)),
        tuple_(*outline(events)).in_(select(*outline(new)).where(*nameless(new), new.c.id > start)),
        ~select(new.c.id).where(new.c.key == events.c.key, new.c.id > start).exists(),
    )
    return connection.scalar(query) or 0


def twin_sheets(connection: Connection, name: str, start: int) -> list[tuple[int, int, int]]:
    """Pairs of sheets whose rows after `start` both count although they are equal, and how many those are."""
    table = TABLES[name]
    one, other = func.min(table.c.sheet_id), func.max(table.c.sheet_id)
    equal = select(one.label("one"), other.label("other"))
    equal = equal.where(table.c.id > start, table.c.superseded_by.is_(None))
    pair = equal.group_by(table.c.key, table.c.digest).having(one < other).subquery().c
    query = select(pair.one, pair.other, func.count()).group_by(pair.one, pair.other)
    return [(row[0], row[1], row[2]) for row in connection.execute(query)]


def left_out(connection: Connection, name: str, feed: str, start: int) -> list[int]:
    """Earlier rows that the rows after `start` lack, although they repeat most others of those days."""
    old, new = TABLES[name], TABLES[name].alias()
    ends = (end(new.c[column]) for column in ("month", "day") for end in (func.min, func.max))
    first_month, last_month, first, last = list(
        connection.execute(select(*ends).where(new.c.id > start)).one()
    )
    within = (
        *(counted(old, range(first_month, last_month + 1)), old.c.day.between(first, last)),
        *(old.c.id <= start, old.c.key.is_not(None), old.c.sheet_id.in_(sheets_of(feed))),
    )
    lacking = ~select(new.c.id).where(same_record(old, new, name), new.c.id > start).exists()
    shares = select(old.c.sheet_id, func.count(case((lacking, 1))), func.count()).where(*within)
    counts = connection.execute(shares.group_by(old.c.sheet_id))
    lacks = [(sheet, some, of) for sheet, some, of in counts if some]
    replaced = select(old.c.sheet_id, func.count()).where(amended(name, start)).group_by(old.c.sheet_id)
    more = dict(connection.execute(replaced).all()) if lacks else {}
    repeated = [sheet for sheet, some, of in lacks if some <= _MOST_LEFT_OUT * (of + more.get(sheet, 0))]
    query = select(old.c.id).where(*within, lacking, old.c.sheet_id.in_(repeated))
    return list(connection.scalars(query.order_by(old.c.id).limit(_MOST_KEPT))) if repeated else []


def still_counting(connection: Connection, name: str, ids: Collection[int]) -> list[Row[*tuple[Any, ...]]]:
    """Each with its `month`, `load`, `file`, `sheet` and `row`."""
    table = TABLES[name]
    origin = (loads.c.id.label("load"), loads.c.file, sheets.c.name.label("sheet"), table.c.row)
    query = select(table.c.month, *origin).join_from(table, sheets, table.c.sheet_id == sheets.c.id)
    query = query.join(loads).where(table.c.id.in_(ids), table.c.superseded_by.is_(None))
    return list(connection.execute(query.order_by(table.c.id)))
