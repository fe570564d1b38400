"""Events picked by any of their columns and by words, counted or a page at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import pandas as pd
from sqlalchemy import ColumnElement, Connection, func, literal, select, tuple_

from pipeline.columns import Columns
from pipeline.store.frames import frame
from pipeline.store.records import extra
from pipeline.store.records.evidence import DETAILS, EVENT_COLUMNS, EventRows
from pipeline.store.records.searching import holding
from pipeline.store.records.totals import counted
from pipeline.store.tables.records import events, loads, sheets
from pipeline.words import Words

_GROUPED = ("month", "fleet", "operator", "ata", "section", "tail", "part", "serial", "kinds")
_SEARCHED = ("description", "action", "cause", "phase", "part", "serial", "ref", "station", "flight", "extra")
EventCounts = Annotated[pd.DataFrame, Columns("events", "rows", optional=_GROUPED)]


@dataclass(frozen=True)
class Picked:
    """All as the database spells it."""

    months: range
    groups: Sequence[tuple[str, str]] | None  # each fleet with its operator; None for any
    among: Mapping[str, Sequence[str | int]]  # by column
    like: Mapping[str, str]  # by column, in any case
    words: Words


def event_counts(connection: Connection, picked: Picked, by: Sequence[str]) -> EventCounts:
    keys = [events.c[name] for name in by]
    sums = func.sum(events.c["count"]).label("events"), func.count().label("rows")
    return frame(connection, select(*keys, *sums).where(*_fits(connection, picked)).group_by(*keys), blank=by)


def newest_events(connection: Connection, picked: Picked, skip: int, most: int) -> EventRows:
    own = ("day", "month", "grain", "fleet", "operator", "tail", *EVENT_COLUMNS, *DETAILS, "row")
    # The month leads, so that its index finds the newest rows without sorting them all.
    order = events.c.month.desc(), events.c.day.desc(), events.c.id.desc()
    page = (
        select(events).where(*_fits(connection, picked)).order_by(*order).offset(skip).limit(most).subquery()
    )
    query = (
        select(*(page.c[name] for name in own), loads.c.feed, loads.c.file, sheets.c.name.label("sheet"))
        .join_from(page, sheets, page.c.sheet_id == sheets.c.id)
        .join(loads)
        .order_by(page.c.day.desc(), page.c.id.desc())
    )
    return extra.titled(connection, frame(connection, query, blank=(*EVENT_COLUMNS, *DETAILS)))


def _fits(connection: Connection, picked: Picked) -> list[ColumnElement[bool]]:
    tests = [counted(events, picked.months), events.c["count"] > 0]
    tests += [events.c[name].in_(values) for name, values in picked.among.items()]
    if picked.groups is not None:
        tests.append(events.c.fleet.in_(sorted({fleet for fleet, _ in picked.groups})))
        tests.append(tuple_(events.c.fleet, events.c.operator).in_(picked.groups))
    tests += [func.lower(events.c[name]) == func.lower(literal(text)) for name, text in picked.like.items()]
    texts = [func.replace(events.c.kinds, "_", " "), *(events.c[name] for name in _SEARCHED)]
    return tests + holding(connection, events, texts, picked.words)
