"""Oil uplifts, tasks and their results that count, and what people decided about tasks."""

from dataclasses import asdict, dataclass, fields
from datetime import date, datetime

import pandas as pd
from sqlalchemy import ColumnElement, Connection, Table, func, insert, or_, select

from pipeline.store.frames import frame
from pipeline.store.records import extra
from pipeline.store.tables.maintenance import oil, task_decisions, task_results, tasks
from pipeline.store.tables.records import components, loads, sheets, usage

_BOOKKEEPING = ("sheet_id", "superseded_by", "withdrawn")


@dataclass(frozen=True)
class Decision:
    """It classes the `finding` of a `result`, or adopts an `interval` from a `day`.

    With neither, it takes back the latest adoption.
    """

    at: datetime
    author: str
    fleet: str
    task: str
    note: str
    result: str | None = None
    finding: str | None = None
    day: date | None = None
    interval: float | None = None
    before: float | None = None
    unit: str | None = None


def has_tasks(connection: Connection) -> bool:
    live = (
        select(table.c.id).where(table.c.superseded_by.is_(None)).limit(1) for table in (tasks, task_results)
    )
    return any(connection.scalar(query) for query in live)


def last_uplift(connection: Connection, until: date = date.max) -> date | None:
    query = select(func.max(oil.c.day)).where(oil.c.superseded_by.is_(None), oil.c.day <= until)
    day: date | None = connection.scalar(query)
    return day


def uplifts(connection: Connection, first: date, last: date) -> pd.DataFrame:
    return _rows(connection, oil, oil.c.day.between(first, last))


def task_list(connection: Connection) -> pd.DataFrame:
    return _rows(connection, tasks)


def results(connection: Connection, until: date) -> pd.DataFrame:
    return _rows(connection, task_results, task_results.c.day <= until)


def engines_fitted(connection: Connection) -> pd.DataFrame:
    """The installations that are of whole engines, by their name, their chapter, or a serial that has oil."""
    column, name = components.c, func.lower(func.coalesce(components.c.name, components.c.part))
    engine = or_(
        name.in_(("engine", "engine assy", "engine assembly", "apu")),
        column.name.is_(None) & column.ata.in_(("71", "72")),
        column.position.is_not(None) & column.serial.in_(select(oil.c.serial)) & column.ata.is_(None),
    )
    query = select(
        column.tail, column.position, column.serial, column.installed.label("day"), name.label("name")
    )
    query = query.where(column.superseded_by.is_(None), column.listed.is_(None), engine)
    return frame(connection, query, blank=["position"])


def last_days_flown(connection: Connection, months: range) -> dict[str, date]:
    """By tail, of its daily rows."""
    query = select(usage.c.tail, func.max(usage.c.day)).group_by(usage.c.tail)
    query = query.where(usage.c.superseded_by.is_(None), usage.c.grain == 0, usage.c.month.in_(months))
    return dict(connection.execute(query).all())


def decisions(connection: Connection) -> list[Decision]:
    query = select(*(task_decisions.c[each.name] for each in fields(Decision))).order_by(task_decisions.c.id)
    return [Decision(*row) for row in connection.execute(query)]


def add_decision(connection: Connection, decision: Decision) -> None:
    connection.execute(insert(task_decisions).values(asdict(decision)))


def _rows(connection: Connection, table: Table, *tests: ColumnElement[bool]) -> pd.DataFrame:
    """Each with its `place` in its file."""
    own = [column for column in table.c if column.name not in _BOOKKEEPING]
    query = select(*own, loads.c.file).join_from(table, sheets, table.c.sheet_id == sheets.c.id).join(loads)
    query = query.where(table.c.superseded_by.is_(None), *tests).order_by(table.c.id)
    rows = extra.titled(connection, frame(connection, query, blank=[column.name for column in own]))
    return rows.assign(place=rows["file"] + " row " + rows["row"].astype("str"))
