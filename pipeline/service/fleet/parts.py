"""The parts: the figures of all, and one part with its models and each of its units."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from pipeline.components import PartFinding
from pipeline.components.parts import part_findings
from pipeline.components.single import part_records
from pipeline.errors import InputError
from pipeline.periods import Period
from pipeline.review.data.events import Event
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.revisions.record import period_to_review
from pipeline.service import explore
from pipeline.service.context import Context
from pipeline.service.explore import ANY_KIND, Scope
from pipeline.service.fleet.search import MOST, known_names
from pipeline.service.pages.warm import recalled
from pipeline.settings.parts import Part

Row = dict[Any, Any]


@dataclass(frozen=True)
class PartFile:
    number: str
    followed: bool  # the settings name it, so each review judges it
    findings: list[PartFinding]  # one for each fleet, as of the period that a review would take
    units: list[Row]  # installations, the latest first
    readings: list[Row]
    scope: Scope | None  # of the events that name it
    events: list[Event]


def parts(context: Context) -> tuple[Period, list[PartFinding]]:
    with context.reading() as snapshot:
        period = _period(context, snapshot)
        return period, snapshot.remembered(("parts", period), lambda: part_findings(snapshot, period))


def part(context: Context, typed: str, serial: str = "") -> PartFile:
    """With `serial`, the units, readings and events of that one alone."""
    periods, stated = explore.choices(context).periods, context.settings.parts
    scope = Scope(str(periods[0]), kind=ANY_KIND, part=typed, serial=serial) if periods else None
    events = explore.events(context, scope, most=MOST) if scope else []
    recorded = [name for name in known_names(context) if name.casefold() == typed.casefold()]
    number = next((name for name in (*stated, *recorded) if name.casefold() == typed.casefold()), typed)
    if not (recorded or events or number in stated):
        raise InputError(f"There are no records of the part '{typed}'.")
    found: list[PartFinding] = []
    units: list[Row] = []
    readings: list[Row] = []
    if recorded:
        with context.reading() as snapshot:
            found = recalled(context, ("part", number), lambda: _findings(context, snapshot, number))
            units, readings = recalled(context, ("units", number), lambda: _units(context, snapshot, number))
    units, readings = ([row for row in rows if serial in ("", row["serial"])] for rows in (units, readings))
    return PartFile(number, number in stated, found, units, readings, scope, events)


def _findings(context: Context, snapshot: Snapshot, number: str) -> list[PartFinding]:
    """A part that is not followed is fitted as if it were."""
    period, found = parts(context)
    if number not in (stated := context.settings.parts):
        settings = context.settings.model_copy(update={"parts": {**stated, number: Part()}})
        found = part_findings(Snapshot(snapshot.connection, settings), period)
    return [each for each in found if each.part == number]


def _units(context: Context, snapshot: Snapshot, number: str) -> tuple[list[Row], list[Row]]:
    """Up to today, so that the latest changes are there too."""
    now = context.settings.period_at(context.now(), context.settings.review.every)
    try:
        records = part_records(snapshot, number, None, now)
    except InputError:  # all its rows were withdrawn
        return [], []
    return _rows(records.rows, "ended"), _rows(records.readings, "day")


def _rows(table: pd.DataFrame, by: str) -> list[Row]:
    table = table.sort_values(by, ascending=False, kind="stable")
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _period(context: Context, snapshot: Snapshot) -> Period:
    every = context.settings.review.every
    try:
        return period_to_review(snapshot, every, context.now())
    except InputError:
        return context.settings.period_at(context.now(), every)
