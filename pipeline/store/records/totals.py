"""Usage and events that count, summed."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Annotated

import numpy as np
import pandas as pd
from sqlalchemy import (
    ColumnElement,
    Connection,
    Table,
    and_,
    case,
    func,
    select,
    tuple_,
)

from pipeline.columns import Columns
from pipeline.periods import month_number
from pipeline.store.frames import frame
from pipeline.store.monthly.keeping import KEYS
from pipeline.store.monthly.overview import feeds_of_sheets
from pipeline.store.monthly.reading import coverage_from, totals_by
from pipeline.store.monthly.sums import Sums
from pipeline.store.records.airframes import airframes, tail_of
from pipeline.store.tables.records import (
    aircraft,
    coverage,
    events,
    loads,
    month_stamps,
    senders,
    sheets,
    spellings,
    usage,
)

MonthStamps = Annotated[pd.DataFrame, Columns("month", "grain", "record", "stamp")]
Sent = Annotated[pd.DataFrame, Columns(*coverage.c.keys(), "feed", "reports", "mixed", "unreported")]
Senders = Annotated[pd.DataFrame, Columns(*senders.c.keys())]
FeedMonths = Annotated[pd.DataFrame, Columns("feed", "month", "grain", "rows")]
KindMonths = Annotated[pd.DataFrame, Columns("month", "fleet", "operator", "kinds", "events", "sheet_id")]
_USAGE = ("feed", "month", "fleet", "operator", "tail", "hours", "cycles")
UsageByTail = Annotated[pd.DataFrame, Columns(*_USAGE, "grain", "rows", "spread", "named")]
UsageByDay = Annotated[pd.DataFrame, Columns(*_USAGE, "day")]
TOTAL_KEYS = ("month", "grain", "fleet", "operator", "kinds")
FURTHER_KEYS = ("ata", "section", "tail", "part", "source")
EventTotals = Annotated[pd.DataFrame, Columns(*TOTAL_KEYS, "events", optional=FURTHER_KEYS)]
Systems = Annotated[pd.DataFrame, Columns("fleet", "operator", "ata", optional=["section", "tail"])]
Interruptions = Annotated[
    pd.DataFrame, Columns(*TOTAL_KEYS, "cause", "ata", "short", "events", "minutes", "timed")
]


def counted(table: Table, months: range) -> ColumnElement[bool]:
    """Rows in `months` that nothing has superseded."""
    return and_(table.c.superseded_by.is_(None), table.c.month.between(months.start, months.stop - 1))


def months_with_data(connection: Connection) -> MonthStamps:
    """Each month, grain and record that has rows. `stamp` changes when they do, or move between groups."""
    keys = [month_stamps.c[name] for name in ("month", "grain", "record")]
    query = select(*keys, func.sum(month_stamps.c.stamp).label("stamp"))
    return frame(connection, query.group_by(*keys).order_by(*keys))


def months_of_feeds(connection: Connection) -> FeedMonths:
    keys = [loads.c.feed, month_stamps.c.month, month_stamps.c.grain]
    query = select(*keys, func.sum(month_stamps.c.rows).label("rows"))
    query = query.join_from(month_stamps, sheets, month_stamps.c.sheet_id == sheets.c.id).join(loads)
    return frame(connection, query.group_by(*keys))


def all_senders(connection: Connection) -> Senders:
    """Whatever a feed has ever sent, with its first `month`."""
    return frame(connection, select(senders).order_by(*senders.c))


def months_with_kinds(connection: Connection, kinds: Collection[str]) -> KindMonths:
    """The coverage of some stored lists of kinds. It is quick for rare ones, in a history of any length."""
    logs = select(senders.c.fleet, senders.c.operator, senders.c.kinds).where(senders.c.kinds.in_(kinds))
    query = select(
        *(coverage.c[name] for name in ("month", "fleet", "operator", "kinds", "events", "sheet_id"))
    )
    log = tuple_(coverage.c.fleet, coverage.c.operator, coverage.c.kinds)
    return frame(connection, query.where(log.in_(logs)))


def who_sent_what(connection: Connection, first_month: int = 0) -> Sent:
    """Rows by sheet, group, kinds and month, with the sheet's feed and what it declares.

    `unreported` has the kinds of which the sheet says nothing in that month, since it gives no causes.
    """
    origins = select(sheets.c.id.label("sheet_id"), loads.c.feed, sheets.c.reports, sheets.c.mixed)
    sent = coverage_from(connection, first_month)
    silent = {
        (sheet, int(month)): kinds
        for sheet, months in connection.execute(select(sheets.c.id, sheets.c.unreported))
        for month, kinds in (months or {}).items()
    }
    cells = zip(sent["sheet_id"], sent["month"], strict=True)
    sent["unreported"] = [silent.get(cell, "") for cell in cells] if silent else ""
    origin = frame(connection, origins.join(loads)).astype({"mixed": bool}).set_index("sheet_id")
    at = origin.index.get_indexer(pd.Index(sent["sheet_id"]))
    return sent.assign(**{str(name): values.array.take(at) for name, values in origin.items()})


def usage_by_tail(connection: Connection, months: range, longest_step: int) -> UsageByTail:
    """Hours and cycles by feed, month, grain, fleet, operator and tail.

    `spread` counts the rows that were shared out from counter readings over `longest_step` days apart,
    and `named` those that gave their operator themselves.
    """
    feeds = feeds_of_sheets(connection)

    def prepared(sums: Sums) -> Sums:
        steps = sums.keys["spread"]
        spread = sums.figures["rows"] * (steps.values > longest_step)[steps.codes]
        return Sums(
            {**sums.keys, "feed": sums.keys["sheet_id"].mapped(feeds)}, {**sums.figures, "spread": spread}
        )

    by = ("feed", "tail", "month", "grain", "fleet", "operator")
    figures = ("hours", "cycles", "rows", "spread", "named", "with_hours", "with_cycles")
    rows = totals_by(connection, "usage", months, by, figures, prepared)
    for name in ("hours", "cycles"):
        rows[name] = np.where(rows.pop(f"with_{name}") > 0, rows[name], np.nan)
    return rows


def usage_by_day(connection: Connection, months: range, tails: Collection[str]) -> UsageByDay:
    """Daily rows of some tails, by feed, fleet, operator, tail and day."""
    keys = [loads.c.feed, *(usage.c[name] for name in ("month", "day", "fleet", "operator", "tail"))]
    query = (
        select(*keys, func.sum(usage.c.hours).label("hours"), func.sum(usage.c.cycles).label("cycles"))
        .join_from(usage, sheets, usage.c.sheet_id == sheets.c.id)
        .join(loads)
        .where(counted(usage, months), usage.c.grain == 0, usage.c.tail.in_(list(tails)))
        .group_by(*keys)
    )
    return frame(connection, query)


def event_totals(
    connection: Connection, months: range, by: Sequence[str], kinds: Collection[str] | None = None
) -> EventTotals:
    """Events by month, grain, fleet, operator, kinds and the further columns in `by`.

    `kinds` holds the stored lists of kinds to keep to.
    """

    def prepared(sums: Sums) -> Sums:
        return sums if kinds is None else sums.among("kinds", kinds)

    if set(by) <= set(KEYS["events"]):
        return totals_by(connection, "events", months, [*TOTAL_KEYS, *by], ["events"], prepared)
    keys = [events.c[name] for name in (*TOTAL_KEYS, *by)]
    query = select(*keys, func.sum(events.c["count"]).label("events")).where(counted(events, months))
    if kinds is not None:
        query = query.where(events.c.kinds.in_(sorted(kinds)))
    return frame(connection, query.group_by(*keys), blank=by)


def chapters(connection: Connection, by_tail: bool, by_section: bool = False) -> Systems:
    names = ["fleet", "operator", "ata", *["section"] * by_section, *["tail"] * by_tail]
    found = totals_by(connection, "events", range(0), names, ["rows"])
    for year in sorted({month // 12 for month in connection.scalars(select(month_stamps.c.month))}):
        more = totals_by(connection, "events", range(12 * year, 12 * year + 12), names, ["rows"])
        found = pd.concat([found, more]).drop_duplicates(names, ignore_index=True)
    return found[names]


def interruptions(
    connection: Connection, months: range, kinds: Collection[str], minutes: float
) -> Interruptions:
    """Events of some `kinds` texts by cause and chapter, with the minutes of those that are `timed`.

    `short` marks those known to have lasted at most `minutes`.
    """
    rows = select(
        *(events.c[name] for name in ("month", "grain", "fleet", "operator", "kinds", "cause", "ata")),
        case((events.c.minutes <= minutes, 1), else_=0).label("short"),
        events.c["count"].label("events"),
        events.c.minutes,
        case((events.c.minutes.is_(None), 0), else_=events.c["count"]).label("timed"),
    ).where(counted(events, months), events.c.kinds.in_(list(kinds)))
    columns = list(rows.subquery().c)
    keys, sums = columns[:-3], (func.sum(each).label(each.name) for each in columns[-3:])
    return frame(connection, select(*keys, *sums).group_by(*keys), blank=("cause", "ata"))


def transfers(connection: Connection) -> set[tuple[str, int]]:
    """Each tail that has had several operators, with each month in which an entry of it begins or ends."""
    live = aircraft.c.superseded_by.is_(None)
    moved = select(aircraft.c.tail).where(live).group_by(aircraft.c.tail)
    moved = moved.having(func.count(aircraft.c.operator.distinct()) > 1)
    query = select(aircraft.c.tail, aircraft.c.first_day, aircraft.c.last_day)
    entries = connection.execute(query.where(live, aircraft.c.tail.in_(moved)))
    return {(tail, month_number(day)) for tail, *days in entries for day in days if day}


def tail_spellings(connection: Connection) -> dict[str, str]:
    """By key. An aircraft that was registered anew is shown under its latest tail, whichever a row names."""
    query = select(spellings.c.key, spellings.c.text).where(spellings.c.field == "tail")
    spelt = {row.key: row.text for row in connection.execute(query)}
    turns = airframes(connection).turns  # a tail that several airframes have borne stays itself
    later = {tail: own[0].airframe for tail, own in turns.items() if len(own) == 1}
    return spelt | {old: spelt.get(new, new) for old, new in later.items() if new == tail_of(new)}


def last_loads(connection: Connection) -> dict[str, datetime]:
    """When each feed last delivered a file that still stands."""
    query = select(loads.c.feed, func.max(loads.c.loaded_at)).where(loads.c.withdrawn_at.is_(None))
    return {row[0]: row[1] for row in connection.execute(query.group_by(loads.c.feed))}


def newest_load(connection: Connection) -> int | None:
    newest: int | None = connection.scalar(select(func.max(loads.c.id)))
    return newest


def first_load_at(connection: Connection) -> datetime | None:
    moment: datetime | None = connection.scalar(select(loads.c.loaded_at).order_by(loads.c.id).limit(1))
    return moment


def loaded_at(connection: Connection, load_id: int | None) -> datetime | None:
    moment: datetime | None = connection.scalar(select(loads.c.loaded_at).where(loads.c.id == load_id))
    return moment
