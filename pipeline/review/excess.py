"""The events behind an alert, and which aircraft, operators, systems and parts carry its excess."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.periods import Period
from pipeline.review.alerts import key_of
from pipeline.review.figures import Figures
from pipeline.review.grid import row_in
from pipeline.review.ledger import KEY, Ledger, SeriesKey, months_of, within
from pipeline.review.series import Series
from pipeline.stats.comparison import has_grown, stands_out
from pipeline.store.alerts import Alert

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
        return self.observed - float(np.nan_to_num(self.expected))


@dataclass(frozen=True)
class Rise:
    """An alert from `first` to `last`. The rows are those that its rates count, in periods that are sound."""

    alert: Alert
    first: Period
    last: Period
    observed: float
    exposure: float
    expected: float
    during: pd.DataFrame  # events, as Ledger.event_rows gives them
    before: pd.DataFrame  # the same for up to twelve periods before `first`
    usage: pd.DataFrame  # `amount` by month, operator and tail, over both stretches

    def shares(self, dimension: str) -> list[Share]:
        """The excess by any column of the events, largest first. Events that lack it make up the name ''."""
        now, then = (rows.groupby(dimension)["count"].sum() for rows in (self.during, self.before))
        flown = self.usage.iloc[:0]
        if dimension in ("operator", "tail"):
            flown = self.usage[self.usage[dimension] != ""]
        is_now = flown["month"] >= self.first.first_month
        if is_now.any():
            t_now, t_then = (flown[part].groupby(dimension)["amount"].sum() for part in (is_now, ~is_now))
            names = now.index.union(t_now.index)
            m, m_then, t, t_before = (
                each.reindex(names, fill_value=0) for each in (now, then, t_now, t_then)
            )
            # One who has always run high carries no excess by that, so each starts from its own level.
            common = max(float(then.sum()), 1) / (t_then.sum() or 1)
            level = (m_then + _OWN_LEVEL_AFTER_EVENTS) / (t_before + _OWN_LEVEL_AFTER_EVENTS / common)
            share = (t * level / (t * level).sum()).where(t > 0)
            marked = stands_out(m, m.sum(), share)
            expected = self.expected * share * min(1.0, t.sum() / self.exposure)
        else:
            names = now.index.union(then.index)
            m, m_then = (each.reindex(names, fill_value=0) for each in (now, then))
            marked = has_grown(m, m_then)
            expected = self.expected * m_then / (m_then.sum() or np.nan)
        members = zip(names.tolist(), m.tolist(), expected.tolist(), marked.tolist(), strict=True)
        return sorted((Share(dimension, *member) for member in members), key=lambda share: -share.excess)

    def excess_within(self, other: SeriesKey) -> float:
        """The part of the excess whose events belong to another series too."""

        def shared(rows: pd.DataFrame) -> float:
            kinds = [text for text in rows["kinds"].unique() if other.kind in text.split(";")]
            return float(within(rows[rows["kinds"].isin(kinds)], other)["count"].sum())

        now, then = shared(self.during), shared(self.before)
        all_then = float(self.before["count"].sum())
        return now - self.expected * (then / all_then if all_then else now / max(self.observed, 1))


def rises_of(ledger: Ledger, figures: Figures, alerts: Iterable[Alert], last: Period) -> list[Rise]:
    """`figures` are the reviewed ones, up to `last`."""
    series = figures.series
    by_fleet = defaultdict(list)
    for alert in alerts:
        by_fleet[SeriesKey(fleet=alert.fleet, kind=alert.kind)].append(alert)
    rises = []
    for whole, own in by_fleet.items():
        start = max(series.first, min(alert.began for alert in own) - _PERIODS_BEFORE)
        rows = ledger.event_rows(months_of(start, last), whole)
        for alert, row in zip(own, row_in(series.keys[KEY], pd.DataFrame(map(key_of, own))), strict=True):
            if row >= 0:
                rises.append(_rise(ledger, series, int(row), alert, rows, last))
    return rises


def _rise(ledger: Ledger, series: Series, row: int, alert: Alert, rows: pd.DataFrame, last: Period) -> Rise:
    key, first = key_of(alert), max(alert.began, series.first)
    start = max(series.first, first - _PERIODS_BEFORE)
    counted, sound = series.counted[",".join(key.by), key.kind], series.take(np.array([row])).sound[0]

    def kept(table: pd.DataFrame) -> pd.DataFrame:
        table = within(table[table["month"] >= start.first_month], key)
        column = table["month"].to_numpy() // last.months - series.first.number
        return table.iloc[np.flatnonzero(counted.covers(table) & sound[column])]

    exposure = ledger.exposure(start, last, alert.basis)
    events, usage = kept(rows), kept(exposure.of_tails if key.tail else exposure.of_groups)
    is_now = events["month"] >= first.first_month
    flown = float(usage.loc[usage["month"] >= first.first_month, "amount"].sum())
    observed = float(events.loc[is_now, "count"].sum())
    return Rise(
        alert, first, last, observed, flown, alert.baseline * flown, events[is_now], events[~is_now], usage
    )
