"""The series that a review follows: every kind in the groups that the settings ask for."""

import numpy as np

from pipeline.periods import Period
from pipeline.review.data.snapshot import KEY, LEVELS, Snapshot
from pipeline.review.rates.figures import Figures, figures_of
from pipeline.review.rates.matching import series_of
from pipeline.review.rates.references import earliest_needed
from pipeline.review.rates.series import joined
from pipeline.settings import Settings
from pipeline.stats.detection import WINDOW


def earliest_seen(period: Period, start_of_data: Period, settings: Settings) -> Period:
    """How far back the alert rules and the references look from `period`."""
    return min(max(start_of_data, period - (WINDOW - 1)), earliest_needed(period, start_of_data, settings))


def reviewed_figures(snapshot: Snapshot, first: Period, last: Period) -> Figures:
    """Figures up to `last`, from the earliest period that `first` sees, in the order of their keys."""
    span = snapshot.span(first.every)
    start = earliest_seen(first, span[0] if span else first, snapshot.settings)
    # The fleet is always reviewed, since the W matrix is made of it.
    groupings = {tuple(level for level in LEVELS if level in by) for by in snapshot.settings.review.by}
    groupings.add(("fleet",))
    snapshot.events(start, last, [level for level in ("ata", "tail") if any(level in by for by in groupings)])
    figures = figures_of(
        joined([series_of(snapshot, start, last, by) for by in sorted(groupings)]), snapshot.settings
    )

    keys = figures.series.keys
    wanted = np.ones(len(keys), dtype=bool)
    for level in LEVELS:  # events of no known chapter or tail make no series of their own
        wanted &= ((keys[level] != "") | ~keys["by"].str.contains(level)).to_numpy()
    wanted &= ((keys["operator"] == "") | (keys["operator"] != keys["fleet"])).to_numpy()
    wanted &= ~figures.series.detailed | (figures.series.events > 0).any(axis=1)
    return figures.take(np.asarray(keys[wanted].sort_values(KEY).index))
