"""Writing the totals: those of new rows as they pass, and those of a changed month anew from its rows."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Integer, delete, func, insert, select

from pipeline.store.frames import frame
from pipeline.store.loading.bulk import TABLES, Columns, append
from pipeline.store.monthly.overview import follow, follow_added
from pipeline.store.monthly.sums import LATEST, Key, Sums
from pipeline.store.tables.records import coverage, month_totals

_PLACE = ("month", "sheet_id", "grain", "fleet", "operator")
KEYS = {
    "usage": (*_PLACE, "tail", "spread"),
    "events": (*_PLACE, "tail", "kinds", "ata", "section", "source"),
}
# The coverage is packed too, under these names, since each review reads years of it.
BY_GROUP = {record: f"{record} by group" for record in KEYS}
_MOST_HELD = 250_000  # rows, before they are stored
_SMALL_PIECE = 50_000  # rows; later ones join it, so that daily loads do not leave a month in shreds


@dataclass
class NewTotals:
    """The totals of new rows, summed as they pass: several times faster than reading them back.

    A month in which any row is then superseded or moved has to be rebuilt.
    """

    _totals: dict[str, list[Sums]] = field(default_factory=lambda: defaultdict(list))
    _coverage: dict[str, list[Sums]] = field(default_factory=lambda: defaultdict(list))

    def add(self, table: str, sheet_id: int, columns: Columns) -> None:
        if table not in KEYS:
            return
        length, day = len(columns["month"]), Key.of(columns["day"])
        absent = {"sheet_id": sheet_id, "spread": 0}
        keys = {
            name: Key.of(columns[name]) if name in columns else Key.constant(absent.get(name, ""), length)
            for name in KEYS[table]
        }
        figures: dict[str, NDArray[Any]] = {"rows": np.ones(length, dtype=np.int32)}
        figures[LATEST] = _day_of_month(day.values.astype("datetime64[D]"))[day.codes]
        if "kinds" in keys:
            figures["events"] = columns["count"].astype(np.int64)
        else:
            for name in ("hours", "cycles"):
                amounts = columns[name].astype(float) if name in columns else np.full(length, np.nan)
                figures |= {name: np.nan_to_num(amounts), f"with_{name}": ~np.isnan(amounts)}
            named = columns.get("named_operator", np.zeros(length))
            figures["named"] = named.astype(bool)
        self._totals[table].append(Sums(keys, figures).by(KEYS[table]))

    @property
    def large(self) -> bool:
        return sum(len(part) for parts in self._totals.values() for part in parts) > _MOST_HELD

    def store(self, connection: Connection, last: bool = True) -> None:
        """Before the `last` time the coverage waits if it can, since each time splits its sums."""
        while self._totals:
            record, parts = self._totals.popitem()
            sums = Sums.joined(parts)
            _add_pieces(connection, record, sums)
            self._coverage[record] = [_covered(Sums.joined([*self._coverage[record], _covered(sums)]))]
        for record, (sums,) in list(self._coverage.items()):
            if last or len(sums) > _MOST_HELD:
                _add_coverage(connection, record, self._coverage.pop(record)[0])
                follow_added(connection, record, sums)


def rebuild(connection: Connection, record: str, months: Collection[int]) -> None:
    """One month at a time, so that each fits in memory."""
    for month in sorted(months):
        for table in (coverage, month_totals):
            own = table.c.record.in_([record, BY_GROUP[record]])
            connection.execute(delete(table).where(own, table.c.month == month))
        if len(sums := _summed_rows(connection, record, month)):
            _add_piece(connection, record, month, sums)
            _add_coverage(connection, record, _covered(sums))
    follow(connection, record, months)


def fill(connection: Connection) -> None:
    """Make the totals that a database lacks, as after a migration that added or emptied their table."""
    covered, kept = (
        {(row.record, row.month) for row in connection.execute(select(t.c.record, t.c.month).distinct())}
        for t in (coverage, month_totals)
    )
    for record in KEYS:
        months = sorted(month for own, month in covered - kept if own == record)
        for month in months:
            _add_piece(connection, record, month, sums := _summed_rows(connection, record, month))
            _add_piece(connection, BY_GROUP[record], month, _covered(sums))
        follow(connection, record, months)


def _summed_rows(connection: Connection, record: str, month: int) -> Sums:
    table = TABLES[record]
    keys = [table.c[name] for name in KEYS[record]]
    figures: dict[str, Any] = {"rows": func.count(), LATEST: func.max(table.c.day)}
    if "kinds" in table.c:
        figures["events"] = func.sum(table.c["count"])
    else:
        for name in ("hours", "cycles"):
            figures[name] = func.coalesce(func.sum(table.c[name]), 0.0)
            figures[f"with_{name}"] = func.count(table.c[name])
        figures["named"] = func.count(table.c.named_operator)
    query = select(*keys, *(figure.label(name) for name, figure in figures.items()))
    query = query.where(table.c.superseded_by.is_(None), table.c.month == month)
    rows = frame(connection, query.group_by(*reversed(keys)))
    whole = {
        key.name: rows[key.name].fillna(0).astype(np.int64) for key in keys if isinstance(key.type, Integer)
    }
    return Sums(
        {name: Key.of(whole.get(name, rows[name])) for name in KEYS[record]},
        {name: rows[name].to_numpy() for name in figures} | {LATEST: _day_of_month(rows[LATEST].to_numpy())},
    )


def _day_of_month(days: NDArray[Any]) -> NDArray[np.int64]:
    """From 0. A row's day lies in its month, since a whole period is dated its first day."""
    return np.asarray((days.astype("datetime64[D]") - days.astype("datetime64[M]")).astype(np.int64))


def _add_pieces(connection: Connection, record: str, sums: Sums) -> None:
    piece = month_totals.c
    small = select(piece.month, piece.id).where(piece.record == record, piece.rows < _SMALL_PIECE)
    earlier = dict(connection.execute(small.where(piece.month.in_(sums.keys["month"].values.tolist()))).all())
    for month, own in sums.split("month"):
        parts = [own]
        if month in earlier:
            taken = delete(month_totals).where(piece.id == earlier[month]).returning(piece.packed)
            parts.insert(0, Sums.unpacked(connection.scalars(taken).one()))
        _add_piece(connection, record, month, Sums.joined(parts).by(list(sums.keys)))


def _add_piece(connection: Connection, record: str, month: int, sums: Sums) -> None:
    values = {"record": record, "month": month, "rows": len(sums), "packed": sums.packed()}
    connection.execute(insert(month_totals), values)


def _covered(sums: Sums) -> Sums:
    return sums.by([*_PLACE, *["kinds"] * ("kinds" in sums.keys)])


def _add_coverage(connection: Connection, record: str, sums: Sums) -> None:
    figures: Mapping[str, NDArray[Any]] = sums.figures
    month = sums.keys["month"]
    first_days = (month.values.astype(np.int64) - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")
    days = (first_days[:, None] + np.arange(31)).astype(str).astype(object)
    columns = {"kinds": Key.constant("", len(sums)).cells, "record": Key.constant(record, len(sums)).cells}
    columns |= {name: key.cells for name, key in sums.keys.items()}
    columns |= {"rows": figures["rows"], "events": figures.get("events", figures["rows"] * 0)}
    columns["last_day"] = days[month.codes, figures[LATEST]]
    for name in (name for name in ("hours", "cycles") if name in figures):
        columns[name] = np.where(figures[f"with_{name}"] > 0, figures[name], np.array(None))
    append(connection, coverage, columns)
    _add_pieces(connection, BY_GROUP[record], sums)
