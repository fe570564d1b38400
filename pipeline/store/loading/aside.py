"""Rows that were set aside."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

import pandas as pd
from sqlalchemy import (
    ColumnElement,
    Connection,
    RowMapping,
    Select,
    and_,
    case,
    delete,
    func,
    insert,
    select,
    update,
)

from pipeline.store.frames import frame
from pipeline.store.loading.bulk import BATCH, TABLES, Columns, among, append, batches, mark
from pipeline.store.tables.records import loads, set_aside, sheets

_JOINED = set_aside.join(sheets, set_aside.c.sheet_id == sheets.c.id).join(loads)


def is_open() -> ColumnElement[bool]:
    return and_(sheets.c.standing, set_aside.c.closed_by.is_(None), set_aside.c.dismissed_at.is_(None))


def set_aside_counts(connection: Connection, **equal: Any) -> pd.DataFrame:
    """Rows that still wait for a person: `feed`, `load`, `file`, `reason` and `rows`, oldest load first."""
    keys = (loads.c.feed, loads.c.id.label("load"), loads.c.file, set_aside.c.reason)
    query = select(*keys, func.sum(set_aside.c.rows).label("rows")).select_from(_JOINED)
    query = query.where(*_matching(**equal))
    return frame(connection, query.group_by(*keys).order_by(loads.c.id, set_aside.c.reason))


def add_entries(connection: Connection, sheet_id: int, columns: Columns) -> None:
    append(connection, set_aside, columns, sheet_id=sheet_id, rows=1, held=False)


def open_entries(connection: Connection, **equal: Any) -> Iterator[RowMapping]:
    """Open entries in the order of their ids. They may be closed while this runs."""
    origin = (loads.c.feed, sheets.c.load_id, loads.c.file, sheets.c.name.label("sheet"))
    query = select(set_aside, *origin).select_from(_JOINED).where(*_matching(**equal))
    query, after = query.order_by(set_aside.c.id).limit(BATCH), 0
    while page := connection.execute(query.where(set_aside.c.id > after)).all():
        yield from (row._mapping for row in page)
        after = page[-1].id


def sheets_with_entries(connection: Connection, **equal: Any) -> list[int]:
    query = select(sheets.c.id).select_from(_JOINED).where(*_matching(**equal))
    return sorted(connection.scalars(query.distinct()))


def entries_by_id(connection: Connection, ids: Sequence[int]) -> dict[int, RowMapping]:
    query = select(set_aside.c.id, set_aside.c.sheet_id, set_aside.c.row, set_aside.c.closed_by)
    return {
        row["id"]: row
        for batch in batches(ids)
        for row in connection.execute(
            query.where(among(connection, set_aside.c.id, batch), ~set_aside.c.held)
        ).mappings()
    }


def change_entries(connection: Connection, ids: Sequence[int], **values: object) -> None:
    mark(connection, set_aside, ids, **values)


def token_of(connection: Connection, **equal: Any) -> str:
    """Changes whenever the entries do."""
    query = select(
        func.count(), func.sum(set_aside.c.id), func.sum(set_aside.c.row), func.sum(set_aside.c.rows)
    )
    return "-".join(map(str, connection.execute(query.select_from(_JOINED).where(*_matching(**equal))).one()))


def dismiss_entries(connection: Connection, now: datetime | None, **equal: Any) -> int:
    chosen = select(set_aside.c.id).select_from(_JOINED).where(*_matching(**equal))
    query = update(set_aside).where(set_aside.c.id.in_(chosen)).values(dismissed_at=now)
    return sum(connection.scalars(query.returning(set_aside.c.rows)))


def dismiss_again(connection: Connection, load_id: int, feed: str, now: datetime) -> int:
    """Dismiss the entries of a load that were dismissed when the feed sent them before, and count them."""
    given_up = select(set_aside.c.cells).select_from(_JOINED).where(set_aside.c.dismissed_at.is_not(None))
    own = select(sheets.c.id).where(sheets.c.load_id == load_id)
    same = set_aside.c.cells.in_(given_up.where(loads.c.feed == feed, sheets.c.standing).correlate(None))
    query = update(set_aside).where(set_aside.c.sheet_id.in_(own), same).values(dismissed_at=now)
    return connection.execute(query).rowcount


def _matching(dismissed: bool = False, **equal: Any) -> list[ColumnElement[bool]]:
    """Open entries, or `dismissed` ones. A filter of None or an empty list lets everything through."""
    columns = {"feed": loads.c.feed, "load_id": sheets.c.load_id, **dict(set_aside.c.items())}
    state = and_(sheets.c.standing, set_aside.c.closed_by.is_(None), set_aside.c.dismissed_at.is_not(None))
    return [state if dismissed else is_open()] + [
        columns[name].in_(value) if isinstance(value, list) else columns[name] == value
        for name, value in equal.items()
        if value not in (None, [])
    ]


def hold(
    connection: Connection,
    reasons: Collection[str],
    tails: Collection[str],
    wanted: Sequence[Mapping[str, Any]],
) -> list[RowMapping]:
    """Make `wanted` the held entries of these reasons and tails, and give those that came or went."""
    query = select(set_aside).where(set_aside.c.held, set_aside.c.reason.in_(reasons))
    rows = connection.execute(query).mappings()
    before = {(row["sheet_id"], row["row"], row["rows"]): row for row in rows if row["tail"] in tails}
    after = {(entry["sheet_id"], entry["row"], entry["rows"]): entry for entry in wanted}
    gone = [row for place, row in before.items() if place not in after]
    for batch in batches([row["id"] for row in gone]):
        connection.execute(delete(set_aside).where(set_aside.c.id.in_(batch)))
    if new := [{**entry, "held": True} for place, entry in after.items() if place not in before]:
        return [*gone, *connection.execute(insert(set_aside).returning(set_aside), new).mappings()]
    return gone


def close_resent(connection: Connection, load_id: int, feed: str, since: Mapping[str, int], rows: int) -> int:
    """Close the entries that a load of `rows` rows has made needless, and count them.

    Those are entries whose record it brings, and all entries of a sheet that it repeats in full.
    """
    earlier = select(set_aside.c.id).select_from(_JOINED)
    earlier = earlier.where(is_open(), ~set_aside.c.held, loads.c.feed == feed, loads.c.id < load_id)
    candidates = earlier.with_only_columns(sheets.c.id).where(sheets.c.rows <= rows).distinct()
    if not connection.execute(earlier.limit(1)).first():
        return 0
    repeated: dict[int, bool] = {}
    closed = 0
    for name, start in since.items():
        old, new = TABLES[name], TABLES[name].alias()
        brought = select(new.c.id).where(new.c.id > start)
        same_entry = brought.where(new.c.key == set_aside.c.key)
        same_row = brought.where(new.c.key == old.c.key)
        if "tail" in new.c:
            same_entry = same_entry.where(new.c.tail == set_aside.c.tail)
            same_row = same_row.where(new.c.tail == old.c.tail)
        closed += _close(connection, earlier.where(same_entry.exists()), load_id)
        whole = select(old.c.sheet_id, func.min(case((same_row.exists(), 1), else_=0)))
        whole = whole.where(old.c.sheet_id.in_(list(connection.scalars(candidates))), old.c.key.is_not(None))
        for sheet_id, all_there in connection.execute(whole.group_by(old.c.sheet_id)):
            repeated[sheet_id] = repeated.get(sheet_id, True) and bool(all_there)
    outdated = [sheet_id for sheet_id, in_full in repeated.items() if in_full]
    return closed + _close(connection, earlier.where(sheets.c.id.in_(outdated)), load_id)


def _close(connection: Connection, chosen: Select[Any], load_id: int) -> int:
    ids = list(connection.scalars(chosen))
    mark(connection, set_aside, ids, closed_by=load_id)
    return len(ids)
