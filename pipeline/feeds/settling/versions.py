"""Which version of each record counts: the one from the latest file that still stands.

The outcome depends only on the rows that are stored, never on how they came to be, so the same step
serves a load, a retry, a withdrawal and a change of the register.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.feeds.record_types import BY_TABLE
from pipeline.feeds.settling.inheritance import inherit
from pipeline.feeds.values.column import Column
from pipeline.store import Connection
from pipeline.store.loading import bulk, journal, versions
from pipeline.store.records.airframes import Airframes
from pipeline.store.records.airframes import airframes as stored_airframes


@dataclass
class Touched:
    """Where rows began or ceased to count, so that what is derived from them can follow."""

    months: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))  # by table
    stale: dict[str, set[int]] = field(
        default_factory=lambda: defaultdict(set)
    )  # those whose coverage is wrong
    tails: set[str] = field(default_factory=set)  # of usage and counters

    def add(
        self, table: str, months: Collection[int], tails: Iterable[str] = (), covered: bool = False
    ) -> None:
        self.months[table].update(months)
        self.stale[table].update(() if covered else months)
        if BY_TABLE[table].totals:
            self.tails.update(tails)


@dataclass
class Tally:
    """How new records compare with the versions before them."""

    records: int = 0
    unchanged: int = 0
    corrected: int = 0
    restated: int = 0  # days or periods whose rows without an id were replaced by others
    repeated: int = 0  # records that differ from an earlier one with their key in the same file
    first_repeated_row: int = 0
    moved: int = 0  # ids that an earlier file had in another month
    moved_to_other_tail: bool = False
    amended: int = 0  # of the unchanged, those with new details

    @property
    def counts(self) -> dict[str, int]:
        added = self.records - self.unchanged - self.corrected
        return {"added": added, "unchanged": self.unchanged, "corrected": self.corrected}


def settle(
    connection: Connection,
    table: str,
    keys: Sequence[int],
    touched: Touched,
    airframes: Airframes | None = None,
) -> pd.DataFrame:
    """Mark the rows with these keys, and give the eligible ones with their `record` and `edition`."""
    details = BY_TABLE[table].details
    rows = versions.versions_of(connection, table, keys, details)
    lacks = journal.lacks_of_sheets(connection, table, rows["sheet_id"].unique().tolist())
    rows["record"] = _records(table, rows, airframes or stored_airframes(connection))
    rows["edition"] = rows[rows["eligible"]].groupby(["record", "rank", "place"]).ngroup()
    rows["details"] = _digests(rows[details])
    told = [sheet_id for sheet_id, own in lacks.items() if own is not None and not set(details) <= set(own)]
    rows["detailed"] = rows["sheet_id"].isin(told) | (rows["details"] != 0)
    rows["lacks"] = rows["sheet_id"].map({sheet_id: hash(str(own)) for sheet_id, own in lacks.items()})
    rivals = rows[rows["eligible"]].astype({"edition": "int64"})
    chosen = _chosen(rivals)
    counts = rows["counts"] = rows["edition"].isin(chosen.index) & ~rows["withdrawn"]
    changed = rows[counts != rows["live"]]
    versions.supersede(connection, table, changed.loc[~changed["live"], "id"].tolist(), None)
    ended = changed[changed["live"]]
    by = ended["record"].map(chosen.set_index("record")["load_id"]).fillna(ended["load_id"]).astype("int64")
    for load_id in by.unique().tolist():
        versions.supersede(connection, table, ended.loc[by == load_id, "id"].tolist(), load_id)
    changed = pd.concat([changed, inherit(connection, table, rows, lacks)])
    if "month" in changed:
        touched.add(table, changed["month"].unique().tolist(), changed["tail"].unique().tolist())
    return rivals


def _records(table: str, rows: pd.DataFrame, airframes: Airframes) -> "pd.Series[int]":
    """A number for each record. Rows of one key are several where parties, airframes or flights differ."""
    declared, by = BY_TABLE[table], [rows["key"], rows["party"]]
    if declared.follows_airframe:  # in a feed's own records, an id is the same whatever its tail
        own = pd.Series(airframes.on(rows["tail"], rows["day"]), rows.index)
        by.append(own.mask(rows["numbered"] & declared.placed, ""))
    records = rows.groupby(by).ngroup()
    apart_by = bulk.TABLES[table].info["apart_by"]
    if not apart_by or rows[apart_by].isna().all():
        return records
    return rows.groupby([records, _flights(rows.assign(record=records, flight=rows[apart_by]))]).ngroup()


def _flights(rows: pd.DataFrame) -> "pd.Series[str]":
    """A file that names no flights restates the whole day. Its rows are earlier versions of later flights."""
    flights = rows["flight"].fillna("").mask(rows["numbered"], "")
    whole_day = (
        rows["rank"].where(rows["eligible"] & (flights == "")).groupby(rows["record"]).transform("max")
    )
    later = rows["eligible"] & ~(rows["rank"] <= whole_day)
    rows = rows.assign(flight=flights, nth=rows.groupby(["record", "rank", "digest"]).cumcount())
    same = ["record", "digest", "nth"]
    equal = rows[same].merge(rows[later].drop_duplicates(same), how="left")["flight"]
    first = rows["flight"].where(later).groupby(rows["record"]).transform("first")
    return flights.where(later, equal.fillna(first).fillna(""))


def _digests(details: pd.DataFrame) -> NDArray[np.int64]:
    """0 for a row that has none."""
    digests = np.zeros(len(details), dtype=np.int64)
    for name, column in details.items():
        known = column.dropna()
        digests[known.index] += (Column.of(known.to_numpy(dtype=object)).hashed(str(name)) >> 33).astype(int)
    return digests


def _chosen(rivals: pd.DataFrame) -> pd.DataFrame:
    """The edition of each record that counts.

    Of equal editions that is the first, so a record keeps its file and row when it is merely sent again.
    """
    editions = rivals.groupby("edition").agg(
        {"record": "first", "digest": "sum", "details": "sum", "detailed": "max", "load_id": "max"}
        | {"lacks": "first"}
    )
    record = editions["record"]
    details = editions["details"].where(editions["detailed"]).groupby(record).transform("last").fillna(0)
    equal = editions["digest"] == editions["digest"].groupby(record).transform("last")
    equal &= editions["details"] == details
    # A sheet with other columns would not inherit the same from the editions in between.
    unbroken = equal[::-1].groupby(record).cummin().reindex(equal.index).astype(bool)
    equal &= unbroken | (editions["lacks"] == editions["lacks"].groupby(record).transform("last"))
    return editions[equal | ~record.duplicated(keep="last")].drop_duplicates("record")


def compare(rivals: pd.DataFrame, start: int, tally: Tally) -> None:
    """Count how the rows after id `start` stand to the edition before theirs."""
    rivals = rivals.assign(new=rivals["id"] > start, nth=rivals.groupby(["edition", "digest"]).cumcount())
    about = [name for name in ("month", "tail") if name in rivals]
    same = ["record", "edition", "digest", "nth"]
    earlier = rivals[same].assign(edition=rivals["edition"] + 1, known=1)
    editions = (
        rivals.merge(earlier, on=same, how="left")
        .groupby("edition")
        .agg(
            **{name: (name, "first") for name in ("record", "rank", "place", "row", *about)},
            size=("id", "size"),
            new=("new", "all"),  # a fixed row joins an older edition, and is simply added
            known=("known", "count"),
            details=("details", "sum"),
            withdrawn=("withdrawn", "sum"),
        )
    )
    before = editions.shift()
    follows = editions["record"] == before["record"]
    tally.unchanged += int(editions.loc[editions["new"] & ~follows, "withdrawn"].sum())
    editions, before = editions[editions["new"] & follows], before[editions["new"] & follows]
    differs = (editions["known"] < editions["size"]) | (editions["known"] < before["size"])
    tally.unchanged += int(editions["known"].sum())
    amends = ~differs & (editions["details"] != before["details"]) & (editions["details"] != 0)
    tally.amended += int(editions.loc[amends & (editions["rank"] != before["rank"]), "size"].sum())
    tally.corrected += int((np.minimum(editions["size"], before["size"]) - editions["known"]).sum())
    tally.restated += int((differs & (editions["place"] == 0)).sum())
    if "month" in about:
        moved = (
            (editions["month"] != before["month"])
            & (editions["rank"] != before["rank"])
            & (editions["withdrawn"] == 0)
        )
        tally.moved += int(moved.sum())
        tally.moved_to_other_tail |= bool(
            (moved & ((editions["tail"] != before["tail"]) | (editions["tail"] == ""))).any()
        )
    repeated = editions.loc[
        differs & (editions["rank"] == before["rank"]) & (editions["withdrawn"] == 0), "row"
    ]
    tally.repeated += len(repeated)
    if len(repeated):
        tally.first_repeated_row = min(int(repeated.min()), tally.first_repeated_row or 2**31)
