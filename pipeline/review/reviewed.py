"""The series that a review follows: every kind in the groups that the settings ask for."""

import numpy as np

from pipeline.periods import Period
from pipeline.review.figures import Figures, figures_of
from pipeline.review.ledger import KEY, LEVELS, Ledger
from pipeline.review.matching import series_of
from pipeline.review.references import earliest_needed
from pipeline.review.series import joined
from pipeline.settings import Settings
from pipeline.stats.detection import WINDOW


def earliest_seen(period: Period, start_of_data: Period, settings: Settings) -> Period:
    """How far back the alert rules and the references look from `period`."""
    return min(max(start_of_data, period - (WINDOW - 1)), earliest_needed(period, start_of_data, settings))


def reviewed_figures(ledger: Ledger, first: Period, last: Period) -> Figures:
    """Figures up to `last`, from the earliest period that `first` sees, in the order of their keys."""
    span = ledger.span(first.every)
    start = earliest_seen(first, span[0] if span else first, ledger.settings)
    # The fleet is always reviewed, since the W matrix is made of it.
    groupings = {tuple(level for level in LEVELS if level in by) for by in ledger.settings.review.by}
    groupings.add(("fleet",))
    ledger.events(start, last, [level for level in ("ata", "tail") if any(level in by for by in groupings)])
    figures = figures_of(
        joined([series_of(ledger, start, last, by) for by in sorted(groupings)]), ledger.settings
    )

    keys = figures.series.keys
    wanted = np.ones(len(keys), dtype=bool)
    for level in LEVELS:  # events of no known chapter or tail make no series of their own
        wanted &= ((keys[level] != "") | ~keys["by"].str.contains(level)).to_numpy()
    wanted &= ((keys["operator"] == "") | (keys["operator"] != keys["fleet"])).to_numpy()
    wanted &= ~figures.series.detailed | (figures.series.events > 0).any(axis=1)
    return figures.take(np.asarray(keys[wanted].sort_values(KEY).index))
