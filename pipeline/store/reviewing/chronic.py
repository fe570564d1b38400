"""The reports that each review found to be part of a chronic defect."""

from typing import Annotated

import pandas as pd
from sqlalchemy import Connection, delete, insert, select

from pipeline.columns import Columns
from pipeline.periods import Period
from pipeline.store.frames import frame
from pipeline.store.tables.records import events
from pipeline.store.tables.reviews import chronic_reports

MARKS = ("known", "defect", "since", "member")
EVENT = ("id", "day", "month", "grain", "fleet", "operator", "tail", "ata", "section", "kinds", "count")
Marked = Annotated[pd.DataFrame, Columns(*MARKS, *EVENT)]


def marked(connection: Connection, first: Period, last: Period) -> Marked:
    """Reports from `first` on that still count, once for each review up to `last` that marked them."""
    mark = chronic_reports.c
    query = (
        select(*(mark[name] for name in MARKS), *(events.c[name] for name in EVENT))
        .join_from(chronic_reports, events, mark.event_id == events.c.id)
        .where(mark.every == first.every, mark.known.between(first.number, last.number))
        .where(events.c.month >= first.first_month, events.c.superseded_by.is_(None))
        .order_by(mark.known, mark.event_id)
    )
    return frame(connection, query, blank=EVENT).astype({"member": bool})


def forget_from(connection: Connection, first: Period) -> None:
    mark = chronic_reports.c
    connection.execute(delete(chronic_reports).where(mark.every == first.every, mark.known >= first.number))


def mark(connection: Connection, period: Period, rows: Marked) -> None:
    if len(rows):
        marks = rows[list(MARKS)].assign(every=period.every, event_id=rows["id"], since=rows["since"].dt.date)
        connection.execute(insert(chronic_reports), marks.to_dict("records"))  # type: ignore[arg-type]
