"""What is worked out from the stored rows: usage between counter readings."""

from collections.abc import Collection
from typing import Annotated

import pandas as pd
from sqlalchemy import Connection, delete, func, select

from pipeline import columns as declared
from pipeline.store.frames import frame
from pipeline.store.tables.records import counters, loads, sheets, usage

READING = (*counters.c.keys(), "feed")
Readings = Annotated[pd.DataFrame, declared.Columns(*READING, optional=["airframe"])]
DaysReported = Annotated[pd.DataFrame, declared.Columns("feed", "tail", "day", "hours", "cycles")]


def tails_with_counters(connection: Connection) -> set[str]:
    return set(connection.scalars(select(counters.c.tail).distinct()))


def readings_of(connection: Connection, tails: Collection[str]) -> Readings:
    query = select(counters, loads.c.feed).join_from(counters, sheets, counters.c.sheet_id == sheets.c.id)
    query = query.join(loads).where(counters.c.superseded_by.is_(None), counters.c.tail.in_(tails))
    return frame(connection, query).fillna(
        dict.fromkeys(("named_fleet", "named_operator", "fallback_fleet"), "")
    )


def days_reported(connection: Connection, tails: Collection[str], first_month: int) -> DaysReported:
    """The feeds, tails and days that have usage rows of their own, and how many give hours and cycles."""
    keys = (loads.c.feed, usage.c.tail, usage.c.day)
    query = select(*keys, *(func.count(usage.c[name]).label(name) for name in ("hours", "cycles"))).group_by(
        *keys
    )
    query = query.join_from(usage, sheets, usage.c.sheet_id == sheets.c.id).join(loads)
    own = (
        usage.c.spread.is_(None),
        usage.c.grain == 0,
        usage.c.hours.is_not(None) | usage.c.cycles.is_not(None),
    )
    live = (usage.c.superseded_by.is_(None), usage.c.month >= first_month)
    return frame(connection, query.where(*own, *live, usage.c.tail.in_(tails)))


def drop_shares(connection: Connection, tails: Collection[str], first_month: int) -> set[int]:
    """Remove derived usage from a month on, and give the months that had some."""
    shares = (usage.c.spread.is_not(None), usage.c.superseded_by.is_(None), usage.c.month >= first_month)
    return set(
        connection.scalars(delete(usage).where(*shares, usage.c.tail.in_(tails)).returning(usage.c.month))
    )
