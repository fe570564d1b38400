"""A version from a sheet that lacks a column has the value of the latest version whose sheet has it.

It is worked out anew whenever the record is settled, so a withdrawn file takes its values with it.
"""

from collections.abc import Collection, Hashable, Mapping
from typing import Any

import pandas as pd

from pipeline.store import Connection
from pipeline.store.loading import versions

_ADDING_UP = ("hours", "cycles")


def inherit(
    connection: Connection, table: str, rows: pd.DataFrame, lacks: Mapping[int, Collection[str] | None]
) -> pd.DataFrame:
    """Gives the rows that changed. Each version has its `record` and `edition`, and whether it `counts`."""
    lacked = {sheet_id: lacks[sheet_id] or () for sheet_id in rows["sheet_id"].unique().tolist()}
    changed = pd.Series(False, rows.index)
    for column in sorted(set().union(*lacked.values())):
        has = rows["sheet_id"].isin([sheet_id for sheet_id, own in lacked.items() if column not in own])
        # A withdrawn version may have left a value behind, even one that is another record by now.
        heirs = rows[rows["counts"] & ~has & rows["key"].isin(rows.loc[has, "key"])]
        if heirs.empty:
            continue
        givers = rows[has & rows["eligible"] & ~rows["withdrawn"] & rows["record"].isin(heirs["record"])]
        givers = givers[givers["edition"] == givers.groupby("record")["edition"].transform("max")]
        held = versions.values_of(connection, table, column, [*heirs["id"], *givers["id"]])
        given: dict[Hashable, list[Any]] = {}
        for record, row in zip(givers["record"], givers["id"], strict=True):
            given.setdefault(record, []).append(held[row])
        values: dict[int, Any] = {}
        for record, ids in heirs["id"].groupby(heirs["record"]).agg(list).items():
            values |= dict(zip(ids, _shared_out(given.get(record, []), len(ids), column), strict=True))
        values = {row: value for row, value in values.items() if value != held[row]}
        versions.set_values(connection, table, column, values)
        changed |= rows["id"].isin(values)
    return rows[changed]


def _shared_out(values: list[Any], rows: int, column: str) -> list[Any]:
    """Row by row; but a day that is restated in more or fewer rows keeps its sum."""
    known = [value for value in values if value is not None]
    if column in _ADDING_UP and known and len(values) != rows:
        return [sum(known), *[0.0] * (rows - 1)]
    return [*values, *[None] * rows][:rows]
