"""Coverage of new rows, summed as they pass: several times faster than reading them back.

A month in which any row is then superseded or moved is rebuilt from the database instead.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pipeline.feeds.values.column import Column
from pipeline.store import Connection
from pipeline.store.loading import bulk, derived

_NAMES = ("record", "fleet", "operator", "kinds")
_GROUP = ["sheet_id", "month", "grain", *_NAMES]
_PARTS_KEPT_APART = 40
_MOST_ROWS = 200_000


@dataclass
class NewTotals:
    _parts: list[pd.DataFrame] = field(default_factory=list)
    _numbers: dict[str, int] = field(default_factory=dict)  # names group faster as numbers

    def add(self, table: str, sheet_id: int, columns: bulk.Columns) -> None:
        if table not in ("usage", "events"):
            return
        rows = {
            **{name: self._numbered(Column.of(columns[name])) for name in _NAMES if name in columns},
            **{
                name: columns[name].astype(float) if name in columns else np.nan
                for name in ("hours", "cycles")
            },
            **{name: columns[name] for name in ("month", "grain")},
            "record": self._number(table),
            "sheet_id": sheet_id,
            "rows": 1,
            "events": columns["count"].astype(np.int64) if "count" in columns else 0,
            "last_day": self._days(Column.of(columns["day"])),
        }
        self._parts.append(_summed(pd.DataFrame({"kinds": self._number(""), **rows})))
        if len(self._parts) > _PARTS_KEPT_APART:
            self._parts = [_summed(pd.concat(self._parts))]

    @property
    def large(self) -> bool:
        """Storing early only splits a sum over several rows."""
        return sum(map(len, self._parts)) > _MOST_ROWS

    def store(self, connection: Connection) -> None:
        if not self._parts:
            return
        sums, names = _summed(pd.concat(self._parts)), np.array(list(self._numbers), dtype=object)
        self._parts = []
        columns = {str(name): sums[name].to_numpy() for name in sums}
        columns |= {name: names[columns[name]] for name in _NAMES}
        columns["last_day"] = columns["last_day"].astype("datetime64[D]").astype(str)
        for name in ("hours", "cycles"):
            amounts = columns.pop(name)
            if not np.isnan(amounts).all():
                columns[name] = np.where(np.isnan(amounts), np.array(None), amounts)
        derived.add_coverage(connection, columns)

    def _number(self, name: str) -> int:
        return self._numbers.setdefault(name, len(self._numbers))

    def _numbered(self, column: Column) -> np.ndarray:
        return column.numbers(self._number).astype(np.int64)

    @staticmethod
    def _days(column: Column) -> np.ndarray:
        return column.values.astype("datetime64[D]").astype(np.int64)[column.codes]


def _summed(rows: pd.DataFrame) -> pd.DataFrame:
    groups = rows.groupby(_GROUP, sort=False)
    sums = groups[["rows", "events", "hours", "cycles"]].sum(min_count=1)
    return sums.assign(last_day=groups["last_day"].max().to_numpy()).reset_index()
