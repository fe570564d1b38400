"""Rows that are versions of one record although their keys differ. The later takes the key of the earlier.

That is so where an airframe has a new tail, a serial number has lost its zeros, or an export has gained
or lost a column.
"""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from pipeline.feeds.record_types import BY_TABLE
from pipeline.store import Connection
from pipeline.store.loading import journal, twins, versions
from pipeline.store.records.airframes import Airframes


def join_renamed(
    connection: Connection, table: str, airframes: Airframes, tails: Collection[str], start: int = 0
) -> set[int]:
    """Join the rows after `start` that name their aircraft or unit otherwise. Gives the keys involved."""
    declared = BY_TABLE[table]
    same = list(declared.same_in)
    if declared.follows_airframe:
        by, values = "tail", airframes.linked(tails)
    else:
        by, values = "part", set(twins.new_values(connection, table, "part", start) if "part" in same else ())
    if not values:
        return set()
    rows = twins.rows_among(
        connection, table, [*same, *declared.told_by, *declared.numbered_by], by, values, start
    )
    record = rows[[*same, *declared.told_by, *["feed"] * declared.placed]].copy()
    if declared.follows_airframe:
        record["tail"] = airframes.on(rows["tail"], rows["day"])
    for name in declared.numbered_by:  # a row that has an id is known by it
        numbered = rows[name] != ""
        for other in set(record) - {"tail", *declared.within_id}:
            record[other] = record[other].mask(numbered)
        record[name] = rows[name]
    first = rows.groupby([record[name] for name in record], dropna=False)[["key", by]].transform("first")
    renamed = (rows["tail"] != first["tail"]) if declared.follows_airframe else True
    moved = rows[(rows["id"] > start) & (rows["key"] != first["key"]) & renamed]
    keys = first["key"][moved.index]
    versions.set_values(connection, table, "key", dict(zip(moved["id"].tolist(), keys.tolist(), strict=True)))
    return {*moved["key"].tolist(), *keys.tolist()}


def join_reworded(
    connection: Connection,
    table: str,
    airframes: Airframes,
    feed: str,
    start: int,
    months: Collection[int] | None,
) -> None:
    """Join new rows without an id to stored ones that say the same in the columns that both files have."""
    declared = BY_TABLE[table]
    sheets = (each for each in journal.list_sheets(connection, feed=feed) if table in each["records"])
    lacks = {each["id"]: (each["lacks"] or {}).get(table) for each in sheets}
    differing = {None if own is None else frozenset(own) & set(declared.told_by) for own in lacks.values()}
    if len(differing) < 2:
        return
    same = [*declared.same_in, *["fleet", "operator"] * declared.placed]
    new, held = twins.unmatched(connection, table, [*same, *declared.told_by], feed, start, months)
    if held.empty:
        return
    new, held = (rows.assign(tail=airframes.on(rows["tail"], rows["day"])) for rows in (new, held))
    for rows in (new, held) if declared.placed else ():  # an aircraft's rows may name its fleet or not
        rows.loc[rows["tail"] != "", ["fleet", "operator"]] = ""
    keys: dict[int, int] = {}
    for own, ours in _by_columns(new, declared.told_by, lacks):
        for others, theirs in _by_columns(held, declared.told_by, lacks):
            pairs = _pairs(ours[~ours["id"].isin(keys)], theirs, [*same, *sorted(own & others)])
            # Without words in common, a few rows of two logs may be alike by chance.
            if not ((own <= others or own >= others) and 2 * len(pairs) > len(theirs)):
                pairs = pairs[pairs.get("description", pd.Series("", pairs.index)) != ""]
            keys |= dict(zip(pairs["id"].tolist(), pairs["key_held"].tolist(), strict=True))
            held = held[~held["id"].isin(pairs["id_held"])]
    # Equal rows stay under one key, or a file that is sent again would find only some of them.
    taken = {key: keys[row] for row, key in zip(new["id"], new["key"], strict=True) if row in keys}
    rest = {row: taken[key] for row, key in zip(new["id"], new["key"], strict=True) if key in taken}
    versions.set_values(connection, table, "key", rest | keys)


def _by_columns(
    rows: pd.DataFrame, names: Sequence[str], lacks: Mapping[int, Collection[str] | None]
) -> list[tuple[frozenset[str], pd.DataFrame]]:
    """The rows of sheets that have the same of these columns. An old sheet has those that it fills."""
    sheets: dict[frozenset[str], list[int]] = {}
    for sheet_id in rows["sheet_id"].unique().tolist():
        lacked = lacks.get(sheet_id)
        if lacked is None:
            own = rows.loc[rows["sheet_id"] == sheet_id, list(names)]
            lacked = [name for name in names if (own[name].isna() | (own[name] == "")).all()]
        sheets.setdefault(frozenset(names) - set(lacked), []).append(sheet_id)
    return [(columns, rows[rows["sheet_id"].isin(ids)]) for columns, ids in sheets.items()]


def _pairs(new: pd.DataFrame, held: pd.DataFrame, same: list[str]) -> pd.DataFrame:
    """Each row with at most one other."""
    new, held = (
        rows[["id", "key", *same]].assign(nth=rows.groupby(same, dropna=False).cumcount())
        for rows in (new, held)
    )
    return new.merge(held, on=[*same, "nth"], suffixes=("", "_held"))
