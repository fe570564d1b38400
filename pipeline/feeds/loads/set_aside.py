"""Rows that were set aside: trying them again, and handing them out to be fixed."""

import csv
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import chain, islice
from pathlib import Path
from typing import Any

from pipeline.errors import FleetrelError, InputError
from pipeline.feeds.formats.cells import TYPED
from pipeline.feeds.formats.sheet import Rows, Sheet
from pipeline.feeds.formats.table import Table
from pipeline.feeds.layouts.binding import Header, NearMiss, fit
from pipeline.feeds.layouts.catalog import NamedLayout, find_feed
from pipeline.feeds.layouts.layout import Layout
from pipeline.feeds.layouts.recognition import Match
from pipeline.feeds.questions import Interview
from pipeline.feeds.record_types import BY_TABLE
from pipeline.feeds.rows.fields import FieldReader
from pipeline.feeds.rows.register import UNPLACED
from pipeline.feeds.settling.change import Change
from pipeline.feeds.settling.loading import ENTRY_COLUMN, Job, store
from pipeline.feeds.settling.outcome import Loaded
from pipeline.feeds.values.notation import Sign, Signs
from pipeline.settings import Settings
from pipeline.settings.feeds import Conventions
from pipeline.store import Connection, Database
from pipeline.store.loading import aside, journal
from pipeline.text import inert

_REASON_COLUMN = "set_aside_reason"

_AWAITED = [table for table, each in BY_TABLE.items() if each.awaited_by]


def retry(database: Database, settings: Settings, *, now: datetime, **which: Any) -> list[Loaded]:
    """Read open rows again with today's register and settings. `which` may give `feed` and `load_id`."""
    with database.write("loads") as connection:
        change = Change(connection, settings, now)
        results = retry_rows(change, **which)
        change.finish()
    return results


def retry_rows(change: Change, reason: str | None = None, **which: Any) -> list[Loaded]:
    """One result for each sheet with such rows. They keep the rank and the row numbers of their file."""
    sheet_ids = aside.sheets_with_entries(change.connection, held=False, reason=reason, **which)
    sheets = [journal.list_sheets(change.connection, id=sheet_id)[0] for sheet_id in sheet_ids]
    sheets.sort(key=lambda sheet: sheet["records"] not in _AWAITED)
    return [_retry_sheet(change, sheet, reason) for sheet in sheets]


def retry_unplaced(change: Change, reason: str = UNPLACED) -> int:
    return sum(result.added + result.corrected for result in retry_rows(change, reason))


def signs_of(sheet: journal.Entry) -> Signs:
    return {
        name: {shown: Sign(*sign) for shown, sign in seen.items()} for name, seen in sheet["signs"].items()
    }


def as_read(feed: NamedLayout, sheet: journal.Entry) -> NamedLayout:
    """The feed, with the layout that was made for a stored sheet if it has one."""
    if not sheet["layout"]:
        return replace(feed, layout=feed.layout.for_sheet(sheet["name"]))
    stated = feed.layout.model_dump(include=set(Conventions.model_fields), exclude_none=True)
    return replace(feed, layout=Layout.model_validate(sheet["layout"] | stated))


def _retry_sheet(change: Change, sheet: journal.Entry, reason: str | None) -> Loaded:
    connection, header = change.connection, [ENTRY_COLUMN, *sheet["header"]]

    def batches(_: str, size: int) -> Iterator[Rows]:
        entries = aside.open_entries(connection, sheet_id=sheet["id"], held=False, reason=reason)
        rows = chain([header], ([str(entry["id"]), *json.loads(entry["cells"])] for entry in entries))
        while batch := list(islice(rows, size)):
            yield batch

    table = Table(Sheet(sheet["file"], sheet["name"], batches), ",", 1, header)
    try:
        feed = as_read(find_feed(change.settings, sheet["feed"], sheet["conventions"]), sheet)
        records = fit(feed.layout, Header(table))
        if isinstance(records, NearMiss):
            raise InputError(f"{table.sheet.place}: its header no longer fits the feed {feed.name}.")
        answered = Interview(kept=sheet["answers"] or {}, patient=False)
        reader = FieldReader.of(Match(feed, table, records), change.settings, signs_of(sheet), answered)
        stored = store(change, sheet["load_id"], [Job(reader, sheet["id"], sheet["id"])], lambda _: None)
    except FleetrelError as error:
        return Loaded(sheet["file"], sheet["feed"], load=sheet["load_id"], problems=[str(error)])
    counts, (log,) = stored.tally.counts, stored.logs
    journal.count_in(connection, sheet["load_id"], **counts)
    notes = change.follow_register() if any(BY_TABLE[table].is_register for table in +stored.sizes) else []
    return Loaded(
        sheet["file"],
        sheet["feed"],
        counts["added"],
        counts["unchanged"],
        counts["corrected"],
        log.reasons.total(),
        load=sheet["load_id"],
        notes=notes,
        problems=list(log.examples.values()),
    )


def export(connection: Connection, folder: Path, **which: Any) -> dict[Path, int]:
    """Write the open rows of each sheet to a CSV file, under their own header, and count them."""
    written = {}
    for held in (False, True):
        for sheet_id in aside.sheets_with_entries(connection, held=held, **which):
            (sheet,) = journal.list_sheets(connection, id=sheet_id)
            own = aside.open_entries(connection, sheet_id=sheet_id, held=held, **which)
            entries = (entry for entry in own if entry["cells"])
            if first := next(entries, None):
                path = _free_path(folder, sheet)
                written[path] = _write(path, sheet["header"], chain([first], entries), held)
    return written


def _free_path(folder: Path, sheet: journal.Entry) -> Path:
    """Never an earlier export, which may hold somebody's fixes."""
    name = re.sub(r"[^\w-]+", "-", f"{Path(sheet['file']).stem} {sheet['name']}")[:80].strip("-")
    folder.mkdir(parents=True, exist_ok=True)
    path, number = folder / f"{name}-load-{sheet['load_id']}.csv", 1
    while path.exists():
        number += 1
        path = folder / f"{name}-load-{sheet['load_id']}-{number}.csv"
    return path


def _write(path: Path, header: list[str], entries: Iterator[Mapping[Any, Any]], held: bool) -> int:
    """A held row is stored already, so its fix is an ordinary correction and needs no id."""
    rows = 0
    with path.open("x", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([ENTRY_COLUMN, _REASON_COLUMN, *map(inert, header)][held:])
        for entry in entries:
            cells = map(inert, map(_untyped, json.loads(entry["cells"])))
            writer.writerow([entry["id"], inert(entry["detail"]), *cells][held:])
            rows += 1
    return rows


def _untyped(cell: str) -> str:
    """A workbook's 1.234 gets a zero, so that its point cannot be taken for a thousands separator."""
    return re.sub(rf"^{TYPED}(-?\d+\.\d{{3}})$", r"\g<1>0", cell).removeprefix(TYPED)
