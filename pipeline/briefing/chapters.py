"""Pilot and maintenance reports by ATA chapter, over 1, 3 and 12 periods."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pipeline.briefing.programme import WINDOWS
from pipeline.periods import Period
from pipeline.privacy import Code
from pipeline.review.data.grid import distinct, row_in, summed
from pipeline.review.data.snapshot import SeriesKey, Snapshot
from pipeline.review.data.subset import Subset, for_each
from pipeline.review.rates.figures import Figures
from pipeline.review.rates.matching import series_of
from pipeline.review.revisions.views import View
from pipeline.settings.reports import SOURCES

_KIND = "failure"


@dataclass(frozen=True)
class Reports:
    """The reports of one window. `events` also counts those from any other source, or from none."""

    pilot: float
    maintenance: float
    events: float
    rate: float
    checks: float = 0.0  # those of `events` that scheduled checks found


@dataclass(frozen=True)
class Chapter:
    ata: str  # empty for reports that name none
    windows: dict[int, Reports]
    level: float
    state: Code[str]  # empty if the chapter is not reviewed
    number: int | None  # of its view
    alerting: float = math.nan  # the fewest reports that would have raised an alert in this one period


@dataclass(frozen=True)
class SourceRate:
    """A fleet's pilot or maintenance reports in the period, and their rate over the last twelve."""

    source: Code[str]
    events: float
    exposure: float
    rate: float
    usual: float


@dataclass(frozen=True)
class Chapters:
    fleet: str
    basis: str
    per: float
    periods: dict[int, int]  # in each window, those with a sound rate
    by_source: bool
    rows: list[Chapter]
    sources: tuple[SourceRate, ...] = ()  # of all chapters together


def chapters_of(
    snapshot: Snapshot, figures: Figures, views: Mapping[SeriesKey, View], period: Period
) -> list[Chapters]:
    first, programme = max(figures.series.first, period - (max(WINDOWS) - 1)), snapshot.settings.programme
    if not snapshot.kinds_texts([_KIND]):
        return []
    events = snapshot.events(first, period, ["ata", "source"])
    events = events[events["kind"] == _KIND]
    events = events[figures.series.counted["fleet", _KIND].covers(events)]
    found, sources = [], _by_source(snapshot, first, period)
    for fleet, own in events.groupby("fleet"):
        whole = views.get(SeriesKey(fleet=str(fleet), kind=_KIND))
        if whole is None or (own["ata"] == "").all():
            continue
        past, length = whole.history, period.number - first.number + 1
        sound = (np.isfinite(past.observed) & ~past.doubtful)[-length:]
        exposure = np.where(sound, past.exposure[-length:], 0.0)
        chapters, source = distinct(own, ["ata"]), for_each(own["source"], programme.source_of)
        at = row_in(chapters, own), own["month"] // period.months - first.number
        parts = [*(source == name for name in SOURCES), True, own["check"]]
        counts = np.array(
            [summed(*at, own["events"] * part, (len(chapters), length)) * sound for part in parts]
        )
        rows = []
        for row, ata in enumerate(chapters["ata"]):
            windows = {}
            for window in WINDOWS:
                flown = exposure[-window:].sum() or math.nan
                pilot, maintenance, total, checks = counts[:, row, -window:].sum(axis=1) + 0 * flown
                windows[window] = Reports(pilot, maintenance, total, total / flown * whole.per, checks)
            view = views.get(SeriesKey(fleet=str(fleet), ata=ata, kind=_KIND)) if ata else None
            if view:
                alerting = float(np.floor(view.level * view.exposure / view.per + 1e-9)) + 1
                rows.append(Chapter(ata, windows, view.level, view.state, view.number, alerting))
            else:
                rows.append(Chapter(ata, windows, math.nan, "", None))
        periods = {window: int(sound[-window:].sum()) for window in WINDOWS}
        rows.sort(key=lambda chapter: not chapter.ata)
        apart = tuple(sources[str(fleet)])
        found.append(Chapters(str(fleet), whole.basis, whole.per, periods, bool(apart), rows, apart))
    return found


def _by_source(snapshot: Snapshot, first: Period, last: Period) -> defaultdict[str, list[SourceRate]]:
    found, per = defaultdict(list), snapshot.settings.per(_KIND)
    for source in SOURCES:
        series = series_of(snapshot, first, last, ["fleet"], [_KIND], subset=Subset(source))
        for key, row in series.row_of.items():
            if (sound := series.sound[row]).any():
                events, exposure = series.events[row], series.exposure[row]
                latest = events[-1] / exposure[-1] if sound[-1] else math.nan
                usual = events[sound].sum() / exposure[sound].sum()
                found[key.fleet].append(
                    SourceRate(source, events[-1], exposure[-1], latest * per, usual * per)
                )
    return found
