"""Deferred defects that count, and the entries of the register that place them."""

from datetime import date
from typing import Annotated

import pandas as pd
from sqlalchemy import Connection, or_, select

from pipeline.columns import Columns
from pipeline.store.frames import frame
from pipeline.store.tables.records import aircraft, deferrals, loads, sheets

_TEXTS = ("tail", "fleet", "operator", "item", "category", "ata", "description")
_DAYS = ("raised", "due", "extended", "closed")
DeferralRows = Annotated[pd.DataFrame, Columns(*_TEXTS, *_DAYS, "ended", "file", "row")]
Entries = Annotated[pd.DataFrame, Columns("tail", "fleet", "operator", "first_day", "last_day", "engines")]

_LIVE = deferrals.c.superseded_by.is_(None)


def open_ids(connection: Connection) -> set[int]:
    """The rows, of any version, that leave their item open."""
    unclosed = deferrals.c.closed.is_(None), deferrals.c.ended.is_(None)
    return set(connection.scalars(select(deferrals.c.id).where(*unclosed)))


def during(connection: Connection, first: date, last: date) -> DeferralRows:
    """Those that were raised or open on any of these days, oldest first."""
    column = deferrals.c
    query = select(*(column[name] for name in (*_TEXTS, *_DAYS, "ended", "row")), loads.c.file)
    query = query.join_from(deferrals, sheets, column.sheet_id == sheets.c.id).join(loads)
    query = query.where(_LIVE, column.raised <= last, or_(column.closed.is_(None), column.closed >= first))
    return frame(connection, query.order_by(column.raised, column.id), blank=_TEXTS)


def register(connection: Connection) -> Entries:
    """Of two entries for one tail and day, the later row wins."""
    names = ("tail", "fleet", "operator", "first_day", "last_day", "engines")
    query = select(*(aircraft.c[name] for name in names)).where(aircraft.c.superseded_by.is_(None))
    return frame(connection, query.order_by(aircraft.c.first_day.nulls_first(), aircraft.c.id))
