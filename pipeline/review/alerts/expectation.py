"""What an alert expects of each period, and which events it counts."""

import numpy as np

from pipeline.ata import chapter_of
from pipeline.periods import Period
from pipeline.review.alerts.in_service import rest_of_the_log
from pipeline.review.alerts.timeline import key_of
from pipeline.review.data.snapshot import SeriesKey, Snapshot
from pipeline.review.rates.matching import series_of
from pipeline.review.rates.series import Series
from pipeline.review.repeats.apart import Apart, ApartRows, stored_apart
from pipeline.stats.arrays import Floats
from pipeline.stats.detection.adjustment import log_factors
from pipeline.store.reviewing.alerts import Alert


def in_service(series: Series, apart: ApartRows, period: Period) -> Floats:
    """The events without findings of checks, and without the chronic aircraft known by `period`."""
    return series.events - series.check_events - Apart.of(series, apart).as_of(period, series.events.shape)


def weights_of(
    snapshot: Snapshot, alert: Alert, first: Period, last: Period, apart: ApartRows | None = None
) -> Floats:
    """For each period, the factor on baseline × exposure: the season, and how full the log is."""
    numbers, grounds = np.arange(first.number, last.number + 1), alert.grounds
    weights = np.ones(len(numbers))
    if grounds and grounds.season:
        weights *= np.array(grounds.season)[numbers % len(grounds.season)]
    if grounds and grounds.log_rate:
        known = stored_apart(snapshot, first, last) if apart is None else apart

        def counts(ata: str) -> tuple[Floats, Floats]:
            key = key_of(alert)._replace(ata=ata)
            series = series_of(snapshot, first, last, key.by, [key.kind], alert.basis, SeriesKey(key.fleet))
            if (row := series.row_of.get(key)) is None:
                return np.zeros(len(numbers)), np.zeros(len(numbers))
            return np.where(series.sound, in_service(series, known, last), np.nan)[row], series.exposure[row]

        whole, exposure = counts("")
        weights *= log_factors(
            rest_of_the_log(whole, counts(chapter_of(alert.ata))[0], exposure), grounds.log_rate
        )
    return weights
