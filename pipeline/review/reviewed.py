"""The series that a review follows: every kind in the groups that the settings ask for."""

import numpy as np

from pipeline.periods import Period
from pipeline.review.figures import Figures, figures_of
from pipeline.review.ledger import LEVELS, Ledger
from pipeline.review.references import earliest_needed
from pipeline.review.series import joined, series_of
from pipeline.stats.detection import WINDOW


def reviewed_figures(ledger: Ledger, first: Period, last: Period) -> Figures:
    """Figures up to `last`, from as far before `first` as the alert rules and the references look."""
    span = ledger.span(first.every)
    began = min(first, span[0]) if span else first
    start = min(max(began, first - (WINDOW - 1)), earliest_needed(first, began, ledger.settings))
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
    detailed = ((keys["ata"] != "") | (keys["tail"] != "")).to_numpy()
    return figures.take(wanted & (~detailed | (figures.series.events > 0).any(axis=1)))
