"""Single rows of usage and events, each with the file and row that it came from."""

from collections.abc import Mapping, Sequence
from typing import Annotated

import pandas as pd
from sqlalchemy import Connection, Table, or_, select

from pipeline.columns import Columns
from pipeline.store.frames import frame
from pipeline.store.records import extra
from pipeline.store.records.totals import counted
from pipeline.store.tables.records import events, loads, sheets, usage

Wanted = Mapping[str, Sequence[str | int]]
"""For some columns, the values that a row may have."""

_PLACE = ("day", "month", "grain", "fleet", "operator", "tail")
EVENT_COLUMNS = (
    *("ref", "kinds", "count", "ata", "section", "part", "serial"),
    *("minutes", "phase", "cause", "source", "description"),
)
DETAILS = ("action", "station", "flight", "cost", *extra.COLUMNS)  # read only where they are shown
_ORIGIN = ("feed", "file", "sheet", "row")
EventRows = Annotated[pd.DataFrame, Columns(*_PLACE, *_ORIGIN, optional=["id", *EVENT_COLUMNS, *DETAILS])]
UsageRows = Annotated[
    pd.DataFrame, Columns(*_PLACE, *_ORIGIN, "ref", "hours", "cycles", optional=["flight", "extra"])
]


def event_rows(
    connection: Connection, months: range, wanted: Wanted, columns: Sequence[str] = EVENT_COLUMNS
) -> EventRows:
    return _rows(connection, events, months, wanted, columns)


def usage_rows(connection: Connection, months: range, wanted: Wanted, details: bool = False) -> UsageRows:
    return _rows(
        connection, usage, months, wanted, ("ref", "hours", "cycles", *("flight", *extra.COLUMNS) * details)
    )


def costly_rows(connection: Connection, months: range, kinds: Sequence[str]) -> pd.DataFrame:
    """Events of some stored lists of `kinds`, and any that state a cost."""
    names = (*_PLACE, "kinds", "count", "ata", "section", "part", "cause", "minutes", "cost")
    wanted = or_(events.c.kinds.in_(kinds), events.c.cost.is_not(None))
    query = select(*(events.c[name] for name in names)).where(
        counted(events, months), events.c["count"] > 0, wanted
    )
    return frame(connection, query, blank=("ata", "section", "part", "cause"))


def parts_named(connection: Connection) -> list[str]:
    query = select(events.c.part).where(events.c.superseded_by.is_(None), events.c.part.is_not(None))
    return list(connection.scalars(query.distinct()))


def _rows(
    connection: Connection, table: Table, months: range, wanted: Wanted, columns: Sequence[str]
) -> pd.DataFrame:
    query = select(*(table.c[name] for name in (*_PLACE, *columns, "sheet_id", "row"))).where(
        counted(table, months), *(table.c[name].in_(values) for name, values in wanted.items())
    )
    origins = select(sheets.c.id.label("sheet_id"), loads.c.feed, loads.c.file, sheets.c.name.label("sheet"))
    rows = frame(connection, query, blank=columns).merge(
        frame(connection, origins.join(loads)), on="sheet_id"
    )
    rows = extra.titled(connection, rows) if "extra" in columns else rows
    return rows.sort_values(["day", "sheet_id", "row"], ignore_index=True).drop(columns="sheet_id")
