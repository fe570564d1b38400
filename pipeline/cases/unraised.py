"""A case without an alert. Its series is stored as an alert that no rule raised, and that no list shows.

One without a kind counts no events. It counts the removals of its part, and without a part it has no series.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeline.cases.aims.aim import Aim, aim_of
from pipeline.cases.aims.counts import counts_by_aircraft, learnt_weights
from pipeline.cases.aims.removals import basis_of_part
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
    """From what a user typed."""
    every = snapshot.settings.review.every
    began, span = Period.of_month(start.first_month, every), snapshot.span(every)
    if span is None:
        raise InputError(
            "The database holds no usage or events yet.", Remedy("Load some: {}", "ingest", "FILE")
        )
    if began > span[1] + 1:
        raise InputError(f"The data end with {span[1]}. Let the case begin no later than {span[1] + 1}.")
    fleet, kind = snapshot.names.find("fleet", fleet), snapshot.kind(kind)
    alert = Alert(fleet, "", "", "", kind, "hours", began, began, REASON, 0.0, raised=False)
    aim = aim_of(snapshot, alert, ata, part, tails)
    return with_baseline(snapshot, replace(alert, ata=aim.ata, part=aim.part, tail=next(iter(aim.tails), "")))


def with_baseline(snapshot: Snapshot, alert: Alert) -> Alert:
    """That is the rate before it began, or with no such data the rate since. Its basis is found too."""
    span, began, kind = snapshot.span(alert.began.every), alert.began, alert.kind
    if span is None or not (kind in snapshot.coverage.kinds or (alert.part and not kind)):
        return alert
    if kind:
        total = series_of(snapshot, span[1], span[1], ["fleet"], [kind], only=SeriesKey(alert.fleet))
        alert = replace(alert, basis=next(iter(total.key_columns["basis"]), "hours"))
    else:
        alert = replace(alert, basis=basis_of_part(snapshot, alert, span[1]))
    whole = series_of_alerts(snapshot, [whole_of(alert)], span[1]).get(alert.id)
    if whole is None:
        return alert
    counts, first = counts_by_aircraft(snapshot, alert, Aim(), whole), whole.series.first
    if not kind:
        return replace(alert, baseline=own_reference(counts, began, span[1]))
    seasons, fullness = learnt_weights(snapshot, alert, first, span[1])
    per_year, dangerous = 12 // first.months, getattr(snapshot.settings.kinds.get(kind), "dangerous", False)
    season = np.roll(seasons[:per_year], first.number).round(6).tolist() if np.ptp(seasons) else []
    baseline = own_reference(replace(counts, weights=counts.weights / fullness), began, span[1])
    return replace(
        alert, baseline=baseline, grounds=Grounds("", not dangerous, 0, 0, 0, 0, 0, None, None, tuple(season))
    )
