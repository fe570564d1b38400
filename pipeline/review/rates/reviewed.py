"""The series that a review follows: every kind in the groups that the settings ask for."""

import numpy as np

from pipeline.periods import Period
from pipeline.review.data.coverage import GROUP
from pipeline.review.data.snapshot import KEY, SeriesKey, Snapshot
from pipeline.review.rates.figures import Figures, figures_of
from pipeline.review.rates.matching import grouping, series_of
from pipeline.review.rates.references import earliest_needed
from pipeline.review.rates.series import joined
from pipeline.settings import Settings
from pipeline.stats.detection import WINDOW


def earliest_seen(period: Period, start_of_data: Period, settings: Settings) -> Period:
    """How far back the alert rules and the references look from `period`."""
    return min(max(start_of_data, period - (WINDOW - 1)), earliest_needed(period, start_of_data, settings))


def view_for(snapshot: Snapshot, period: Period) -> Snapshot:
    """For the reports of a period that has just been reviewed: a view that spares the distant past."""
    span = snapshot.span(period.every)
    return snapshot.reaching(
        earliest_seen(period, span[0] if span else period, snapshot.settings).first_month
    )


def reviewed_figures(snapshot: Snapshot, first: Period, last: Period) -> Figures:
    """Figures up to `last`, from the earliest period that `first` sees, in the order of their keys."""
    span = snapshot.span(first.every)
    start = earliest_seen(first, span[0] if span else first, snapshot.settings)
    snapshot = snapshot.reaching(start.first_month)
    return snapshot.remembered(("reviewed", start, last), lambda: _figures(snapshot, start, last))


def implied_sections(settings: Settings) -> bool:
    """Where chapters are reviewed, the sections of failures are followed too, for alerts alone."""
    return ("fleet", "ata") in _groupings(settings) and ("fleet", "section") not in _groupings(settings)


def _groupings(settings: Settings) -> set[tuple[str, ...]]:
    """The fleet is always reviewed, since the W matrix is made of it."""
    return {("fleet",), *(tuple(grouping(by)) for by in settings.review.by)}


def _figures(snapshot: Snapshot, start: Period, last: Period) -> Figures:
    settings, groupings = snapshot.settings, _groupings(snapshot.settings)
    snapshot.events(start, last, sorted({level for by in groupings for level in by} - set(GROUP)))
    parts = [series_of(snapshot, start, last, by) for by in sorted(groupings)]
    if implied_sections(settings) and any((part.key_columns["ata"] != "").any() for part in parts):
        parts.append(series_of(snapshot, start, last, ["fleet", "section"], ["failure"]))
    parts = [joined(parts)]  # which frees them
    figures = figures_of(parts[0], settings)

    series = figures.series
    keys = list(map(SeriesKey._make, zip(*(series.key_columns[name] for name in KEY), strict=True)))
    wanted = [
        row
        for row in np.flatnonzero(~series.detailed | (series.events > 0).any(axis=1)).tolist()
        # Events of no known chapter, section or tail make no series of their own.
        if ",".join(keys[row].by) == series.key_columns["by"][row]
        and not (keys[row].operator and keys[row].operator == keys[row].fleet)
    ]
    return figures.take(np.array(sorted(wanted, key=keys.__getitem__), dtype=np.int64))
