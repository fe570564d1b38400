"""Storing the rows of some sheets, and settling them against what is there."""

import json
import zlib
from collections import Counter
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import plain
from pipeline.feeds.formats.table import Chunk
from pipeline.feeds.record_types import BY_TABLE
from pipeline.feeds.record_types.usage import HOURS_IN_A_DAY, OVER_A_DAY
from pipeline.feeds.rows.extra import extra_of, other_columns
from pipeline.feeds.rows.fields import Fault, FieldReader
from pipeline.feeds.rows.records import Sorted, sort_rows
from pipeline.feeds.rows.storing import Spellings, lacked_columns, table_columns
from pipeline.feeds.settling.ahead import ahead
from pipeline.feeds.settling.change import Change
from pipeline.feeds.settling.keeping_apart import keep_apart
from pipeline.feeds.settling.outcome import SheetLog
from pipeline.feeds.settling.relations import Relation, foreign_sheets
from pipeline.feeds.settling.twins import join_renamed, join_reworded
from pipeline.feeds.settling.versions import Tally, compare, settle
from pipeline.feeds.sources import assigning
from pipeline.feeds.sources.recognition import Source
from pipeline.feeds.sources.traits import Traits, traits_of
from pipeline.feeds.values.column import objects
from pipeline.store.loading import aside, bulk, journal, places, rivals, versions
from pipeline.store.monthly.keeping import NewTotals
from pipeline.store.records import extra
from pipeline.text import count

ENTRY_COLUMN = "set_aside_id"
_GUARDED = ("'=", "'+", "'-", "'@")


@dataclass(frozen=True)
class Job:
    """One sheet to read into the stored sheet `sheet_id`.

    Rows that were set aside come back with their entry's id in front. `mends` is the sheet that they are
    from; in a retry that is the sheet they go to, under their old row numbers.
    """

    reader: FieldReader
    sheet_id: int
    mends: int | None = None


@dataclass
class Stored:
    logs: list[SheetLog] = field(default_factory=list)
    coverage: NewTotals = field(default_factory=NewTotals)
    tally: Tally = field(default_factory=Tally)
    sizes: Counter[str] = field(default_factory=Counter)  # records by table
    withdrawing: set[str] = field(default_factory=set)  # tables
    since: Mapping[str, int] = field(default_factory=dict)  # the last id of each table before
    apart: set[int] = field(default_factory=set)  # earlier sheets of other sources, or of other figures
    notes: list[str] = field(default_factory=list)
    content: int = 0  # a hash of its records
    source: Source | None = None  # as it was before
    replaced: Counter[str] = field(
        default_factory=Counter
    )  # by month, the rows that a corrected copy removes


class _Piece(NamedTuple):
    chunk: Chunk
    result: Sorted
    entries: NDArray[np.int64] | None  # of rows that were set aside
    size: int  # the rows of the sheet that it stands for


def store(change: Change, load_id: int, jobs: Sequence[Job], advance: Callable[[int], None]) -> Stored:
    """A day with too many hours shows only in the sum. Then the work is undone, and done without its rows."""
    connection, feed = change.connection, jobs[0].reader.match.feed.name
    refused: dict[int, dict[int, Fault]] = {job.sheet_id: {} for job in jobs}
    while True:
        with bulk.attempt(connection) as attempt:
            stored, spellings = Stored(since=bulk.last_ids(connection)), Spellings(connection)
            for job in jobs:
                stored.logs.append(SheetLog(job.reader, skipped=job.reader.match.table.rows_above))
                consulted = {name for each in job.reader.match.records for name in each.declaration.consults}
                tables = {name: versions.counting(connection, name) for name in consulted}
                read = _read(change, job, refused[job.sheet_id], stored.logs[-1], tables)
                with closing(read if job.mends else ahead(read)) as pieces:
                    for piece in pieces:
                        _store_piece(change, load_id, job, piece, spellings, stored)
                        advance(piece.size)
                        if stored.coverage.large:
                            stored.coverage.store(connection, last=False)
                if job.mends != job.sheet_id:
                    lacks = {table: sorted(own) for table, own in stored.logs[-1].lacks.items()}
                    journal.change_sheet(connection, job.sheet_id, lacks=lacks)
            stored.coverage.store(connection)
            _settle_new(change, stored, jobs, load_id)
            months = change.touched.months["usage"] if stored.sizes["usage"] else set()
            overfull = versions.rows_of_overfull_days(
                connection, feed, months, stored.since["usage"], HOURS_IN_A_DAY
            )
            if not overfull:
                attempt.kept = True
                return stored
        for sheet_id, row, hours in overfull:
            detail = f"the rows of this tail and day add up to {hours:,.2f} hours. Correct them."
            refused[sheet_id][row] = Fault(OVER_A_DAY.reason, detail)


def _settle_new(change: Change, stored: Stored, jobs: Sequence[Job], load_id: int) -> None:
    connection, match = change.connection, jobs[0].reader.match
    airframes, tails = change.register.airframes, set[str]().union(*(log.tails for log in stored.logs))
    traits = _find_source(change, stored, jobs, load_id, tails)
    matches = {job.sheet_id: job.reader.match for job in jobs}
    foreign, stored.apart = foreign_sheets(change, matches, load_id, stored.source, traits)
    guarded = {
        old for (_, old), each in foreign.items() if not each.why and each.relation < Relation.OTHER_RECORD
    }
    for table, size in (+stored.sizes).items():
        start, withdrawing = stored.since[table], table in stored.withdrawing
        bulk.refresh_statistics(connection, table, size)
        if withdrawing:
            versions.name_operator_of_withdrawals(connection, table, start)
        join_renamed(connection, table, airframes, tails, start)
        if start and BY_TABLE[table].told_by and not match.feed.layout.key:
            months = change.touched.months[table] if BY_TABLE[table].placed else None
            join_reworded(connection, table, airframes, match.feed.name, start, months)
        doubtful, contested = set[int](), 0
        for keys in versions.contested_keys(connection, table, start, withdrawing):
            contested += len(keys)
            if table in places.PLACED:
                doubtful |= rivals.doubtful_keys(
                    connection, table, keys, {old for _, old in foreign} - guarded, guarded
                )
            if sure := [key for key in keys if key not in doubtful]:
                compare(settle(connection, table, sure, change.touched, airframes), start, stored.tally)
        if doubtful:
            own, notes = keep_apart(
                change, table, start, doubtful, contested, size, foreign, match.table.sheet.file
            )
            stored.notes += notes
            for some in bulk.batches(sorted(doubtful | own)):
                compare(settle(connection, table, some, change.touched, airframes), start, stored.tally)
    if change.interview.used.get("supersede") == "add" and stored.source and stored.source.files:
        stored.source = assigning.leave(connection, load_id, match.feed.name, traits.name)
        stored.apart |= {old for _, old in foreign}
    if amended := stored.tally.amended:
        stored.notes.append(
            f"It brings new details, such as the action, for {count(amended, 'known record')}."
        )


def _find_source(
    change: Change, stored: Stored, jobs: Sequence[Job], load_id: int, tails: set[str]
) -> Traits:
    """A retry has its source already, and the register in a workbook goes with the other sheets."""
    match = jobs[0].reader.match
    fleets = [each.fields.get("fleet") for job in jobs for each in job.reader.match.records]
    fixed = all(each and each.at is None and not each.source.fallback for each in fleets)
    months = change.touched.months["usage"] | change.touched.months["events"]
    traits = traits_of(change.connection, load_id, match.table.sheet.file, months, tails, fixed)
    cells = zlib.crc32(ascii([log.sample for log in stored.logs]).encode())
    traits = replace(traits, content=(stored.content + cells) % 2**53)
    if jobs[0].mends != jobs[0].sheet_id and match.is_register == (list(traits.records) == ["aircraft"]):
        since = {table: stored.since[table] for table in +stored.sizes}
        stored.source = assigning.assign(
            change.connection, load_id, match.feed.name, traits, change.source, since, change.interview
        )
    return traits


def _read(
    change: Change, job: Job, refused: Mapping[int, Fault], log: SheetLog, tables: Mapping[str, pd.DataFrame]
) -> Generator[_Piece, None, None]:
    """It uses the database only for a job that mends."""
    for whole in job.reader.match.table.chunks():
        chunk, entries = _open_rows(change, job, whole, log) if job.mends else (whole, None)
        faulty = np.flatnonzero(np.isin(chunk.rows, list(refused))).tolist()
        known = {at: refused[int(chunk.rows[at])] for at in faulty}
        result = sort_rows(chunk, job.reader, change.register, change.today, known, tables)
        log.add_chunk(chunk)
        yield _Piece(chunk, result, entries, len(whole.rows) + whole.blank)


def _store_piece(
    change: Change, load_id: int, job: Job, piece: _Piece, spellings: Spellings, stored: Stored
) -> None:
    log, (chunk, result, entries, _) = stored.logs[-1], piece
    for records in result.records:
        table, match = records.record.table, job.reader.match
        # In a retry the rows have their entry in front, which the header of their sheet has not.
        texts = extra_of(records, match, chunk.cells, skipped=int(job.mends == job.sheet_id))
        lacked = lacked_columns(records)
        lacked |= set(extra.COLUMNS if texts is None and not other_columns(records.record, match) else ())
        log.lacks[table] = log.lacks.get(table, lacked) & lacked
        if not len(records.positions):
            continue
        columns = table_columns(records, spellings, change.register, change.today)
        columns["row"] = chunk.rows[records.positions]
        if "cells" in bulk.TABLES[table].c:
            columns["cells"] = objects(
                json.dumps(job.reader.as_read(chunk.cells[at])) for at in records.positions
            )
        origin = {"sheet_id": job.sheet_id}
        if texts is not None:
            columns["extra"], origin["extra_sheet"] = texts, job.sheet_id
        bulk.append_records(change.connection, table, columns, **origin)
        stored.coverage.add(table, job.sheet_id, columns)
        if "month" in columns:
            months = np.unique(columns["month"]).tolist()
            change.touched.add(table, months, filter(None, records.fields["tail"].values), covered=True)
        if "withdrawn" in columns:
            stored.withdrawing.add(table)
        stored.sizes[table] += len(records.key)
        stored.tally.records += len(records.key)
        stored.content += int((records.key * (records.digest | 1)).sum())
        log.add_records(records)
    log.rows += len(chunk.rows) - result.no_data
    log.skipped += chunk.blank + result.no_data
    log.filtered += result.filtered
    for position, fault in result.faults.items():
        log.add_fault(int(chunk.rows[position]), fault)
    if entries is None:
        _set_aside(change, job, chunk, result)
        return
    aside.change_entries(
        change.connection, np.delete(entries, list(result.faults)).tolist(), closed_by=load_id
    )
    if job.mends == job.sheet_id:
        by_fault: dict[Fault, list[int]] = {}
        for position, fault in result.faults.items():
            by_fault.setdefault(fault, []).append(int(entries[position]))
        for fault, ids in by_fault.items():
            aside.change_entries(change.connection, ids, **fault._asdict())


def _set_aside(change: Change, job: Job, chunk: Chunk, result: Sorted) -> None:
    if not (positions := list(result.faults)):
        return
    rows = (job.reader.as_read(chunk.too_long.get(at) or chunk.cells[at]) for at in positions)
    about = [result.about.get(at, (None, "")) for at in positions]
    columns = {
        "row": chunk.rows[positions],
        "reason": objects(fault.reason for fault in result.faults.values()),
        "detail": objects(fault.detail for fault in result.faults.values()),
        "cells": objects(map(json.dumps, rows)),
        "key": objects(key for key, _ in about),
        "tail": objects(tail for _, tail in about),
    }
    aside.add_entries(change.connection, job.sheet_id, columns)


def _open_rows(change: Change, job: Job, chunk: Chunk, log: SheetLog) -> tuple[Chunk, NDArray[np.int64]]:
    """The rows whose entries nothing has settled yet, and those entries."""
    ids = [entry_id(cell) for cell in chunk.cells[:, 0]]
    entries = aside.entries_by_id(change.connection, ids)
    times = Counter(ids)
    for row, number in zip(chunk.rows, ids, strict=True):
        if number not in entries or entries[number]["sheet_id"] != job.mends or times[number] > 1:
            raise InputError(
                f"{job.reader.match.table.sheet.place}, row {row}: unknown or doubled {ENTRY_COLUMN}. "
                "Leave that column as it was exported, and send new rows in a file of their own."
            )
    kept = np.flatnonzero([entries[number]["closed_by"] is None for number in ids])
    log.settled_before += len(ids) - len(kept)
    rows = np.array([entries[number]["row"] for number in ids]) if job.mends == job.sheet_id else chunk.rows
    too_long = {new: chunk.too_long[old] for new, old in enumerate(kept.tolist()) if old in chunk.too_long}
    cells = chunk.cells[kept]
    if job.mends != job.sheet_id:  # the export kept spreadsheets from running these cells as formulas
        bare = objects(cell[1:] if cell[:2] in _GUARDED else cell for cell in cells.ravel())
        cells = bare.reshape(cells.shape)
    still_open = replace(chunk, rows=rows[kept], cells=cells, too_long=too_long)
    return still_open, np.array(ids, dtype=np.int64)[kept]


def entry_id(cell: str) -> int:
    """0 if the cell holds none."""
    text = plain(cell)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 18 else 0
