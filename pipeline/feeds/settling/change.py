"""One transaction's change to the records, and all that must follow from it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

import pandas as pd

from pipeline.feeds.questions import Interview
from pipeline.feeds.record_types import BY_TABLE, MONTHLY
from pipeline.feeds.rows.register import SAID, UNPLACED, Register, ordinals
from pipeline.feeds.settling.counters import derive_usage
from pipeline.feeds.settling.twins import join_renamed
from pipeline.feeds.settling.versions import Touched, settle
from pipeline.feeds.sources.assigning import Wish
from pipeline.feeds.values.column import Column
from pipeline.settings import Settings
from pipeline.store import Connection
from pipeline.store.loading import aside, bulk, journal, places, versions
from pipeline.store.monthly import keeping
from pipeline.store.records.airframes import airframes as stored_airframes
from pipeline.text import count


@dataclass
class Change:
    connection: Connection
    settings: Settings
    now: datetime
    touched: Touched = field(default_factory=Touched)
    interview: Interview = field(default_factory=Interview)
    source: Wish = field(default_factory=Wish)  # of the file that is being loaded
    answered: Collection[str] = ()  # questions that were answered for these very bytes
    register: Register = field(init=False)

    def __post_init__(self) -> None:
        self.register = self._read_register()

    @property
    def today(self) -> date:
        return self.now.astimezone(self.settings.zone).date()

    def settle(self, table: str, keys: Collection[int]) -> None:
        for some in bulk.batches(sorted(keys)):
            settle(self.connection, table, some, self.touched, self.register.airframes)

    def retire(self, load_id: int) -> list[str]:
        """Make a load's rows cease to count, and what they superseded count again."""
        sheet_ids = journal.retire_sheets(self.connection, load_id)
        for table in bulk.TABLES:
            for keys in versions.keys_of_sheets(self.connection, table, sheet_ids):
                self.settle(table, keys)
        return self.follow_register()

    def follow_register(self) -> list[str]:
        """Place again the rows of every tail whose entry has changed, and say what came of it."""
        before, self.register = self.register, self._read_register()
        airframes = self.register.airframes
        renamed = airframes.differing_tails(before.airframes)
        renamed |= airframes.linked(renamed) | before.airframes.linked(renamed)
        tails = self.register.differing_tails(before) | renamed
        self.touched.add("counters", [0] if tails else [], tails)
        held: dict[tuple[int, str], dict[str, Any]] = {}
        moved = 0
        for table in places.PLACED if tails else ():
            for rows in places.placed_rows(self.connection, table, tails):
                moved += self._place(table, rows)
                _gather_unplaced(rows, held)
        for table in (table for table, each in BY_TABLE.items() if renamed and each.follows_airframe):
            keys = join_renamed(self.connection, table, airframes, renamed)
            self.settle(table, keys | versions.keys_of_tails(self.connection, table, renamed))
        aside.hold(self.connection, [UNPLACED], tails, list(held.values()))
        lost = sum(entry["rows"] for entry in held.values())
        notes = (
            [f"The register gave {count(moved, 'stored row')} another fleet or operator."] if moved else []
        )
        return [*notes, *([f"{count(lost, 'stored row')} set aside: {UNPLACED} any more."] if lost else [])]

    def finish(self) -> None:
        derive_usage(self.connection, self.register, self.touched)
        for record in MONTHLY:
            keeping.rebuild(self.connection, record, self.touched.stale[record])
        self.touched = Touched()

    def _read_register(self) -> Register:
        return Register.of(places.register_rows(self.connection), stored_airframes(self.connection))

    def _place(self, table: str, rows: pd.DataFrame) -> int:
        """Leaves the new fleet in `rows`, and counts those that moved to a known one."""
        days = rows["day"].to_numpy()
        first = ordinals(days)
        after = days.astype("datetime64[M]") + rows["grain"].to_numpy().astype("timedelta64[M]")
        last = first.clip(ordinals(after) - 1)
        said = {name: rows[name].to_numpy(dtype=object) for name in SAID}
        fleet, operator = self.register.place(
            Column.of(rows["tail"].to_numpy(dtype=object)), first, last, said
        )
        differs = (rows["fleet"] != fleet) | (rows["operator"] != operator)
        rows["fleet"], rows["operator"] = fleet, operator
        moved = rows[differs]
        for (new_fleet, new_operator), ids in moved.groupby(["fleet", "operator"])["id"]:
            places.move(self.connection, table, ids.tolist(), str(new_fleet), str(new_operator))
        self.touched.add(table, moved["month"].unique().tolist())
        self.settle(table, moved["key"].unique().tolist())
        return int((moved["fleet"] != "").sum())


def _gather_unplaced(rows: pd.DataFrame, held: dict[tuple[int, str], dict[str, Any]]) -> None:
    """One entry stands for all the rows of a tail in a sheet."""
    lost = rows[(rows["fleet"] == "") & rows["withdrawn"].isna()]
    groups: Collection[Any] = (
        lost.groupby(["sheet_id", "tail"])["row"].agg(["min", "size"]).to_records().tolist()
    )
    for sheet_id, tail, row, size in groups:
        detail = (
            f"the register no longer has {tail} on the dates of these rows. They count again once it does."
        )
        entry = {
            "sheet_id": sheet_id,
            "row": row,
            "rows": 0,
            "tail": tail,
            "reason": UNPLACED,
            "detail": detail,
        }
        held.setdefault((sheet_id, tail), entry)["rows"] += size
