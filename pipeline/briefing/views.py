"""Each reviewed series with its verdict and its recent history."""

from dataclasses import dataclass, fields, replace
from typing import Literal

import numpy as np
import pandas as pd

from pipeline.periods import Period
from pipeline.review.alerts.state import State
from pipeline.review.data.events import Event, events_in
from pipeline.review.data.grid import by_kind, row_in
from pipeline.review.data.snapshot import KEY, SeriesKey, Snapshot, months_of
from pipeline.review.rates.figures import Figures, confidence_of
from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.comparison import surprise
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
    method: str
    tendency: Tendency | Literal[""]
    w: float
    unmatched: float
    doubtful: bool
    provisional: bool
    against_prior: bool
    state: State
    state_before: State
    reason: str
    level: float
    label: str
    expected: float  # events, at the reference
    weight: float  # ranks series by how surprising their count is
    exposure_to_show: float  # without an event, to show that the reference is met
    number: int
    history: RecentPeriods
    sample: tuple[Event, ...] = ()  # of a watch's events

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
    expected = table["reference"] / table["per"] * table["exposure"]
    table = table.fillna({"tendency": ""}).assign(
        label=table["kind"].map(settings.label),
        expected=expected,
        weight=np.nan_to_num(surprise(table["events"], expected)),
        exposure_to_show=exposure_to_show(table["reference"] / table["per"], confidence_of(settings)),
        number=np.arange(1, len(table) + 1),
    )
    per, recent = table["per"].to_numpy()[:, None], (rows, slice(-HISTORY, None))
    rates = (figures.rate.observed, figures.rate.lower, figures.rate.upper, figures.references.rate)
    matrices = [series.events[recent], series.exposure[recent], *(each[recent] * per for each in rates)]
    first = series.periods[-HISTORY:][0]
    histories = [
        RecentPeriods(first, *own)
        for own in zip(*matrices, figures.w[recent], series.doubtful[recent], strict=True)
    ]
    columns = {field.name: table[field.name].tolist() for field in fields(View)[:-2]}
    columns |= {name: list(map(State, columns[name])) for name in ("state", "state_before")}
    columns["tendency"] = [each and Tendency(each) for each in columns["tendency"]]
    views = [View(*values) for values in zip(*columns.values(), histories, strict=True)]
    samples: dict[int, list[Event]] = {}
    months = months_of(series.periods[-1], series.periods[-1])
    for fleet, watches in table[table["state"] == State.WATCH].groupby("fleet"):
        events = snapshot.event_rows(months, SeriesKey(fleet=str(fleet)), set(watches["kind"]))
        samples |= _samples(figures, watches, events)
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
    samples: dict[int, list[Event]] = {}
    events = by_kind(events)
    for (by, kind), own in watches.groupby(["by", "kind"]):
        rows = events[events["kind"] == kind]
        rows = rows[figures.series.counted[str(by), str(kind)].covers(rows)]
        levels = str(by).split(",")
        rows = rows.merge(own[[*levels, "number"]], on=levels).groupby("number").tail(_EVENTS_OF_A_WATCH)
        for number, event in zip(rows["number"].tolist(), events_in(rows), strict=True):
            samples.setdefault(number, []).append(event)
    return samples
