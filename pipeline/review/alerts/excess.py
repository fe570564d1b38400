"""The events behind an alert, and which aircraft, operators, systems and parts carry its excess."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd

from pipeline.ata import chapter_of, is_section
from pipeline.columns import Columns
from pipeline.periods import Period
from pipeline.privacy import Code, Member
from pipeline.review.alerts.expectation import weights_of
from pipeline.review.alerts.timeline import key_of
from pipeline.review.data.snapshot import SeriesKey, Snapshot, belongs, months_of, within
from pipeline.review.rates.series import Series
from pipeline.review.repeats.apart import ApartRows, stored_apart
from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.comparison import has_grown, stands_out
from pipeline.store.records import evidence
from pipeline.store.reviewing.alerts import Alert

_ALL = slice(None)
_PERIODS_BEFORE = 12
_ONE_FAULT = {"failure", "delay", "cancellation", "diversion"}
_OWN_LEVEL_AFTER_EVENTS = 5

# Single events or monthly totals. A case adds the `branch` or `season` by which it divides them.
_OF_EVENTS = ("id", "day", "tail", *evidence.EVENT_COLUMNS, "feed", "file", "sheet", "row", "check")
_OF_USAGE = ("feed", "tail", "total", "hours", "cycles", "rows", "spread", "named", "day")
_PLACE = ("month", "grain", "fleet", "operator")
RiseEvents = Annotated[
    pd.DataFrame, Columns(*_PLACE, "kinds", "count", optional=[*_OF_EVENTS, "branch", "season"])
]
# `weighted` is the amount times the season and the fullness of the log, as the expected events are.
RiseUsage = Annotated[pd.DataFrame, Columns(*_PLACE, "amount", "weighted", optional=_OF_USAGE)]


@dataclass(frozen=True)
class Share:
    """One member of a `dimension`, such as a tail. `expected` is NaN where there is no history to go by."""

    dimension: Code[str]
    name: Member[str]
    observed: float
    expected: float
    stands_out: bool

    @property
    def excess(self) -> float:
        return self.observed if math.isnan(self.expected) else self.observed - self.expected


@dataclass(frozen=True)
class Rise:
    """An alert from `first` to `last`. The rows are those that it counts, in periods that are sound."""

    alert: Alert
    first: Period
    last: Period
    observed: float
    exposure: float
    expected: float
    during: RiseEvents
    before: RiseEvents  # the same for up to twelve periods before `first`
    usage: RiseUsage  # over both stretches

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
        """The part of the excess whose events belong to another series too.

        A delay is often logged apart from the failure behind it, so the same chapter is enough across kinds.
        """
        by_chapter = (
            bool(other.ata) and other.kind != self.alert.kind and {other.kind, self.alert.kind} <= _ONE_FAULT
        )
        group = (
            other._replace(ata=chapter_of(other.ata)) if by_chapter or "section" not in self.during else other
        )

        def shared(rows: pd.DataFrame) -> float:
            by_kinds = _sums(rows, "kinds", "count", belongs(rows, group))
            return sum(
                events for kinds, events in by_kinds.items() if by_chapter or other.kind in kinds.split(";")
            )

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
        kinds, apart = {alert.kind for alert in own}, stored_apart(snapshot, start, last)
        events = snapshot.event_rows(months_of(start, last), fleet, kinds, ("id", *evidence.EVENT_COLUMNS))
        in_checks, chronic = snapshot.found_in_checks(events), events["id"].isin(apart["id"]).to_numpy()
        of_kind = {kind: events["kinds"].isin(snapshot.kinds_texts([kind])).to_numpy() for kind in kinds}
        for alert in own:
            left_out = (in_checks | (chronic & alert.raised)) & alert.in_service
            of_part = not alert.part or np.asarray(events["part"] == alert.part)
            counted = events[of_kind[alert.kind] & ~left_out & of_part]
            usage = _usage(snapshot, alert, start, last)
            rises.append(_rise(snapshot, followed[alert], alert, counted, usage, last, apart))
    return rises


def rises_in_totals(
    snapshot: Snapshot, alerts: Sequence[Alert], series: Series, last: Period, apart: ApartRows
) -> list[Rise]:
    """As `rises_of`, from monthly totals in place of single events: enough to group them, and far quicker."""
    first, end, rises = series.first, series.periods[-1], []
    known = apart[apart["known"] <= last.number].drop_duplicates("id") if len(apart) else apart
    by_tail = ["tail"] * any(alert.tail for alert in alerts)
    for alert in (alert for alert in alerts if key_of(alert) in series.row_of):
        fleet = SeriesKey(fleet=alert.fleet)
        by = ["section" if alert.kind == "failure" or is_section(alert.ata) else "ata", *by_tail]
        events = snapshot.remembered(
            (fleet, alert.kind, first, end, *by), partial(_totals, snapshot, alert, first, end, by)
        )
        if alert.in_service:
            events = events[~events["check"]]
            if len(known):
                own = within(known[known["kinds"].isin(snapshot.kinds_texts([alert.kind]))], fleet)
                events = pd.concat([events, own.assign(count=-own["count"], check=False)[list(events)]])
        rises.append(_rise(snapshot, series, alert, events, _usage(snapshot, alert, first, end), last, apart))
    return rises


def _totals(snapshot: Snapshot, alert: Alert, first: Period, last: Period, by: list[str]) -> pd.DataFrame:
    rows = within(snapshot.events(first, last, by, [alert.kind]), SeriesKey(fleet=alert.fleet))
    rows = rows[rows["kind"] == alert.kind].rename(columns={"events": "count"})
    return rows.drop(columns=["kind", "source"])


def _usage(snapshot: Snapshot, alert: Alert, first: Period, last: Period) -> pd.DataFrame:
    def work_out() -> pd.DataFrame:
        exposure = snapshot.exposure(first, last, alert.basis)
        return within(exposure.of_tails if alert.tail else exposure.of_groups, SeriesKey(fleet=alert.fleet))

    return snapshot.remembered(("flown", alert.fleet, alert.basis, bool(alert.tail), first, last), work_out)


def _rise(
    snapshot: Snapshot,
    series: Series,
    alert: Alert,
    events: pd.DataFrame,
    usage: pd.DataFrame,
    last: Period,
    apart: ApartRows,
) -> Rise:
    key, first = key_of(alert), max(alert.began, series.first)
    start = max(series.first, first - _PERIODS_BEFORE)
    counted, sound = series.counted[",".join(key.by), key.kind], series.sound[series.row_of[key]]

    def kept(table: pd.DataFrame) -> pd.DataFrame:
        month = table["month"].to_numpy()
        rows = np.flatnonzero(belongs(table, key) & (month >= start.first_month) & (month <= last.last_month))
        table = table.iloc[rows[sound[month[rows] // last.months - series.first.number]]]
        covered = counted.covers(table)
        return table if covered.all() else pd.DataFrame(table[covered])

    events, usage = kept(events), kept(usage)
    period, amount = usage["month"].to_numpy() // last.months, usage["amount"].to_numpy()
    weighted = amount * weights_of(snapshot, alert, start, last, apart)[period - start.number]
    flown, expected = (
        float(each[period >= first.number].sum()) for each in (amount, weighted * alert.baseline)
    )
    is_now = events["month"].to_numpy() >= first.first_month
    observed = float(events["count"].to_numpy()[is_now].sum())
    return Rise(
        alert,
        first,
        last,
        observed,
        flown,
        expected,
        events[is_now],
        events[~is_now],
        usage.assign(weighted=weighted),
    )


def _sums(rows: pd.DataFrame, by: str, column: str, among: Bools | slice = _ALL) -> dict[str, float]:
    """As `groupby` would, in a tenth of its time: a review may ask this thousands of times."""
    codes, names = pd.factorize(np.asarray(rows[by])[among])
    return dict(zip(names, np.bincount(codes, rows[column].to_numpy()[among]).tolist(), strict=True))
