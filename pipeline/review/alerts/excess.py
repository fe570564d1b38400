"""The events behind an alert, and which aircraft, operators, systems and parts carry its excess."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.periods import Period
from pipeline.review.alerts.timeline import key_of
from pipeline.review.data.snapshot import SeriesKey, Snapshot, belongs, months_of, within
from pipeline.review.rates.series import Series
from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.comparison import has_grown, stands_out
from pipeline.store.alerts import Alert

_ALL = slice(None)
_PERIODS_BEFORE = 12
_OWN_LEVEL_AFTER_EVENTS = 5


@dataclass(frozen=True)
class Share:
    """One member of a `dimension`, such as a tail. `expected` is NaN where there is no history to go by."""

    dimension: str
    name: str
    observed: float
    expected: float
    stands_out: bool

    @property
    def excess(self) -> float:
        return self.observed if math.isnan(self.expected) else self.observed - self.expected


@dataclass(frozen=True)
class Rise:
    """An alert from `first` to `last`. The rows are those that its rates count, in periods that are sound."""

    alert: Alert
    first: Period
    last: Period
    observed: float
    exposure: float
    expected: float
    during: pd.DataFrame  # events, as Snapshot.event_rows gives them
    before: pd.DataFrame  # the same for up to twelve periods before `first`
    usage: pd.DataFrame  # `amount` by month, operator and tail, over both stretches

    def shares(self, dimension: str) -> list[Share]:
        """The excess by any column of the events, largest first. Events that lack it make up the name ''."""
        now, then = (_sums(rows, dimension, "count") for rows in (self.during, self.before))
        flown: dict[str, float] = {}
        if dimension in ("operator", "tail"):
            is_now = self.usage["month"].to_numpy() >= self.first.first_month
            flown, flown_before = (_sums(self.usage, dimension, "amount", part) for part in (is_now, ~is_now))
            flown.pop("", None)
        by_usage = any(flown.values())
        names = sorted({*now, *(flown if by_usage else then)})

        def of(sums: dict[str, float]) -> Floats:
            return np.array([sums.get(name, 0.0) for name in names])

        if by_usage:
            # One who has always run high carries no excess by that, so each starts from its own level.
            common = max(sum(then.values()), 1) / (sum(flown_before.values()) or 1)
            level = (of(then) + _OWN_LEVEL_AFTER_EVENTS) / (
                of(flown_before) + _OWN_LEVEL_AFTER_EVENTS / common
            )
            share = np.where(of(flown) > 0, of(flown) * level / (of(flown) @ level), np.nan)
            marked = stands_out(of(now), self.observed, share)
            expected = self.expected * share * min(1.0, of(flown).sum() / self.exposure)
        else:
            marked = has_grown(of(now), of(then))
            expected = self.expected * of(then) / (of(then).sum() or np.nan)
        members = zip(names, of(now).tolist(), expected.tolist(), marked.tolist(), strict=True)
        return sorted((Share(dimension, *member) for member in members), key=lambda share: -share.excess)

    def excess_within(self, other: SeriesKey) -> float:
        """The part of the excess whose events belong to another series too."""

        def shared(rows: pd.DataFrame) -> float:
            by_kinds = _sums(rows, "kinds", "count", belongs(rows, other))
            return sum(events for kinds, events in by_kinds.items() if other.kind in kinds.split(";"))

        now, all_then = shared(self.during), float(self.before["count"].to_numpy().sum())
        share = shared(self.before) / all_then if all_then else now / max(self.observed, 1)
        return now - self.expected * share


def rises_of(snapshot: Snapshot, followed: Mapping[Alert, Series], last: Period) -> list[Rise]:
    """Each alert comes with series that include its own, and that reach `last` or beyond."""
    by_fleet = defaultdict(list)
    for alert, series in followed.items():
        if key_of(alert) in series.row_of:
            by_fleet[SeriesKey(fleet=alert.fleet)].append(alert)
    rises = []
    for fleet, own in by_fleet.items():
        start = min(max(followed[alert].first, alert.began - _PERIODS_BEFORE) for alert in own)
        events = snapshot.event_rows(months_of(start, last), fleet, {alert.kind for alert in own})
        of_kind = {
            kind: events[events["kinds"].isin(snapshot.kinds_texts([kind]))] for kind in {a.kind for a in own}
        }
        exposures = {basis: snapshot.exposure(start, last, basis) for basis in {alert.basis for alert in own}}
        usage = {basis: within(exposure.of_groups, fleet) for basis, exposure in exposures.items()}
        for alert in own:
            flown = exposures[alert.basis].of_tails if alert.tail else usage[alert.basis]
            rises.append(_rise(followed[alert], alert, of_kind[alert.kind], flown, last))
    return rises


def _rise(series: Series, alert: Alert, events: pd.DataFrame, usage: pd.DataFrame, last: Period) -> Rise:
    key, first = key_of(alert), max(alert.began, series.first)
    start = max(series.first, first - _PERIODS_BEFORE)
    counted, sound = series.counted[",".join(key.by), key.kind], series.sound[series.row_of[key]]

    def kept(table: pd.DataFrame) -> pd.DataFrame:
        month = table["month"].to_numpy()
        wanted = (
            belongs(table, key)
            & (month >= start.first_month)
            & sound[month // last.months - series.first.number]
        )
        table = table.iloc[np.flatnonzero(wanted)]
        covered = counted.covers(table)
        return table if covered.all() else table[covered]

    events, usage = kept(events), kept(usage)
    is_now = events["month"].to_numpy() >= first.first_month
    flown = float(usage["amount"].to_numpy()[usage["month"].to_numpy() >= first.first_month].sum())
    observed = float(events["count"].to_numpy()[is_now].sum())
    return Rise(
        alert, first, last, observed, flown, alert.baseline * flown, events[is_now], events[~is_now], usage
    )


def _sums(rows: pd.DataFrame, by: str, column: str, among: Bools | slice = _ALL) -> dict[str, float]:
    """As `groupby` would, in a tenth of its time: a review may ask this thousands of times."""
    codes, names = pd.factorize(np.asarray(rows[by])[among])
    return dict(zip(names, np.bincount(codes, rows[column].to_numpy()[among]).tolist(), strict=True))
