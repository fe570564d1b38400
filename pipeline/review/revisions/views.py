"""Each reviewed series with its verdict and its recent history."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from pipeline.ata import is_section
from pipeline.periods import Period
from pipeline.privacy import Code
from pipeline.review.alerts.evaluate import HARMONICS
from pipeline.review.alerts.state import State
from pipeline.review.data.events import Event, events_in
from pipeline.review.data.grid import by_kind, row_in
from pipeline.review.data.snapshot import KEY, SeriesKey, Snapshot, months_of
from pipeline.review.rates.figures import Figures, confidence_of, eventless
from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.comparison import surprise
from pipeline.stats.detection import season
from pipeline.stats.rates import exposure_to_show
from pipeline.stats.tendency import Tendency

HISTORY = 24
_EVENTS_OF_A_WATCH = 8


@dataclass(frozen=True)
class RecentPeriods:
    """Period by period from `first` to the one reviewed. Rates are per the series' `per`."""

    first: Period
    events: Floats
    exposure: Floats
    observed: Floats
    lower: Floats
    upper: Floats
    reference: Floats
    w: Floats
    doubtful: Bools
    check_events: Floats = field(default_factory=lambda: np.zeros(0))  # those of `events` found in checks
    season: Floats = field(default_factory=lambda: np.zeros(0))  # the factor on the rate; 1 without one


@dataclass(frozen=True)
class View:
    """One series in the period reviewed. What is not known is NaN."""

    fleet: str
    operator: str
    ata: str
    tail: str
    kind: str
    basis: str
    per: float
    events: float
    exposure: float
    observed: float
    estimate: float
    lower: float
    upper: float
    reference: float
    method: Code[str]
    tendency: Code[Tendency | Literal[""]]
    w: float
    unmatched: float
    doubtful: bool
    provisional: bool
    against_prior: bool
    state: State
    state_before: State
    reason: Code[str]
    level: float
    label: str
    expected: float  # events, at the reference and in this season
    weight: float  # ranks series by how surprising their count is
    exposure_to_show: float  # without an event, to show that the reference is met
    number: int
    history: RecentPeriods
    sample: tuple[Event, ...] = ()  # of a watch's events
    # What the alert rule left out of `events`, and the factor that it allowed for the season.
    check_events: float = 0.0
    chronic_events: float = 0.0
    season: float = 1.0
    # Where the reference rests on no event: the exposure that had none, and the upper bound on its rate.
    none_in: float = np.nan
    under: float = np.nan

    @property
    def section(self) -> str:
        return self.ata if is_section(self.ata) else ""

    @property
    def in_service(self) -> float:
        return self.events - self.check_events - self.chronic_events

    @property
    def year_before(self) -> float:
        """The rate of the same period a year earlier; NaN if it has none that is sound."""
        past, at = self.history, -1 - 12 // self.history.first.months
        return float(past.observed[at] if -at <= len(past.observed) and not past.doubtful[at] else np.nan)

    @property
    def key(self) -> SeriesKey:
        return SeriesKey(self.fleet, self.operator, self.ata, self.tail, self.kind)

    @property
    def unproven(self) -> bool:
        """Eq. 13 calls the period unfavourable although nothing happened, for want of exposure."""
        return self.events == 0 and self.tendency == Tendency.UNFAVOURABLE


def views_of(snapshot: Snapshot, figures: Figures, verdicts: pd.DataFrame) -> list[View]:
    """`figures` end with the period of `verdicts`, which have `state_before`."""
    settings, series = snapshot.settings, figures.series
    table = _without_repeats(verdicts).reset_index(drop=True)
    rows = row_in(series.keys[KEY], table)
    table, rows = table[rows >= 0], rows[rows >= 0]
    table = table.fillna({"check_events": 0.0, "chronic_events": 0.0})
    in_service = table["events"] - table["check_events"] - table["chronic_events"]
    # A requirement has no season, and a trailing reference is the mean of a year.
    expected = table["reference"] / table["per"] * table["exposure"] * table["season"]
    none_in, under = eventless(figures, settings)
    table = table.fillna({"tendency": ""}).assign(
        label=table["kind"].map(settings.label),
        expected=expected,
        weight=np.nan_to_num(surprise(in_service, expected)),
        exposure_to_show=exposure_to_show(table["reference"] / table["per"], confidence_of(settings)),
        none_in=none_in[rows],
        under=under[rows] * table["per"],
        number=np.arange(1, len(table) + 1),
    )
    per, recent = table["per"].to_numpy()[:, None], (rows, slice(-HISTORY, None))
    rates = (figures.rate.observed, figures.rate.lower, figures.rate.upper, figures.references.rate)
    matrices: list[Any] = [
        series.events[recent],
        series.exposure[recent],
        *(each[recent] * per for each in rates),
    ]
    first = series.periods[-HISTORY:][0]
    ago = np.arange(len(series.periods[-HISTORY:]))[::-1]
    seasons = season.factors(table[HARMONICS].to_numpy(), ago, 12 // first.months)
    matrices += [figures.w[recent], series.doubtful[recent], series.check_events[recent], seasons]
    named = [each.name for each in fields(View) if each.name not in ("history", "sample")]
    columns: dict[str, list[Any]] = {name: table[name].tolist() for name in named}
    columns |= {name: list(map(State, columns[name])) for name in ("state", "state_before")}
    columns["tendency"] = [each and Tendency(each) for each in columns["tendency"]]
    columns["history"] = [RecentPeriods(first, *own) for own in zip(*matrices, strict=True)]
    views = [
        View(**dict(zip(columns, values, strict=True))) for values in zip(*columns.values(), strict=True)
    ]
    samples: dict[int, list[Event]] = {}
    months = months_of(series.periods[-1], series.periods[-1])
    for fleet, watches in table[table["state"] == State.WATCH].groupby("fleet"):
        events = snapshot.event_rows(months, SeriesKey(fleet=str(fleet)), set(watches["kind"]))
        samples |= _samples(figures, watches, events[~snapshot.found_in_checks(events)])
    return [
        replace(view, sample=tuple(samples[view.number])) if view.number in samples else view
        for view in views
    ]


def _without_repeats(verdicts: pd.DataFrame) -> pd.DataFrame:
    """Leave out an operator that is its whole fleet, and kinds that a group does not report."""
    same = ["fleet", "ata", "tail", "kind", "events", "exposure", "reference", "state"]
    whole = verdicts.loc[verdicts["operator"] == "", same].drop_duplicates()
    repeated = (verdicts["operator"] != "") & (row_in(whole, verdicts) >= 0)
    unreported = verdicts["events"].isna() & (verdicts["by"] != "fleet")
    return verdicts[~(repeated | unreported) | (verdicts["state"] == State.ALERT)]


def _samples(figures: Figures, watches: pd.DataFrame, events: pd.DataFrame) -> dict[int, list[Event]]:
    events, picked = by_kind(events), {}
    watches = watches.assign(section=watches["ata"].str.replace("-", ""))
    for by, own in watches.groupby("by"):
        watch = row_in(own[[*str(by).split(","), "kind"]], events)
        kinds, numbers = own["kind"].tolist(), own["number"].tolist()
        covered = {kind: figures.series.counted[str(by), kind].covers(events) for kind in set(kinds)}
        for at, (number, kind) in enumerate(zip(numbers, kinds, strict=True)):
            if rows := np.flatnonzero((watch == at) & covered[kind])[-_EVENTS_OF_A_WATCH:].tolist():
                picked[number] = rows
    shown = iter(events_in(events.iloc[[row for rows in picked.values() for row in rows]]))
    return {number: [next(shown) for _ in rows] for number, rows in picked.items()}
