"""Signs that a file as a whole is being misread, although single rows of it could be stored."""

from collections import Counter
from collections.abc import Sequence

from pipeline.errors import InputError
from pipeline.feeds.layouts.recognition import way_out
from pipeline.feeds.record_types import BY_TABLE, MONTHLY
from pipeline.feeds.settling.counters import BACKWARDS, TOO_FAST
from pipeline.feeds.settling.loading import Job, Stored
from pipeline.store import Connection
from pipeline.store.loading import duplicates
from pipeline.text import count

_FEW_REPEATS, _FEW_READINGS, _FEW_TWINS = 10, 2, 4


def refuse_if_mostly_bad(file: str, rows: int, reasons: Counter[str], examples: Sequence[str]) -> None:
    """A tail or task that its list lacks says nothing against the layout, nor do a few odd readings."""
    contradicted = reasons[BACKWARDS] + reasons[TOO_FAST]
    waiting = sum(reasons[each.awaited_by] for each in BY_TABLE.values() if each.awaited_by)
    bad = reasons.total() - waiting - (contradicted if contradicted <= _FEW_READINGS else 0)
    if 2 * bad > rows:
        raise InputError(
            f"{file}: {bad:,} of {count(rows, 'row')} cannot be used, so the layout or a setting is probably "
            "wrong. Nothing was stored."
            + "".join(f"\n  {example}" for example in examples)
            + f"\nIs a column taken for the wrong thing? {way_out(file)}"
        )


def refuse_twin_sheets(connection: Connection, jobs: Sequence[Job], stored: Stored) -> None:
    """Rows without an id add up within a file, so a copy of a sheet would double them."""
    logs = {job.sheet_id: log for job, log in zip(jobs, stored.logs, strict=True)}
    for table in MONTHLY:
        if sum(any(record.table == table for record in job.reader.match.records) for job in jobs) < 2:
            continue
        for *twins, equal in duplicates.twin_sheets(connection, table, stored.since[table]):
            if equal > max(_FEW_TWINS, min(logs[each].rows for each in twins) / 2):
                one, other = (logs[each].reader.match.table.sheet for each in twins)
                raise InputError(
                    f"{other.place}: it repeats {equal:,} rows of the sheet '{one.name}', which would count "
                    "twice. Delete or hide the copy. If they really are further rows, add a column of ids."
                )


def refuse_false_ids(file: str, stored: Stored) -> None:
    """A flight number or a line number under the title id would make rows replace one another."""
    tally = stored.tally
    if tally.repeated > max(_FEW_REPEATS, tally.records / 2):
        raise InputError(
            f"{file}: it has {repeats(stored)}, and each would replace the one before. "
            "If that column does not identify a row, rename it."
        )


def repeats(stored: Stored) -> str:
    tally = stored.tally
    what = next((BY_TABLE[table].identified_by for table in +stored.sizes), "id")
    rows = f"{count(tally.repeated, 'row')} with the {what} of an earlier row but other values"
    return f"{rows}, first row {tally.first_repeated_row}"
