"""Reading a list of aircraft, with the day on which each got a modification."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path

from pipeline.cases.aims.aim import tail_among
from pipeline.errors import InputError
from pipeline.feeds.formats.cells import TYPED, Refusal, folded, plain, quoted
from pipeline.feeds.formats.files import open_sheets
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.formats.table import is_aside, possible_tables
from pipeline.feeds.layouts.kept import keep_beside, kept_beside
from pipeline.feeds.layouts.layout import Layout, TableLayout
from pipeline.feeds.reshaping import tidy_tables
from pipeline.feeds.understanding.drawn import Drawn
from pipeline.feeds.understanding.guessing import bare_workspace
from pipeline.feeds.understanding.study import Workspace
from pipeline.feeds.values.codes import tail_key
from pipeline.feeds.values.dates import When, date_signs, parse_date, swap_day_and_month
from pipeline.feeds.values.names import Names
from pipeline.feeds.values.notation import Notation
from pipeline.settings import Settings
from pipeline.store.reviewing.alerts import Alert

_TITLES = {
    "tail": ("tail", "registration", "reg", "aircraft", "tail number", "a/c", "a/c reg"),
    "date": ("date", "embodied", "date embodied", "embodied on", "embodiment date", "completed", "done"),
}
_ROLES = {"tail": ("tail",), "date": ("date", "installed", "other_date")}
_KEPT = "embodied-aircraft"


def read_days(
    path: Path, aircraft: Sequence[str], alert: Alert, settings: Settings, date_order: str | None
) -> dict[str, date | None]:
    """From its columns of aircraft and days. An aircraft with an empty date still waits."""
    kept = kept_beside(settings, _KEPT)
    workspace = replace(bare_workspace(settings), names=Names({tail_key(tail) for tail in aircraft}))
    with open_sheets(path, None, settings.limits) as sheets:
        for sheet in (each for each in sheets if not each.unread):
            for drawn in _tables(sheet, kept, workspace):
                tails, dates = (_column(drawn, name) for name in _TITLES)
                if tails is None or dates is None:
                    continue
                order = next((each.date_order for each in kept if drawn.tidy.layout in each.tables), None)
                days = _days(
                    Notation(drawn.table, [dates], (), date_order or order),
                    tails,
                    dates,
                    aircraft,
                    alert,
                    settings,
                )
                if date_order:
                    layout = {
                        "header": drawn.tidy.layout.header,
                        "tables": [drawn.tidy.layout.lasting],
                        "date_order": date_order,
                    }
                    keep_beside(settings, _KEPT, Layout.model_validate(layout))
                return days
    raise InputError(f"{path.name}: no row is a header with the columns tail and date. Add or rename them.")


def _tables(sheet: Sheet, kept: Sequence[Layout], workspace: Workspace) -> Iterator[Drawn]:
    """By the kept layouts, and then under each row that may be the header."""
    headers = (
        TableLayout(header_row=each.header_row, header=list(filter(None, each.header)))
        for each in possible_tables(sheet, workspace.settings.limits)
        if len(each.header) > 1 and not any(map(workspace.names.is_tail, each.header))
    )
    for layout in chain((table for each in kept for table in each.tables), headers):
        yield from map(Drawn, tidy_tables(sheet, [layout], workspace.names))


def _column(drawn: Drawn, name: str) -> int | None:
    """By its title, or else by what it holds."""
    table, titles = drawn.table, _TITLES[name]
    header = [folded(title.partition("(")[0]) for title in table.header]
    wanted = {name} & set(header) or set(map(folded, titles))
    found = [at for at, title in enumerate(header) if title in wanted]
    found = found or [
        each.at
        for each in drawn.columns
        if each.role in _ROLES[name] and each.title and not each.words.has("due", "other")
    ]
    if len(found) > 1:
        both = " and ".join(f"'{table.header[at]}'" for at in found)
        raise InputError(f"{table.sheet.place}: {both} could each be the column {name}. Rename one.")
    return found[0] if found else None


def _days(
    notation: Notation, tails: int, dates: int, aircraft: Sequence[str], alert: Alert, settings: Settings
) -> dict[str, date | None]:
    table, days = notation.table, dict[str, date | None]()
    for chunk in table.chunks():
        for number, cells in zip(chunk.rows, chunk.cells, strict=True):
            place, cell = f"{table.sheet.place}, row {number}", cells[dates]
            try:
                tail = tail_among(aircraft, plain(cells[tails]), alert)
            except InputError as error:
                if is_aside(cells, table.header):
                    continue
                raise InputError(f"{place}: {error}") from None
            if (
                cell.startswith(TYPED)
                and date_signs(cell) == ["swappable cell"]
                and notation.is_swapped(dates)
            ):
                cell = swap_day_and_month(cell)
            when = parse_date(cell, settings.zone, partial(notation.order, dates))
            if isinstance(when, Refusal) or (isinstance(when, When) and when.grain):
                raise InputError(
                    f"{place}: {quoted(cell)} is not a day. Write it as 2025-07-31, or leave it empty for an "
                    "aircraft that still waits."
                )
            day = when.day if when else None
            if days.setdefault(tail, day) != day:
                raise InputError(f"{place}: {tail} stands above with another date. Remove one of the rows.")
    if not days:
        raise InputError(f"{table.sheet.place}: there are no rows below the header. Add some.")
    return days
