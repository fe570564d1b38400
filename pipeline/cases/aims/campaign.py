"""A modification's campaign: the day on which each aircraft got it, and how far that has come."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

from pipeline.cases.aims.aim import flying_lately, tail_among
from pipeline.cases.case import Action
from pipeline.errors import InputError
from pipeline.feeds.formats.cells import TYPED, Refusal, folded, plain, quoted
from pipeline.feeds.formats.files import open_sheets
from pipeline.feeds.formats.table import Table, is_aside, possible_tables
from pipeline.feeds.values.dates import When, date_signs, parse_date, swap_day_and_month
from pipeline.feeds.values.notation import Notation
from pipeline.periods import Period, month_number
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.store.reviewing.alerts import Alert

_TITLES = {
    "tail": ("tail", "registration", "reg", "aircraft", "tail number", "a/c", "a/c reg"),
    "date": ("date", "embodied", "date embodied", "embodied on", "embodiment date", "completed", "done"),
}
_LATELY = 3  # months, so that an aircraft in a heavy check still waits, and one that has left does not
_YEAR = 12


@dataclass(frozen=True)
class Campaign:
    embodied: int  # aircraft that have it
    first: date | None
    last: date | None
    tails: tuple[str, ...]  # that still wait

    @property
    def aircraft(self) -> int:
        return self.embodied + len(self.tails)


def campaign_of(snapshot: Snapshot, alert: Alert, action: Action, period: Period, today: date) -> Campaign:
    """An aircraft that came after the due date and after the last of the others got it does not wait."""
    embodied, meant = action.embodied, set(action.tails)
    if not meant:
        meant = flying_lately(snapshot, alert, _lately(period))
        end = month_number(max(action.due, *embodied.values()))
        if end < period.last_month:
            meant &= flying_lately(snapshot, alert, range(end - _YEAR, end + 1)) or meant
    days = sorted(day for day in embodied.values() if day <= today)
    waiting = tuple(sorted(tail for tail in {*embodied, *meant} if embodied.get(tail, date.max) > today))
    return Campaign(len(days), min(days, default=None), max(days, default=None), waiting)


def aircraft_for(snapshot: Snapshot, alert: Alert, action: Action, period: Period) -> list[str]:
    """Those that have the action, or could get it."""
    flying = action.tails or flying_lately(snapshot, alert, _lately(period))
    return sorted({*action.embodied, *flying})


def days_at_stake(stored: Mapping[str, date], listed: Mapping[str, date | None], today: date) -> list[str]:
    """The aircraft whose day a list would erase or change. A day that is still to come may be moved."""
    return sorted(
        tail
        for tail, day in listed.items()
        if stored.get(tail, day) != day and (day is None or stored[tail] <= today)
    )


def read_days(
    path: Path, aircraft: Sequence[str], alert: Alert, settings: Settings, date_order: str | None
) -> dict[str, date | None]:
    """From the columns `tail` and `date`. An aircraft with an empty date still waits."""
    limits = settings.limits
    with open_sheets(path, None, limits) as sheets:
        for table in (
            each for sheet in sheets if not sheet.hidden for each in possible_tables(sheet, limits)
        ):
            found = [_column(table, titles) for titles in _TITLES.values()]
            if found[0] is not None and found[1] is not None:
                notation = Notation(table, [found[1]], (), date_order)
                return _days(notation, found[0], found[1], aircraft, alert, settings)
    raise InputError(f"{path.name}: no row is a header with the columns tail and date. Add or rename them.")


def _lately(period: Period) -> range:
    return range(period.last_month + 1 - max(_LATELY, period.months), period.last_month + 1)


def _column(table: Table, titles: Sequence[str]) -> int | None:
    header = [folded(title.partition("(")[0]) for title in table.header]
    wanted = {titles[0]} & set(header) or set(map(folded, titles))
    found = [at for at, title in enumerate(header) if title in wanted]
    if len(found) > 1:
        both = " and ".join(f"'{table.header[at]}'" for at in found)
        raise InputError(f"{table.sheet.place}: {both} could each be the column {titles[0]}. Rename one.")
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
