"""Fixed alert levels: a year's, their adoption, and what was done about each exceedance."""

import hashlib
from dataclasses import dataclass
from typing import Any

from pipeline.errors import InputError, Remedy
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.levels import (
    Adoption,
    Level,
    LevelKey,
    adoptions,
    levels_in,
    months_of_year,
    year_of,
)
from pipeline.service.arguments import PeriodLike, author_of, period_of, text_of
from pipeline.service.context import Context
from pipeline.service.pages.warm import recalled
from pipeline.store.reviewing import levels as stored

COLUMNS = ("fleet", "kind", "ata", "source", "year", "per", "mean", "sd", "level", "stated", "exceeded")
_OFF = "There are no fixed alert levels. Add the table [levels] to the settings."


@dataclass(frozen=True)
class YearOfLevels:
    year: int
    levels: list[Level]
    adoptions: list[Adoption]  # the last one holds
    note: str = ""  # why there are none


@dataclass(frozen=True)
class Renewal:
    """The levels that the data give for a year, against those of the year before."""

    year: int
    pairs: list[tuple[Level, Level | None]]
    adoptions: list[Adoption]
    waits_for: (
        Period | None
    )  # the last of its twelve months, if that is not in: the levels are then a forecast
    token: str  # of the figures


def levels(context: Context, year: int | None = None, *, fleet: str | None = None) -> YearOfLevels:
    """The alert levels of a year, by default the latest, with each month's rate and the exceedances."""
    with context.reading() as snapshot:
        if not context.settings.has_levels or not (span := snapshot.span("month")):
            return YearOfLevels(
                year or 0, [], [], "There are no monthly data yet." if context.settings.has_levels else _OFF
            )
        latest, name = (
            year_of(span[1].number, context.settings),
            fleet and snapshot.names.find("fleet", fleet),
        )
        if year is None:
            year = latest if _of_year(context, latest) or not _of_year(context, latest + 1) else latest + 1
        found = [each for each in _of_year(context, _checked(year)) if not name or each.fleet == name]
        note = (
            f"There are no levels for {year}: they need twelve months with a rate before it, or to be stated."
        )
        return YearOfLevels(year, found, adoptions(snapshot, year), "" if found else note)


def renewal(context: Context, year: int) -> Renewal:
    """What adopting the levels of a year would fix."""
    with context.reading() as snapshot:
        return _renewal(snapshot, _checked(year))


def adopt_levels(
    context: Context, year: int, *, by: str | None = None, seen: str | None = None
) -> YearOfLevels:
    """Fix a year's levels as the data give them now, so that late data and settings no longer move them."""
    with context.database.write("reviews") as connection:
        found = _renewal(Snapshot(connection, context.settings), _checked(year))
        if found.waits_for or not found.pairs:
            lack = f"the data of {found.waits_for.title}" if found.waits_for else "twelve months with a rate"
            raise InputError(f"The levels for {year} cannot be adopted yet: they need {lack}.")
        if seen not in (None, found.token):
            raise InputError("The levels have changed since you saw them. Look at them again.")
        sigmas = context.settings.levels.sigmas
        figures = [
            (new.key, [each / new.per for each in (new.mean, new.sd, new.mean + sigmas * new.sd)])
            for new, _ in found.pairs
            if new.mean >= 0
        ]
        month = months_of_year(year, context.settings).start
        stored.add(
            connection,
            stored.LevelEntry(context.now(), author_of(by), stored.ADOPTED, month, {"levels": figures}),
        )
    return levels(context, year)


def respond_to_exceedance(
    context: Context,
    month: PeriodLike,
    text: str,
    *,
    fleet: str,
    ata: str | None = None,
    kind: str = "failure",
    source: str | None = None,
    by: str | None = None,
) -> None:
    """Record what was done about a level that was exceeded in `month`. The experts' report shows it."""
    when, text = period_of(month), text_of(text, "What was done")
    with context.database.write("reviews") as connection:
        snapshot = Snapshot(connection, context.settings)
        names = snapshot.names
        key = LevelKey(
            names.find("fleet", fleet),
            snapshot.kind(kind),
            names.find("ata", ata) if ata else "",
            source or "",
        )
        found = levels_in(snapshot, range(when.first_month, when.first_month + 1))
        if not (
            context.settings.has_levels and any(each.key == key and when in each.exceeded for each in found)
        ):
            raise InputError(
                f"No such level was exceeded in {when}.",
                Remedy("See: {}", "levels", year_of(when.first_month, context.settings)),
            )
        details = {"key": key, "text": text}
        stored.add(
            connection,
            stored.LevelEntry(context.now(), author_of(by), stored.RESPONDED, when.number, details),
        )


def row_of(level: Level) -> dict[str, Any]:
    """For scripts and spreadsheets."""
    row = {name: getattr(level, name) for name in (*COLUMNS, "basis")}
    row |= {
        "ata": level.ata or None,
        "source": level.source or None,
        "exceeded": list(map(str, level.exceeded)),
    }
    return row | {"responses": [vars(each) for each in level.responses]}


def _checked(year: int) -> int:
    if not 1900 < year < 2200:
        raise InputError(f"{year} is no year. Write it with four digits.")
    return year


def _of_year(context: Context, year: int) -> list[Level]:
    with context.reading() as snapshot:
        months = months_of_year(year, context.settings)
        return recalled(context, ("levels", year), lambda: levels_in(snapshot, months))


def _renewal(snapshot: Snapshot, year: int) -> Renewal:
    if not snapshot.settings.has_levels:
        raise InputError(_OFF)
    months, span = months_of_year(year, snapshot.settings), snapshot.span("month")
    before = {each.key: each for each in levels_in(snapshot, months_of_year(year - 1, snapshot.settings))}
    new = levels_in(snapshot, months, afresh=True)
    last = Period.of_month(months.start - 1)
    token = hashlib.sha256(repr([(each.key, each.mean, each.level) for each in new]).encode()).hexdigest()
    pairs = [(each, before.get(each.key)) for each in new]
    return Renewal(year, pairs, adoptions(snapshot, year), None if span and span[1] >= last else last, token)
