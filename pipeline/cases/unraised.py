"""A case without an alert. Its series is stored as an alert that no rule raised, and that no list shows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeline.cases.aims.aim import Aim, aim_of
from pipeline.cases.aims.counts import counts_by_aircraft, learnt_weights
from pipeline.cases.alert_series import series_of_alerts, whole_of
from pipeline.cases.effects import own_reference
from pipeline.errors import InputError, Remedy
from pipeline.periods import Period
from pipeline.review.data.snapshot import SeriesKey, Snapshot
from pipeline.review.rates.matching import series_of
from pipeline.store.reviewing.alerts import Alert, Grounds

REASON = "opened_by_hand"


def unraised_alert(
    snapshot: Snapshot, fleet: str, start: Period, kind: str, ata: str, tails: Sequence[str], part: str
) -> Alert:
    """From what a user typed. The baseline is the rate before `start`, or with no such data that since."""
    every = snapshot.settings.review.every
    began, span = Period.of_month(start.first_month, every), snapshot.span(every)
    if span is None:
        raise InputError(
            "The database holds no usage or events yet.", Remedy("Load some: {}", "ingest", "FILE")
        )
    if began > span[1] + 1:
        raise InputError(f"The data end with {span[1]}. Let the case begin no later than {span[1] + 1}.")
    fleet, kind = snapshot.names.find("fleet", fleet), snapshot.kind(kind)
    total = series_of(snapshot, span[1], span[1], ["fleet"], [kind], only=SeriesKey(fleet))
    basis = next(iter(total.key_columns["basis"]), "hours")
    alert = Alert(fleet, "", "", "", kind, basis, began, began, REASON, 0.0, raised=False)
    aim = aim_of(snapshot, alert, ata, part, tails)
    alert = replace(alert, ata=aim.ata, part=aim.part, tail=next(iter(aim.tails), ""))
    whole = series_of_alerts(snapshot, [whole_of(alert)], span[1]).get(alert.id)
    if whole is None:
        return alert
    counts, first = counts_by_aircraft(snapshot, alert, Aim(), whole), whole.series.first
    seasons, fullness = learnt_weights(snapshot, alert, first, span[1])
    per_year, dangerous = 12 // first.months, getattr(snapshot.settings.kinds.get(kind), "dangerous", False)
    season = np.roll(seasons[:per_year], first.number).round(6).tolist() if np.ptp(seasons) else []
    baseline = own_reference(replace(counts, weights=counts.weights / fullness), began, span[1])
    return replace(
        alert, baseline=baseline, grounds=Grounds("", not dangerous, 0, 0, 0, 0, 0, None, None, tuple(season))
    )
