"""Reading the totals of some months, added up to the keys that are asked for."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd
from sqlalchemy import Connection, bindparam, select

from pipeline.store.monthly.sums import Key, Sums
from pipeline.store.tables.records import month_totals

_NUMBERS = ("month", "grain")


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

    none = np.zeros(0, dtype=np.int64)
    parts = [Sums(dict.fromkeys(by, Key(none, none.astype(object))), dict.fromkeys(figures, none))]
    parts += [narrowed(prepared(month)).by(by) for month in _months(connection, record, months)]
    sums = Sums.joined(parts)
    keys = {
        name: values.astype(np.int64)[codes]
        if name in _NUMBERS
        else pd.array(values, dtype="str").take(codes)
        for name, (codes, values) in sums.keys.items()
    }
    return pd.DataFrame({**keys, **sums.figures}, copy=False)


def _months(connection: Connection, record: str, months: range) -> Iterator[Sums]:
    piece = month_totals.c
    held = select(piece.month).where(
        piece.record == record, piece.month.between(months.start, months.stop - 1)
    )
    query = select(piece.packed).where(piece.record == record, piece.month == bindparam("wanted"))
    query = query.order_by(piece.id)
    for month in sorted(set(connection.scalars(held))):
        yield Sums.joined([Sums.unpacked(packed) for packed in connection.scalars(query, {"wanted": month})])
