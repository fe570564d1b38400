"""Mending rows that were set aside, cell by cell. It is an export and its load, with no file in between."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from pipeline.errors import InputError, Remedy
from pipeline.feeds import Loaded, OpenQuestions
from pipeline.feeds.loads.set_aside import export
from pipeline.feeds.settling.loading import ENTRY_COLUMN
from pipeline.service import loads
from pipeline.service.context import Context
from pipeline.service.uploads.reading import sign
from pipeline.store import Connection
from pipeline.store.loading import aside


@dataclass(frozen=True)
class RowToMend:
    id: int
    load: int
    file: str
    sheet: str
    row: int
    detail: str
    cells: list[tuple[str, str]]  # each with the title of its column; none if the row has no cells of its own


def row_to_mend(context: Context, entry: int) -> RowToMend:
    with TemporaryDirectory() as folder:
        return _exported(context, entry, Path(folder))[0]


def mend_row(context: Context, entry: int, cells: Mapping[int, str], *, by: str) -> Loaded:
    """Load the row again, with other `cells` at some positions."""

    def check(connection: Connection, loaded: Loaded) -> None:
        if loaded.removed:
            raise InputError(
                "Each file of this feed replaces its months. Correct the whole file, and load that."
            )
        sign(connection, loaded.load, f"Mended by {by}.")

    with TemporaryDirectory() as folder:
        found, file, header, row = _exported(context, entry, Path(folder))
        if not file or not set(cells) <= set(range(len(found.cells))):
            raise InputError(
                "This row has no such cells.", Remedy("Open it again from: {}", "set-aside list")
            )
        own = len(row) - len(found.cells)
        mended = file.with_name(f"{Path(found.file).stem[:80]} row {found.row} mended.csv")
        with mended.open("w", encoding="utf-8-sig", newline="") as stream:
            csv.writer(stream).writerows([header, [cells.get(at - own, cell) for at, cell in enumerate(row)]])
        with context.database.read() as connection:
            feed = next(aside.open_entries(connection, id=entry), {"feed": None})["feed"]
        (outcome,) = loads.ingest_files(context, [mended], feed=feed, check=check)
    if isinstance(outcome, OpenQuestions):
        raise InputError(
            f"{outcome.questions[0].text}\nTo answer that, download the rows and load that file."
        )
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _exported(
    context: Context, entry: int, folder: Path
) -> tuple[RowToMend, Path | None, Sequence[str], list[str]]:
    with context.database.read() as connection:
        stored = next(aside.open_entries(connection, id=entry), None)
        if stored is None:
            raise InputError(
                "This row is no longer set aside.", Remedy("See which are: {}", "set-aside list")
            )
        file = next(iter(export(connection, folder, id=entry)), None)
    header, row = list[str](), list[str]()
    if file:
        with file.open(encoding="utf-8-sig", newline="") as stream:
            header, row = csv.reader(stream)
    row += [""] * (len(header) - len(row))
    own = 2 if ENTRY_COLUMN in header else 1  # the export's: the row's number, and its reason
    cells = list(zip([*header, *[""] * (len(row) - len(header))], row, strict=True))[own:]
    place = (stored[name] for name in ("id", "load_id", "file", "sheet", "row", "detail"))
    number, load, name, sheet, line, detail = place
    return RowToMend(number, load, name, sheet, line, detail, cells), file, header, row
