"""Fixed alert levels: the mean plus k standard deviations of the twelve months before a year, or stated."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from pipeline.ata import is_section
from pipeline.periods import Period
from pipeline.privacy import Code
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.data.subset import Subset
from pipeline.review.rates.matching import series_of
from pipeline.settings import Settings
from pipeline.settings.feeds import alias
from pipeline.settings.reports import SOURCES
from pipeline.stats.arrays import Bools, Floats
from pipeline.store.reviewing import levels as stored

YEAR = 12  # months


class LevelKey(NamedTuple):
    """Without `ata` it is the whole aircraft, and without `source` all reports."""

    fleet: str
    kind: str
    ata: str = ""
    source: str = ""


@dataclass(frozen=True)
class Response:
    """What was done about an exceedance."""

    month: Period
    text: str
    by: str
    on: date


@dataclass(frozen=True)
class Adoption:
    by: str
    on: date


@dataclass(frozen=True)
class Level:
    """One series from the month `first` on. `year` to `stated` are as in its last. Rates are per `per`."""

    fleet: str
    kind: str
    ata: str
    source: Code[str]
    basis: str
    per: float
    year: int
    mean: float  # NaN without twelve months
    sd: float
    level: float  # NaN for none
    stated: bool
    first: Period
    events: Floats  # by month; of three months together, if the settings say so
    rates: Floats
    limits: Floats  # the level of each month
    over: Bools
    responses: tuple[Response, ...] = ()

    @property
    def key(self) -> LevelKey:
        return LevelKey(self.fleet, self.kind, self.ata, self.source)

    @property
    def exceeded(self) -> list[Period]:
        return [self.first + at for at in np.flatnonzero(self.over).tolist()]


def year_of(month: int, settings: Settings) -> int:
    """A year of levels is named after the one in which it begins."""
    return (month - settings.levels.renew_month + 1) // YEAR


def months_of_year(year: int, settings: Settings) -> range:
    start = YEAR * year + settings.levels.renew_month - 1
    return range(start, start + YEAR)


def adoptions(snapshot: Snapshot, year: int) -> list[Adoption]:
    """Oldest first. The last one holds."""
    return [
        Adoption(each.made_by, each.made_at.astimezone(snapshot.settings.zone).date())
        for each in stored.entries(snapshot.connection, stored.ADOPTED)
        if each.month == months_of_year(year, snapshot.settings).start
    ]


def levels_in(snapshot: Snapshot, months: range, *, afresh: bool = False) -> list[Level]:
    """Each month is held against the levels of its own year. With `afresh`, no adoption is heeded, and a
    year whose twelve months before are not all in gets the levels that the latest twelve would give.
    """
    settings, rule, span = snapshot.settings, snapshot.settings.levels, snapshot.span("month")
    years = [year_of(month, settings) for month in months]
    begins = {year: months_of_year(year, settings).start for year in years}
    if not span:
        return []
    ends = {year: min(month, span[1].number + 1) if afresh else month for year, month in begins.items()}
    read = range(min(ends.values()) - YEAR, months.stop)
    adopted = {} if afresh else _adopted(snapshot)
    responses, found = _responses(snapshot), []
    named = {key for month in begins.values() for key in adopted.get(month, ())}
    for key, basis, events, exposure in _series(snapshot, read, named):
        per, usual = settings.per(key.kind), {}
        for year, end in ends.items():
            before = slice(end - YEAR - read.start, end - read.start)
            usual[year] = adopted.get(begins[year], {}).get(key) or calculated(
                events[before] / exposure[before], rule.sigmas
            )
        mean, sd, _ = (each * per for each in usual[years[-1]])
        stated = _stated(settings, key, months)
        limits = np.where(np.isnan(stated), [usual[year][2] for year in years], stated) * per
        if rule.three_month:
            events, exposure = (
                np.convolve(np.nan_to_num(x), np.ones(3))[:-2] + 0 * x for x in (events, exposure)
            )
        counts, rates = events[-len(months) :], (events / exposure)[-len(months) :] * per
        # A constant rate must not exceed its own mean by rounding.
        over = (rates > limits * (1 + 1e-9)) & (counts >= rule.least_events)
        if np.isfinite(limits).any() and (
            np.isfinite(stated).any() or (limits > 0).any() or (counts > 0).any()
        ):
            said = tuple(each for each in responses[key] if each.month.number in months)
            level, first = float(limits[-1]), Period.of_month(months.start)
            figures = years[-1], mean, sd, level, bool(stated[-1] >= 0), first, counts, rates, limits, over
            found.append(Level(key.fleet, key.kind, key.ata, key.source, basis, per, *figures, said))
    kinds = list(snapshot.coverage.kinds)
    return sorted(
        found,
        key=lambda each: (each.fleet, kinds.index(each.kind), each.ata, ("", *SOURCES).index(each.source)),
    )


def calculated(rates: Floats, sigmas: float) -> tuple[float, float, float]:
    """The mean, the sample standard deviation and the level; NaN if a month has no rate."""
    mean, sd = float(rates.mean()), float(rates.std(ddof=1))
    return mean, sd, mean + sigmas * sd


def _series(
    snapshot: Snapshot, months: range, named: set[LevelKey]
) -> Iterator[tuple[LevelKey, str, Floats, Floats]]:
    """Events and exposure by month, NaN where there is no sound rate. `named` chapters may have no event."""
    entries = snapshot.settings.levels.stated
    first, last = Period.of_month(months.start), Period.of_month(months.stop - 1)
    sections = {each.ata for each in entries if each.ata and is_section(each.ata)}
    for source in ("", *SOURCES):
        kinds = {"failure", *(each.kind for each in entries if each.source == source)} if source else ()
        found = {}
        for by in (["fleet"], ["fleet", "ata"], *[["fleet", "section"]] * bool(sections)):
            series = series_of(snapshot, first, last, by, sorted(kinds), subset=Subset(source))
            events, exposure = (np.where(series.sound, x, np.nan) for x in (series.events, series.exposure))
            for key, row in series.row_of.items():
                if key.by == by and ("section" not in by or key.ata in sections):
                    basis = series.key_columns["basis"][row]
                    found[LevelKey(key.fleet, key.kind, key.ata, source)] = basis, events[row], exposure[row]
        for whole in [key for key in found if not key.ata]:
            basis, events, exposure = found[whole]
            for ata in {each.ata or "" for each in entries} | {key.ata for key in named}:
                found.setdefault(whole._replace(ata=ata), (basis, 0 * events, exposure))
        yield from ((key, *figures) for key, figures in found.items())


def _stated(settings: Settings, key: LevelKey, months: range) -> Floats:
    """By month, per hour or cycle."""
    found, fitting = np.full(len(months), math.nan), []
    for each in settings.levels.stated:
        fleet = alias(each.fleet, settings.aliases.fleet) if each.fleet else key.fleet
        if (fleet.casefold(), each.kind, each.ata or "", each.source or "") == (
            key.fleet.casefold(),
            *key[1:],
        ):
            start = Period.parse(each.start).first_month if each.start else 0
            fitting.append((bool(each.fleet), start, each.level / (each.per or settings.per(each.kind))))
    for _, start, level in sorted(fitting, key=lambda each: each[:2]):
        found[np.array(months) >= start] = level
    return found


def _key(snapshot: Snapshot, names: list[str]) -> LevelKey:
    return LevelKey(alias(names[0], snapshot.settings.aliases.fleet), *names[1:])


def _adopted(snapshot: Snapshot) -> dict[int, dict[LevelKey, tuple[float, float, float]]]:
    """By a year's first month: the mean, deviation and level of each series, per hour or cycle."""
    return {
        entry.month: {_key(snapshot, key): tuple(figures) for key, figures in entry.details["levels"]}
        for entry in stored.entries(snapshot.connection, stored.ADOPTED)
    }


def _responses(snapshot: Snapshot) -> defaultdict[LevelKey, list[Response]]:
    found = defaultdict(list)
    for each in stored.entries(snapshot.connection, stored.RESPONDED):
        day = each.made_at.astimezone(snapshot.settings.zone).date()
        response = Response(Period.of_month(each.month), each.details["text"], each.made_by, day)
        found[_key(snapshot, each.details["key"])].append(response)
    return found
