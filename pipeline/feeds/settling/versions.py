"""Which version of each record counts: the one from the latest file that still stands.

The outcome depends only on the rows that are stored, never on how they came to be, so the same step
serves a load, a retry, a withdrawal and a change of the register.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pipeline.feeds.record_types import BY_TABLE
from pipeline.store import Connection
from pipeline.store.loading import versions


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

    @property
    def counts(self) -> dict[str, int]:
        added = self.records - self.unchanged - self.corrected
        return {"added": added, "unchanged": self.unchanged, "corrected": self.corrected}


def settle(connection: Connection, table: str, keys: Sequence[int], touched: Touched) -> pd.DataFrame:
    """Mark the rows with these keys, and give the eligible ones with their `record` and `edition`."""
    rows = versions.versions_of(connection, table, keys)
    rows["record"] = rows.groupby(["key", "party"]).ngroup()
    rivals = rows[rows["eligible"]]
    rivals = rivals.assign(edition=rivals.groupby(["record", "rank", "place"]).ngroup())
    editions = rivals.groupby("edition").agg({"record": "first", "digest": "sum", "load_id": "max"})
    latest = editions.groupby("record")["digest"].transform("last")
    # Of equal editions the first counts, so a record keeps its file and row when it is merely sent again.
    chosen = editions[editions["digest"] == latest].drop_duplicates("record")
    counts = rows.index.isin(rivals.index[rivals["edition"].isin(chosen.index) & ~rivals["withdrawn"]])
    changed = rows[counts != rows["live"]]
    versions.supersede(connection, table, changed.loc[~changed["live"], "id"].tolist(), None)
    ended = changed[changed["live"]]
    by = ended["record"].map(chosen.set_index("record")["load_id"]).fillna(ended["load_id"]).astype("int64")
    for load_id in by.unique().tolist():
        versions.supersede(connection, table, ended.loc[by == load_id, "id"].tolist(), load_id)
    if "month" in changed:
        touched.add(table, changed["month"].unique().tolist(), changed["tail"].unique().tolist())
    return rivals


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
            withdrawn=("withdrawn", "sum"),
        )
    )
    before = editions.shift()
    follows = editions["record"] == before["record"]
    tally.unchanged += int(editions.loc[editions["new"] & ~follows, "withdrawn"].sum())
    editions, before = editions[editions["new"] & follows], before[editions["new"] & follows]
    differs = (editions["known"] < editions["size"]) | (editions["known"] < before["size"])
    tally.unchanged += int(editions["known"].sum())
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
