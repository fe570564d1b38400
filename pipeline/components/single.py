"""The lives or measurements of one part, from the database, for the commands `life` and `wear`."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pipeline.components.ageing.ages import AgedInstallations, AgedReadings, Ages, ages_of
from pipeline.components.models.gaps import gap_in, list_notes
from pipeline.components.models.lives import age_notes
from pipeline.components.models.spells import lives_of
from pipeline.components.models.wear import latest_by_unit, measurements_of, readings_of, worn_of
from pipeline.components.removals import removal_totals
from pipeline.errors import InputError, Remedy, suggest
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings.parts import Parameter, Part
from pipeline.stats import life, wear
from pipeline.store.records import components


@dataclass(frozen=True)
class PartRecords:
    """One part's installations and readings, on one fleet or on all."""

    subject: str
    basis: str
    settings: Part
    rows: AgedInstallations
    readings: AgedReadings
    history: Ages
    totals: dict[str, float] = field(default_factory=dict)  # as in `removal_totals`, summed over the fleets


@dataclass(frozen=True)
class InService:
    """The units still fitted: their ages now, and their `serial`, `tail` and `position`."""

    ages: dict[str, float]
    places: dict[str, dict[str, str]]


def part_records(snapshot: Snapshot, typed: str, fleet: str | None, period: Period) -> PartRecords:
    """The part need not be named in the settings."""
    stored = [
        *components.part_numbers(snapshot.connection),
        *components.part_numbers(snapshot.connection, True),
    ]
    if typed.casefold() not in map(str.casefold, stored):
        raise InputError(f"There are no records of the part '{typed}'. {suggest(typed, stored)}")
    number = next(name for name in (*snapshot.settings.parts, *stored) if name.casefold() == typed.casefold())
    part = snapshot.settings.parts.get(number, Part())
    history = ages_of(snapshot, period, {number: part})
    rows, readings = history.installations, history.readings
    subject = f"{part.name} ({number})" if part.name else f"part {number}"
    if fleet:
        fleets = {name.casefold(): name for name in rows["fleet"].unique()}
        if fleet.casefold() not in fleets:
            raise InputError(f"The part {number} is on no fleet '{fleet}'. {suggest(fleet, fleets.values())}")
        fleet = fleets[fleet.casefold()]
        rows, readings = rows[rows["fleet"] == fleet], readings[readings["fleet"] == fleet]
        subject += f" on the {fleet}"
    basis = rows["basis"].iloc[0] if len(rows) else part.basis or ""
    subject, totals = f"{subject}, to the end of {period.title}", _totals(snapshot, rows, part, period)
    return PartRecords(subject, basis, part, rows, readings, history, totals)


def _totals(snapshot: Snapshot, rows: pd.DataFrame, part: Part, period: Period) -> dict[str, float]:
    """With `unit_exposure`, which is that of all the units."""
    if rows.empty:
        return {}
    totals = removal_totals(snapshot, rows, period)
    totals = totals[totals["exposure"] > 0]
    usual = totals["usual"].droplevel("part")
    quantities = [part.quantity_on(str(fleet)) or number for fleet, number in usual.items()]
    guessed = totals["from_list"] & np.array(
        [not part.quantity_on(str(fleet)) for fleet in usual.index], bool
    )
    sums = totals.assign(guessed=guessed, unit_exposure=totals["exposure"] * quantities).sum(
        numeric_only=True
    )
    return {str(name): float(value) for name, value in sums.items()}


def part_lives(records: PartRecords) -> tuple[life.Lives, list[str]]:
    """The lives, and notes on what could not be aged."""
    lives = lives_of(records.rows) if len(records.rows) else None
    if lives is None:
        raise InputError(
            f"No unit of {records.subject} has a known time in service. That takes its installations, "
            f"and usage by tail in {records.basis or 'hours or cycles'} from the day each was fitted."
        )
    return lives, part_notes(records)


def part_notes(records: PartRecords) -> list[str]:
    rows, basis = records.rows, records.basis
    grounded = records.history.logbooks[basis].months_grounded(rows["tail"])
    return [*list_notes(rows, basis), *age_notes(rows, basis, grounded)]


def part_gap(records: PartRecords) -> str:
    """Why no verdict on wear-out may be given; empty if one may."""
    rows = records.rows
    return gap_in(rows, records.settings, records.history.logbooks[records.basis]) if len(rows) else ""


def part_parameter(records: PartRecords, typed: str | None) -> tuple[str, Parameter | None]:
    """The measured parameter that the user means, with its settings if it has any."""
    measured = {name.casefold(): name for name in records.readings["parameter"].unique()}
    if not measured:
        raise InputError(
            f"There are no measurements of {records.subject}.", Remedy("Load some: {}", "ingest", "FILE")
        )
    if typed is None and len(measured) > 1:
        raise InputError(f"Say which --parameter to fit: {', '.join(sorted(measured.values()))}.")
    key = typed.casefold() if typed else next(iter(measured))
    if key not in measured:
        raise InputError(f"There are no measurements of '{typed}'. {suggest(key, measured.values())}")
    stated = {name.casefold(): parameter for name, parameter in records.settings.parameters.items()}
    return measured[key], stated.get(key)


def part_measurements(
    records: PartRecords, name: str, nominal: float | None, limit: float
) -> tuple[wear.Measurements, InService, list[str]]:
    """Without installations, every unit measured is taken as in service at its latest age."""
    readings = readings_of(records.readings, name)
    worn = worn_of(readings, records.rows, name, nominal, limit)
    if worn.readings.empty:
        raise InputError(
            f"No measurement of {name} has a known age. Give the column age, or load the installations "
            "and their aircraft's usage."
        )
    fitted = records.rows[records.rows["fitted"]]
    units = latest_by_unit(fitted if len(records.rows) else worn.readings.assign(tail="", position=""))
    ages = worn.ages_now if len(records.rows) else {unit: row["age"] for unit, row in units.items()}
    places = {unit: {key: row[key] for key in ("serial", "tail", "position")} for unit, row in units.items()}
    return measurements_of(worn, nominal), InService(ages, places), worn.notes
