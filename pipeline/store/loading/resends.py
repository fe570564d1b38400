"""What a feed holds for the months of a new file, and taking back what that file no longer has."""

from collections.abc import Collection, Sequence
from typing import Annotated, Any

import pandas as pd
from sqlalchemy import (
    ColumnElement,
    Connection,
    Double,
    cast,
    func,
    insert,
    literal,
    null,
    or_,
    select,
    true,
    tuple_,
    union_all,
)

from pipeline.columns import Columns
from pipeline.store.frames import frame
from pipeline.store.loading.bulk import TABLES, among, batches
from pipeline.store.loading.versions import amended, dated, same_record, sheets_of
from pipeline.store.tables.records import coverage, events, loads, month_stamps, set_aside, sheets

_TOLD = ("day", "grain", "tail", "fleet", "operator", "kinds", "ata", "description", "part", "ref")
_NEWEST_LOAD = select(sheets.c.load_id).order_by(sheets.c.id.desc()).limit(1).scalar_subquery()

# `resent` if the other file has a row of the same record, or has set one aside.
Compared = Annotated[pd.DataFrame, Columns("id", "key", "digest", "sheet_id", "row", *_TOLD, "resent")]
MonthTotals = Annotated[
    pd.DataFrame, Columns("sheet_id", "month", "grain", "fleet", "kinds", "events", "hours", "cycles")
]


def _told(table: Any) -> list[ColumnElement[Any]]:
    """What a table lacks is empty."""
    own = {name: table.c.get(name, literal(0 if name == "grain" else "")) for name in _TOLD} | {
        "day": dated(table)
    }
    traced = (table.c[name] for name in ("id", "key", "digest", "sheet_id", "row"))
    return [*traced, *(column.label(name) for name, column in own.items())]


def months_held(
    connection: Connection, name: str, feed: str | None, new_sheets: Collection[int]
) -> list[int]:
    """The months of the new sheets in which earlier ones have rows too. `feed` is None for any."""
    of_record = select(coverage.c.month).where(coverage.c.record == name).distinct()
    new = of_record.where(coverage.c.sheet_id.in_(new_sheets))
    old = of_record.where(coverage.c.sheet_id.not_in(new_sheets), coverage.c.month.in_(new))
    return sorted(connection.scalars(old.where(coverage.c.sheet_id.in_(sheets_of(feed)) if feed else true())))


def new_rows(connection: Connection, name: str, start: int, months: Sequence[int] | None) -> Compared:
    table, old = TABLES[name], TABLES[name].alias()
    equal = select(old.c.id).where(old.c.key == table.c.key, old.c.digest == table.c.digest)
    amends = equal.where(old.c.id <= start, old.c.superseded_by == _NEWEST_LOAD).exists()
    query = select(*_told(table), (table.c.superseded_by.is_not(None) | amends).label("resent"))
    query = query.where(table.c.id > start, table.c.withdrawn.is_(None))
    found = frame(
        connection, query if months is None else query.where(table.c.month.in_(months)), blank=_TOLD
    )
    return found.astype({"resent": bool})


def held_rows(
    connection: Connection, name: str, feed: str, start: int, months: Sequence[int] | None
) -> Compared:
    """The feed's earlier rows that still count, or that new ones repeat with other details."""
    old, new = TABLES[name], TABLES[name].alias()
    again = select(new.c.id).where(same_record(old, new, name), new.c.id > start)
    if "ref" in old.c:
        again = again.where(or_(new.c.operator == old.c.operator, old.c.ref.is_(None) & (old.c.grain == 0)))
    latest = select(func.max(sheets.c.load_id)).scalar_subquery()
    waiting = select(set_aside.c.key).join_from(set_aside, sheets, set_aside.c.sheet_id == sheets.c.id)
    waiting = waiting.where(sheets.c.load_id == latest, set_aside.c.key.is_not(None))
    query = select(*_told(old), (again.exists() | old.c.key.in_(waiting)).label("resent"))
    query = query.where(old.c.id <= start, old.c.key.is_not(None), old.c.sheet_id.in_(sheets_of(feed)))
    query = query.where(true() if months is None else old.c.month.in_(months))
    both = union_all(query.where(old.c.superseded_by.is_(None)), query.where(amended(name, start)))
    return frame(connection, both, blank=_TOLD).astype({"resent": bool}).sort_values("id", ignore_index=True)


def sheets_after(connection: Connection, load_id: int) -> set[int]:
    return set(connection.scalars(select(sheets.c.id).where(sheets.c.load_id > load_id)))


def take_back(connection: Connection, name: str, ids: Sequence[int], sheet_id: int) -> None:
    """Add to a sheet a version of each row that withdraws it, so that withdrawing the sheet restores it."""
    restate(connection, name, ids, sheet_id, withdrawn=True)


def restate(connection: Connection, name: str, ids: Sequence[int], sheet_id: int, **marks: bool) -> None:
    """Add to a sheet a version of each row that differs by `marks`."""
    table = TABLES[name]
    own = {"sheet_id": sheet_id, "row": 0, "digest": -1, **marks}
    copied = [column for column in table.c if column.name not in ("id", "superseded_by", *own)]
    for some in batches(ids):
        rows = select(*copied, *map(literal, own.values())).where(among(connection, table.c.id, some))
        connection.execute(insert(table).from_select([*(column.name for column in copied), *own], rows))


def months_with_both(connection: Connection, months: Collection[int]) -> list[int]:
    """Those of `months` that have usage and events."""
    query = (
        select(month_stamps.c.month).where(month_stamps.c.month.in_(months)).group_by(month_stamps.c.month)
    )
    return list(connection.scalars(query.having(func.count(month_stamps.c.record.distinct()) > 1)))


def month_totals(connection: Connection, feed: str | None, months: Collection[int]) -> MonthTotals:
    """By sheet. `feed` is None for all."""
    keys = [coverage.c[name] for name in ("month", "sheet_id", "grain", "fleet", "kinds")]
    query = select(*keys, *(func.sum(coverage.c[name]).label(name) for name in ("events", "hours", "cycles")))
    query = query.where(
        coverage.c.month.in_(months), coverage.c.sheet_id.in_(sheets_of(feed)) if feed else true()
    )
    return frame(connection, query.group_by(*keys))


def first_versions(connection: Connection, name: str, start: int, months: Collection[int]) -> MonthTotals:
    """The totals of the rows after `start` that count and are versions of no earlier one."""
    new, old = TABLES[name], TABLES[name].alias()
    keys: list[ColumnElement[Any]] = [new.c[each] for each in ("sheet_id", "month", "grain", "fleet")]
    unknown = cast(null(), Double)
    sums: dict[str, ColumnElement[Any]] = {
        "kinds": literal(""),
        "events": literal(0),
        "hours": unknown,
        "cycles": unknown,
    }
    if "kinds" in new.c:
        sums |= {"kinds": new.c.kinds, "events": func.sum(new.c["count"])}
    else:
        sums |= {each: func.sum(new.c[each]) for each in ("hours", "cycles")}
    query = select(*keys, *(column.label(label) for label, column in sums.items()))
    query = query.where(
        new.c.id > start, new.c.superseded_by.is_(None), new.c.month.in_(months), new.c.key.is_not(None)
    )
    query = query.where(~select(old.c.id).where(old.c.key == new.c.key, old.c.id <= start).exists())
    return frame(connection, query.group_by(*keys, *([new.c.kinds] if "kinds" in new.c else [])))


def events_in_other_feeds(
    connection: Connection, feed: str, start: int, months: Collection[int]
) -> dict[str, int]:
    """By feed, how many of its events have the day, aircraft, kinds and chapter of a row after `start`."""
    new = events.alias()

    def outline(table: Any) -> tuple[Any, ...]:
        return table.c.day, table.c.tail, table.c.kinds, func.coalesce(table.c.ata, "")

    query = (
        select(loads.c.feed, func.count())
        .join_from(events, sheets, events.c.sheet_id == sheets.c.id)
        .join(loads)
    )
    query = query.where(events.c.superseded_by.is_(None), events.c.month.in_(months), events.c.id <= start)
    arrived = select(*outline(new)).where(
        new.c.id > start, new.c.superseded_by.is_(None), new.c.tail != "", new.c.kinds != ""
    )
    query = query.where(loads.c.feed != feed, tuple_(*outline(events)).in_(arrived))
    return dict(connection.execute(query.group_by(loads.c.feed)).all())
