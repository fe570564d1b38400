"""The rows that a load adds, changes and removes, as a person would check them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from pipeline.feeds.record_types import BY_TABLE
from pipeline.store import Connection
from pipeline.store.loading import bulk, changes, journal

MOST_ADDED, MOST_ENDED = 20, 1000
_LONGEST_VALUE = 200

_Stored = Mapping[Any, Any]


@dataclass(frozen=True)
class RowChange:
    """`file` and `row` are those of the stored row that is changed or removed."""

    change: str  # added, changed or removed
    file: str
    row: int
    about: str  # its day and its aircraft, fleet or unit
    before: str = ""
    after: str = ""


def changes_of(
    connection: Connection, table: str, start: int, load_id: int, any_ended: bool
) -> tuple[list[RowChange], str]:
    """By the rows after `start`: the first of each sort, and a mark that stands for all that have ended."""
    ended, mark = changes.ended(connection, table, start, load_id, MOST_ENDED) if any_ended else ([], "")
    by_key: dict[int, tuple[list[_Stored], list[_Stored]]] = defaultdict(lambda: ([], []))
    for side, rows in enumerate(
        (ended, changes.successors(connection, table, start, {r["key"] for r in ended}))
    ):
        for row in rows:
            by_key[row["key"]][side].append(row)
    pairs = [pair for old, new in by_key.values() for pair in _paired(table, old, new)]
    pairs += [(None, row) for row in changes.added(connection, table, start, load_id, MOST_ADDED)]
    tails = journal.known_spellings(
        connection, "tail", {(old or new or {}).get("tail", "") for old, new in pairs}
    )
    return sorted(
        (_change(table, *pair, tails) for pair in pairs), key=lambda each: (each.file, each.row)
    ), mark


def _paired(
    table: str, old: list[_Stored], new: list[_Stored]
) -> Iterator[tuple[_Stored | None, _Stored | None]]:
    """A day is restated as a whole, and the rows of it that stay as they were are left out."""
    unequal = {at: _values(table, row) for at, row in enumerate(new)}
    gone = []
    for row in old:
        own = _values(table, row)
        if (twin := next((at for at, values in unequal.items() if values == own), None)) is None:
            gone.append(row)
        else:
            del unequal[twin]
    return zip_longest(gone, (new[at] for at in unequal))


def _change(table: str, old: _Stored | None, new: _Stored | None, tails: Mapping[str, str]) -> RowChange:
    row = old or new or {}
    before, after = (_values(table, each) if each else {} for each in (old, new))
    for values in (each for each in (before, after) if "tail" in each):
        values["tail"] = tails.get(values["tail"], values["tail"])
    own = before or after
    naming = [
        name
        for name in (bulk.TABLES[table].info["dated_by"], "tail" if "tail" in own else "fleet")
        if name in own
    ]
    shown = [name for name in before | after if before.get(name) != after.get(name)]
    shown = shown if old and new else [name for name in shown if name not in (*naming, "fleet", "operator")]
    texts = (
        "; ".join(f"{_label(name)} {each[name]}" for name in shown if name in each)
        for each in (before, after)
    )
    change = "changed" if old and new else "removed" if old else "added"
    return RowChange(change, row["file"], row["row"], " ".join(own[name] for name in naming), *texts)


def _values(table: str, row: _Stored) -> dict[str, str]:
    columns = [
        bulk.TABLES[table].info["dated_by"],
        *(f.column or n for n, f in BY_TABLE[table].fields.items()),
    ]
    values = {name: row[name] for name in columns if row.get(name) not in (None, "") and name != "month"}
    values |= {"ata": row["section"]} if row.get("section") else {}
    values |= {"id": row["ref"]} if row.get("ref") else {}
    values |= {"day": f"{row['day']:%Y-%m}"} if row.get("grain") else {}
    return {
        name: f"{value:.10g}" if isinstance(value, float) else str(value)[:_LONGEST_VALUE]
        for name, value in values.items()
        if (name, value) != ("count", 1)
    }


def _label(column: str) -> str:
    return {"kinds": "kind", "ata": "ATA"}.get(column, column.replace("_", " ")) + ":"
