"""From a chunk of rows to checked records, and the rows that give none."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import Refusal, folded
from pipeline.feeds.formats.table import Chunk, is_aside
from pipeline.feeds.layouts.binding import BoundRecord
from pipeline.feeds.record_types import BY_TABLE
from pipeline.feeds.record_types.declaration import Known
from pipeline.feeds.record_types.shared import first_days, last_days
from pipeline.feeds.rows import plausibility
from pipeline.feeds.rows.fields import Fault, FieldReader, fault_in
from pipeline.feeds.rows.identity import identify
from pipeline.feeds.rows.register import UNPLACED, Register
from pipeline.feeds.rows.year_to_date import take_gains
from pipeline.feeds.values.codes import TOTAL, tail_key
from pipeline.feeds.values.column import Column, Fields, Mask, Objects
from pipeline.periods import MONTHS_IN

_TOO_LONG = Fault(
    "more cells than the header", "it has more cells than the header. Remove the extra separator."
)
_UNPLACED = Refusal(UNPLACED, "Add the aircraft to the register for this date, or give the row a fleet.")
_UNCLEAR_STATUS = Refusal("unclear status", 'If it takes the row back, map it to "withdrawn" in a feed file.')
_LIKE_A_TOTAL = (TOTAL.reason, "no tail or fleet", "no kind", "unknown kind")
_tail_key = lru_cache(2**15)(tail_key)


@dataclass(frozen=True)
class Records:
    """The records of one type that a chunk gives. In `fields` a tail is its key."""

    record: BoundRecord
    positions: NDArray[np.intp]  # in the chunk
    fields: Fields
    tails: Column  # as they were spelled
    key: NDArray[np.int64]
    digest: NDArray[np.int32]
    implied: bool = False  # by the row's own record, as an installation is by a removal

    @property
    def dates(self) -> Column:
        """The field that dates the record."""
        declared = BY_TABLE[self.record.table].fields
        return self.fields[next((name for name, field in declared.items() if field.is_past), "date")]

    def take(self, kept: Mask) -> "Records":
        fields = Fields({name: column.take(kept) for name, column in self.fields.items()}, int(kept.sum()))
        return Records(
            self.record,
            self.positions[kept],
            fields,
            self.tails.take(kept),
            self.key[kept],
            self.digest[kept],
            self.implied,
        )


@dataclass
class Sorted:
    """Every row of a chunk gives records, has a fault, is no data, or is filtered out."""

    records: list[Records] = field(default_factory=list)
    faults: dict[int, Fault] = field(default_factory=dict)
    about: dict[int, tuple[int, str]] = field(default_factory=dict)  # the key and tail of a row with a fault
    no_data: int = 0
    filtered: int = 0


def sort_rows(
    chunk: Chunk,
    reader: FieldReader,
    register: Register,
    today: date,
    known: Mapping[int, Fault],
    stored: Mapping[str, pd.DataFrame] | None = None,
) -> Sorted:
    """A row with a fault in any of its records gives none. `known` are faults found earlier.

    `stored` has the tables that the records consult.
    """
    context = Known(today, reader.settings, stored or {})
    faults = {**dict.fromkeys(chunk.too_long, _TOO_LONG), **known}
    readable = np.ones(len(chunk.rows), dtype=bool)
    readable[list(chunk.too_long)] = False
    candidates = []
    for record in reader.match.records:
        positions = np.flatnonzero(readable)
        for test, at in record.tests:
            own: dict[int, Fault] = {}
            passed = reader.passes(test, at, chunk.cells[positions], own)
            faults = {int(positions[at]): fault for at, fault in own.items()} | faults
            positions = positions[passed]
        own = {}
        cells = chunk.cells if len(positions) == len(chunk.rows) else chunk.cells[positions]
        candidates += _records(record, positions, cells, reader, register, context, own)
        faults = {int(positions[at]): fault for at, fault in own.items()} | faults

    result = Sorted()
    bad = np.zeros(len(chunk.rows), dtype=bool)
    bad[list(faults)] = True
    used, dated = bad.copy(), np.zeros_like(bad)
    for records in candidates:
        used[records.positions] = True
        dated[records.positions] |= ~records.dates.empty
        result.records.append(records.take(~bad[records.positions]))
        for at in np.flatnonzero(bad[records.positions]).tolist():
            about = int(records.key[at]), records.fields["tail"][at] or ""
            result.about.setdefault(int(records.positions[at]), about)
    footers = np.flatnonzero(~used & (chunk.cells[:, -1] == "") & (chunk.cells[:, 1:2] == "").all(axis=1))
    result.no_data = sum(is_aside(chunk.cells[position]) for position in footers)
    result.filtered = int((~used).sum()) - result.no_data
    for position, fault in sorted(faults.items()):
        surely_data = dated[position] and fault.reason not in _LIKE_A_TOTAL
        if surely_data or _is_data(chunk, position, fault, reader):
            result.faults[position] = fault
        else:
            result.no_data += 1
    return result


def _is_data(chunk: Chunk, position: int, fault: Fault, reader: FieldReader) -> bool:
    table, row = reader.match.table, chunk.too_long.get(position) or chunk.cells[position].tolist()
    if fault.reason == TOTAL.reason or is_aside(row, table.header):
        return False
    if set(map(folded, row)) == set(map(folded, table.header)):
        raise InputError(
            f"{table.sheet.place}, row {chunk.rows[position]}: a second header starts here, with the columns "
            "in another order. Put each table in a file or sheet of its own."
        )
    return not (
        fault.reason in ("no date", "no raised", "not a date", *_LIKE_A_TOTAL) and any(map(_says_total, row))
    )


def _says_total(cell: str) -> bool:
    return folded(cell) in ("total", "totals", "subtotal", "grandtotal")


def _records(
    record: BoundRecord,
    positions: NDArray[np.intp],
    cells: Objects,
    reader: FieldReader,
    register: Register,
    known: Known,
    faults: dict[int, Fault],
) -> list[Records]:
    declared, fields = record.declaration, Fields(reader.fields(record, cells, faults), len(cells))
    tails = fields["tail"]
    if "tail" in fields:
        fields["tail"] = tails.map(_tail_key)
    fleets = {tail_key(tail): fleet for tail, fleet in reader.match.feed.layout.fleets.items()}
    if fleets and "fleet" in declared.fields:
        fields["fleet"] = fields["tail"].map(fleets.get).otherwise(fields["fleet"])
    fields, *implied = declared.split(fields)
    if (period := reader.match.feed.layout.period) and declared.placed:
        fields["date"] = fields["date"].map(lambda when: when.widened(MONTHS_IN[period]))

    def blame(rows: Mask, name: str, refusal: Refusal) -> None:
        at = record.fields[name].at if name in record.fields else None
        for row in np.flatnonzero(rows).tolist():
            if row not in faults:
                faults[row] = fault_in(
                    reader.title(record, name), "" if at is None else cells[row, at], refusal
                )

    totals = reader.match.feed.layout.year_to_date
    gains = list(take_gains(fields, (*declared.totals, "count"), totals)) if totals else []
    for rows, name, refusal in (*gains, *declared.adjust(fields, known)):
        blame(rows, name, refusal)
    status = fields.pop("status", fields["status"])
    withdrawn = status.test("yes".__eq__) | fields["withdrawn"].test("yes".__eq__)
    fields["withdrawn"] = Column.constant(True, len(cells)).blanked(~withdrawn)
    blame(status.test("unclear".__eq__) & ~fields["kind"].test(_is_cancellation), "status", _UNCLEAR_STATUS)
    for rows, name, refusal in plausibility.findings(record.table, fields, known.today):
        blame(rows, name, refusal)
    if declared.placed:
        if "tail" in fields and (declared.totals or "count" in fields):
            for row in np.flatnonzero(tails.empty).tolist():
                if any(map(_says_total, cells[row])):
                    faults[row] = Fault(TOTAL.reason, "")
        blame(_unplaced(fields, register), "tail", _UNPLACED)
        # To take a row back, its id is enough.
        for row in np.flatnonzero(withdrawn & ~fields["id"].empty).tolist():
            faults.pop(row, None)
    extra = [Column.of(cells[:, at]) for at in record.keys]
    feed = reader.match.feed.name
    own, *further = (
        Records(record, positions, each, tails, *identify(record, feed, each, extra, len(cells)), at > 0)
        for at, each in enumerate((fields, *implied))
    )
    return [own, *(each.take(~each.fields[declared.made_if].empty) for each in further)]


def _is_cancellation(kinds: str) -> bool:
    return "cancellation" in kinds.split(";")


def _unplaced(fields: Fields, register: Register) -> Mask:
    unnamed = fields["fleet"].empty
    if not unnamed.any():
        return unnamed
    first, last = (np.nan_to_num(days(fields["date"])).astype(np.int64) for days in (first_days, last_days))
    return np.asarray(unnamed & (register.place(fields["tail"], first, last, {})[0] == ""))
