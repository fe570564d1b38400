"""Reading the totals of some months, added up to the keys that are asked for."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, bindparam, select

from pipeline.store.monthly.keeping import BY_GROUP
from pipeline.store.monthly.sums import LATEST, Key, Sums
from pipeline.store.tables.records import coverage, month_totals

_NUMBERS = ("month", "grain", "sheet_id")
_COVERED = (*_NUMBERS, "fleet", "operator")


def totals_by(
    connection: Connection,
    record: str,
    months: range,
    by: Sequence[str],
    figures: Sequence[str],
    prepared: Callable[[Sums], Sums] = lambda sums: sums,
) -> pd.DataFrame:
    """In the order of the months. Each stored month passes through `prepared` before it is added up."""

    def narrowed(sums: Sums) -> Sums:
        return Sums({name: sums.keys[name] for name in by}, {name: sums.figures[name] for name in figures})

    parts = [narrowed(prepared(month)).by(by) for month in _months(connection, record, months)]
    return pd.DataFrame(_columns(Sums.joined(parts) if parts else _nothing(by, figures)), copy=False)


def coverage_from(connection: Connection, first_month: int) -> pd.DataFrame:
    """The rows of the table `coverage` from a month on."""
    piece, parts = month_totals.c, []
    query = select(piece.record, piece.packed).where(
        piece.record.in_(BY_GROUP.values()), piece.month >= first_month
    )
    records = {name: record for record, name in BY_GROUP.items()}
    for name, packed in connection.execute(query.order_by(piece.record.desc(), piece.month, piece.id)):
        parts.append(_in_full(records[name], Sums.unpacked(packed)))
    sums = Sums.joined(parts) if parts else _in_full("", _nothing(_COVERED, ("rows", LATEST)))
    columns = _columns(sums)
    for name in ("hours", "cycles"):
        columns[name] = np.where(columns[f"with_{name}"] > 0, columns[name], np.nan)
    columns |= {name: columns[name].astype(np.int64) for name in ("rows", "events")}
    first_days = (columns["month"] - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")
    columns[LATEST] = (first_days + columns[LATEST].astype(np.int64)).astype("datetime64[s]")
    return pd.DataFrame({column.name: columns[column.name] for column in coverage.c}, copy=False)


def _in_full(record: str, sums: Sums) -> Sums:
    """With the columns of both usage and events."""
    keys = {"kinds": Key.constant("", len(sums)), "record": Key.constant(record, len(sums)), **sums.keys}
    none = np.zeros(len(sums), dtype=np.uint8)
    names = ("rows", LATEST, "events", "hours", "cycles", "with_hours", "with_cycles")
    return Sums(keys, {name: sums.figures.get(name, none) for name in names})


def _nothing(keys: Sequence[str], figures: Sequence[str]) -> Sums:
    none = np.zeros(0, dtype=np.int64)
    return Sums(dict.fromkeys(keys, Key(none, none.astype(object))), dict.fromkeys(figures, none))


def _columns(sums: Sums) -> dict[str, Any]:
    keys = {
        name: values.astype(np.int64)[codes]
        if name in _NUMBERS
        else pd.array(values, dtype="str").take(codes)
        for name, (codes, values) in sums.keys.items()
    }
    return {**keys, **sums.figures}


def _months(connection: Connection, record: str, months: range) -> Iterator[Sums]:
    piece = month_totals.c
    held = select(piece.month).where(
        piece.record == record, piece.month.between(months.start, months.stop - 1)
    )
    query = select(piece.packed).where(piece.record == record, piece.month == bindparam("wanted"))
    query = query.order_by(piece.id)
    for month in sorted(set(connection.scalars(held))):
        yield Sums.joined([Sums.unpacked(packed) for packed in connection.scalars(query, {"wanted": month})])
