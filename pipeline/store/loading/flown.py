"""What some aircraft have flown, to hold a new file against."""

from collections.abc import Sequence

import pandas as pd
from sqlalchemy import Connection, case, func, select

from pipeline.store.frames import frame
from pipeline.store.tables.records import sheets, usage


def flown(connection: Connection, whose: Sequence[str], first: int, last: int, ignoring: int) -> pd.DataFrame:
    """By tail, or by fleet for rows without one, and by day or period. `ignoring` is a load."""
    owner = case((usage.c.tail == "", usage.c.fleet), else_=usage.c.tail).label("whose")
    rows = select(owner, *usage.c["day", "month", "grain", "hours", "cycles"]).where(
        usage.c.superseded_by.is_(None),
        usage.c.month.between(first, last),
        owner.in_(whose),
        usage.c.sheet_id.not_in(select(sheets.c.id).where(sheets.c.load_id == ignoring)),
    )
    own = rows.subquery().c
    keys, sums = (
        own["whose", "day", "month", "grain"],
        (func.sum(own[n]).label(n) for n in ("hours", "cycles")),
    )
    return frame(connection, select(*keys, *sums).group_by(*keys))
