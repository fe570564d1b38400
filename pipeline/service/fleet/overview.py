"""How each fleet is doing: its headline figures, each kind's rate and W, and its chapters by period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import poisson

from pipeline.briefing.programme import Flying, flying_of
from pipeline.briefing.programme.interruptions import COURSE
from pipeline.periods import Period, periods_between
from pipeline.review.data.snapshot import SeriesKey, Snapshot
from pipeline.review.rates.figures import Figures, eventless
from pipeline.review.rates.reviewed import reviewed_figures
from pipeline.service.context import Context
from pipeline.stats.arrays import Bools, Floats

_UNUSUAL, _RARE = 0.05, 0.005  # the chance of a count at least so far from the expected one


@dataclass(frozen=True)
class Trend:
    """One series, period by period. Rates are per `per`, and NaN where there is none."""

    key: SeriesKey
    per: float
    basis: str
    events: Floats
    exposure: Floats
    rate: Floats
    lower: Floats
    upper: Floats
    reference: Floats
    w: Floats
    doubtful: Bools
    none_in: float  # these two are as in a `View`
    under: float

    @property
    def expected(self) -> Floats:
        return np.where(self.doubtful, np.nan, self.reference * self.exposure / self.per)

    @property
    def levels(self) -> list[int]:
        """1 for a count that is unusually high, 2 for one that is far above, and -1 for one unusually low."""
        high, low = poisson.sf(self.events - 1, self.expected), poisson.cdf(self.events, self.expected)
        levels: list[int] = np.select([high < _RARE, high < _UNUSUAL, low < _UNUSUAL], [2, 1, -1]).tolist()
        return levels


@dataclass(frozen=True)
class Fleet:
    name: str
    flying: Flying | None  # None if it did not fly in the last period
    basis: str
    flown: Floats
    kinds: dict[str, Trend]  # those that it reports
    chapters: list[Trend]  # of its defects

    @property
    def defects(self) -> Trend | None:
        return self.kinds.get("failure")


@dataclass(frozen=True)
class Overview:
    periods: list[Period]
    fleets: list[Fleet]  # those with a rate first, and of those the ones that fly most


def overview(context: Context, period: Period) -> Overview:
    with context.reading() as snapshot:
        return snapshot.remembered(("overview", period), lambda: _overview(snapshot, period))


def _overview(snapshot: Snapshot, period: Period) -> Overview:
    span = snapshot.span(period.every)
    if not span or period < span[0]:
        return Overview([], [])
    periods = periods_between(max(span[0], period - (COURSE - 1)), period)
    figures = reviewed_figures(snapshot, periods[0], period)
    flying = {each.fleet: each for each in flying_of(snapshot, period)}
    trends: dict[str, list[Trend]] = {}
    for key, row in figures.series.row_of.items():
        if key.fleet and (key.by == ["fleet"] or (key.by == ["fleet", "ata"] and key.kind == "failure")):
            trends.setdefault(key.fleet, []).append(_trend(snapshot, figures, key, row, len(periods)))
    usage = {basis: _flown(snapshot, periods, basis) for basis in ("hours", "cycles")}
    fleets = []
    for name, own in trends.items():
        basis = next((each for each in usage if name in usage[each].index), "hours")
        flown = usage[basis].reindex([name]).to_numpy(dtype=float)[0]
        kinds = {e.key.kind: e for e in own if not e.key.ata and not np.isnan(e.events).all()}
        kinds = {kind: kinds[kind] for kind in snapshot.settings.kinds if kind in kinds}
        chapters = [each for each in own if each.key.ata and np.nansum(each.events)]
        if kinds or not np.isnan(flown).all():
            fleets.append(Fleet(name, flying.get(name), basis, flown, kinds, chapters))
    rated = {each.name for each in fleets if any((own.rate > 0).any() for own in each.kinds.values())}
    return Overview(
        periods, sorted(fleets, key=lambda each: (each.name not in rated, -np.nansum(each.flown)))
    )


def _trend(snapshot: Snapshot, figures: Figures, key: SeriesKey, row: int, length: int) -> Trend:
    series, rate, per = figures.series, figures.rate, snapshot.settings.per(key.kind)
    at = row, slice(-length, None)
    none_in, under = snapshot.remembered(
        ("eventless", series.first, series.periods[-1]), lambda: eventless(figures, snapshot.settings)
    )
    return Trend(
        key,
        per,
        series.key_columns["basis"][row],
        series.events[at],
        series.exposure[at],
        rate=rate.observed[at] * per,
        lower=rate.lower[at] * per,
        upper=rate.upper[at] * per,
        reference=figures.references.rate[at] * per,
        w=figures.w[at],
        doubtful=series.doubtful[at],
        none_in=none_in[row],
        under=under[row] * per,
    )


def _flown(snapshot: Snapshot, periods: list[Period], basis: str) -> pd.DataFrame:
    """A row for each fleet, and a column for each period."""
    rows = snapshot.exposure(periods[0], periods[-1], basis).of_groups
    sums = rows.groupby(["fleet", rows["month"] // periods[0].months])["amount"].sum().unstack()
    return sums.reindex(columns=[each.number for each in periods])
