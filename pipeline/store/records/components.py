"""Installations and measurements of components, and the usage that ages them."""

from collections.abc import Collection
from datetime import date
from typing import Annotated, Any

import numpy as np
import pandas as pd
from sqlalchemy import ColumnElement, Connection, func, or_, select

from pipeline import units
from pipeline.columns import Columns
from pipeline.store.frames import frame
from pipeline.store.monthly.overview import feeds_of_sheets
from pipeline.store.monthly.reading import totals_by
from pipeline.store.monthly.sums import Sums
from pipeline.store.records import extra
from pipeline.store.records.totals import counted
from pipeline.store.tables.records import aircraft, components, measurements, usage

_BOOKKEEPING = ("id", "superseded_by", *extra.COLUMNS)
INSTALLATION = tuple(each.name for each in components.c if each.name not in _BOOKKEEPING)
READING = ("part", "serial", "day", "parameter", "value", "age")
Installations = Annotated[pd.DataFrame, Columns(*INSTALLATION)]
Readings = Annotated[pd.DataFrame, Columns(*READING, optional=["unit"])]
RegisterRows = Annotated[pd.DataFrame, Columns("tail", "fleet", "operator", "first_day")]
BlankUsage = Annotated[pd.DataFrame, Columns("feed", "tail", "month", "blanks")]


def part_numbers(connection: Connection, measured: bool = False) -> list[str]:
    """The parts with installations, or with `measured` those with measurements."""
    table = measurements if measured else components
    return list(connection.scalars(select(table.c.part).where(table.c.superseded_by.is_(None)).distinct()))


def part_names(connection: Connection) -> dict[str, str]:
    """By part number, the name that the latest row gives."""
    column = components.c
    query = select(column.part, column.name).where(column.superseded_by.is_(None), column.name.is_not(None))
    return {
        row[0]: row[1]
        for row in connection.execute(query.group_by(column.part, column.name).order_by(func.max(column.id)))
    }


def installations(
    connection: Connection, until: date, whole: Collection[str], others_since: date | None
) -> Installations:
    """All installations of the parts in `whole`; of other parts, those not ended before `others_since`.

    Lists of removals are read whole, since a row of one may end an installation of any age.
    """
    column = components.c
    lists = select(column.sheet_id).where(column.listed).correlate(None)
    wanted: list[ColumnElement[bool]] = [column.part.in_(list(whole)), column.sheet_id.in_(lists)]
    if others_since:
        wanted += [column.removed.is_(None), column.removed >= others_since]
    shown = (column[name] for name in INSTALLATION)
    query = select(*shown).where(column.superseded_by.is_(None), column.installed <= until, or_(*wanted))
    return frame(connection, query)


def readings(connection: Connection, until: date, parts: Collection[str]) -> Readings:
    """Each parameter in the first `unit` that a row names for it, without the rows that do not convert."""
    column = measurements.c
    query = select(*(column[name] for name in (*READING, "unit"))).order_by(column.id)
    query = query.where(column.superseded_by.is_(None), column.day <= until, column.part.in_(list(parts)))
    rows = frame(connection, query)
    first = rows.groupby(["part", "parameter"])["unit"].transform("first")
    other = rows["unit"].notna() & (rows["unit"] != first)
    factors = [units.factor(*pair) for pair in zip(rows["unit"][other], first[other], strict=True)]
    rows.loc[other, "value"] *= np.array(factors, dtype=float)
    return rows.assign(unit=first).dropna(subset="value")


def register(connection: Connection) -> RegisterRows:
    column = aircraft.c
    query = select(column.tail, column.fleet, column.operator, column.first_day)
    return frame(connection, query.where(column.superseded_by.is_(None)).order_by(column.id))


def daily_usage(connection: Connection, month: int, tails: Collection[str], basis: str) -> list[list[Any]]:
    """Columns of tails, days of the month, and hours or cycles; a day comes once from each sheet that has it.

    These are by far the most rows that a review of components reads, and a table would treble the time.
    """
    query = select(usage.c.tail, usage.c.day, func.sum(usage.c[basis])).where(
        counted(usage, range(month, month + 1)),
        usage.c.grain == 0,
        usage.c[basis].is_not(None),
        usage.c.tail.in_(list(tails)),
    )
    rows = connection.execute(query.group_by(usage.c.tail, usage.c.day, usage.c.sheet_id)).all()
    return [[row[0] for row in rows], [row[1].day for row in rows], [row[2] for row in rows]]


def blank_usage(connection: Connection, months: range, basis: str) -> BlankUsage:
    """The number of rows that leave `basis` empty, as `blanks`, by feed, tail and month."""
    feeds = feeds_of_sheets(connection)

    def prepared(sums: Sums) -> Sums:
        blanks = sums.figures["rows"].astype(np.int64) - sums.figures[f"with_{basis}"]
        keys = {**sums.keys, "feed": sums.keys["sheet_id"].mapped(feeds)}
        return Sums(keys, {"blanks": blanks}).take(np.flatnonzero(blanks))

    return totals_by(connection, "usage", months, ["feed", "tail", "month"], ["blanks"], prepared)
