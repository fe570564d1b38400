"""Keeping the cells that hold no field."""

import numpy as np

from pipeline.feeds.formats.cells import TYPED
from pipeline.feeds.layouts.binding import BoundRecord
from pipeline.feeds.layouts.recognition import Match
from pipeline.feeds.rows.records import Records
from pipeline.feeds.values.column import Objects, objects
from pipeline.store.records.extra import SEPARATOR

_OWN_TITLE, _OWN_PREFIXES = "cell", ("set_aside_", "counts for record")  # of columns that fleetrel adds
_MOST_BESIDE_FLYING = 20  # a public file of every flight has a hundred, and millions of rows


def is_own(title: str) -> bool:
    return title == _OWN_TITLE or title.startswith(_OWN_PREFIXES)


def other_columns(record: BoundRecord, match: Match) -> list[int]:
    """Those whose cells are kept with the record."""
    read = match.positions
    others = [at for at, title in enumerate(match.table.header) if at not in read and not is_own(title)]
    return [] if record.declaration.totals and len(others) > _MOST_BESIDE_FLYING else others


def extra_of(records: Records, match: Match, cells: Objects, skipped: int = 0) -> Objects | None:
    """Of a chunk's cells, those of the other columns, and details that could not be read. None if none."""
    record = records.record
    if records.implied:
        return None
    unread = {
        term.at: records.fields[name].empty
        for name, bound in record.fields.items()
        if record.declaration.fields[name].is_detail
        for term in bound.terms
        if term.at is not None
    }
    kept = {at: cells[records.positions, at] for at in other_columns(record, match)}
    kept |= {
        at: np.where(rows, cells[records.positions, at], "") for at, rows in unread.items() if rows.any()
    }
    kept = {at: column for at, column in kept.items() if column.any()}
    if not kept:
        return None
    blank = [""] * len(records.positions)
    columns = (_clean(kept[at].tolist()) if at in kept else blank for at in range(skipped, max(kept) + 1))
    return objects(SEPARATOR.join(row).rstrip(SEPARATOR) or None for row in zip(*columns, strict=True))


def _clean(cells: list[str]) -> list[str]:
    whole = "".join(cells)
    if TYPED in whole or SEPARATOR in whole:
        cells = [cell.replace(TYPED, "").replace(SEPARATOR, " ") for cell in cells]
    return list(map(str.strip, cells))
