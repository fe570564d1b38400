"""Known causes. An explained finding leaves the first screen until it grows or outlasts its date."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from pipeline.errors import InputError, Remedy
from pipeline.periods import Period
from pipeline.review.alerts.expectation import in_service, weights_of
from pipeline.review.alerts.findings import with_findings
from pipeline.review.alerts.in_service import Explained
from pipeline.review.alerts.timeline import find_alert, key_of
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.reviewed import reviewed_figures
from pipeline.review.repeats.apart import stored_apart
from pipeline.stats.comparison import first_outgrown
from pipeline.store import Connection
from pipeline.store.reviewing import explanations, reviews
from pipeline.store.reviewing.alerts import Alert, all_alerts
from pipeline.store.reviewing.explanations import Explanation, all_explanations, standing_explanations


def explain(
    snapshot: Snapshot, alert_id: int, text: str, until: Period | None, by: str, now: datetime
) -> list[Alert]:
    """Record the cause for the alert and those that show the same rise at the same time, and give them."""
    connection, named = snapshot.connection, find_alert(snapshot.connection, alert_id)
    if named.retracted:
        raise InputError(
            f"Later data undid alert {named.id}.", Remedy("List those that stand: {}", "alerts", "--all")
        )
    every = named.opened.every
    reviewed = max(reviews.current(connection, every))
    until = until and Period.of_month(until.last_month, every)
    if until and until < (named.cleared - 1 if named.cleared else reviewed):
        raise InputError(f"Alert {named.id} has outlasted {until} already. Give a later end, or none.")
    alerts = with_findings(snapshot, [each for each in all_alerts(connection, every) if not each.retracted])
    finding = next(each.finding for each in alerts if each.id == named.id)
    dangerous = {name for name, kind in snapshot.settings.kinds.items() if kind.dangerous}
    same = [
        each
        for each in alerts
        if each.id == named.id
        or (each.finding == finding and each.kind not in dangerous and (named.cleared or not each.cleared))
    ]
    for each in same:
        last = each.cleared - 1 if each.cleared else reviewed
        explanations.add(connection, Explanation(each.id, now, by, text, reviewed, last, until))
    return same


def explained_series(connection: Connection, alerts: Sequence[Alert]) -> list[Explained]:
    """For the rules: every explanation, oldest first."""
    by_id = {alert.id: alert for alert in alerts if not alert.retracted}
    pairs = ((by_id.get(each.alert_id or 0), each) for each in all_explanations(connection))
    return [Explained(key_of(alert), alert.began, each) for alert, each in pairs if alert]


def note_growth(snapshot: Snapshot, alerts: Sequence[Alert], last: Period) -> None:
    """Mark the explanations that the open alerts have outgrown by `last`."""
    standing = {alert.id: alert for alert in alerts if alert.open_in(last)}
    for made in standing_explanations(snapshot.connection):
        if not (alert := standing.get(made.alert_id or 0)):
            continue
        series = reviewed_figures(snapshot, last, last).series
        row, began, since = (
            series.row_of.get(key_of(alert)),
            max(alert.began, series.first),
            made.reviewed + 1,
        )
        if row is None or not began < since <= last:
            continue
        apart = stored_apart(snapshot, series.first, last)
        events = (in_service(series, apart, last) if alert.in_service else series.events)[row]
        weighted = series.exposure[row] * weights_of(snapshot, alert, series.first, last, apart)
        counts = np.where(series.sound[row], [events, weighted], 0.0)[:, began.number - series.first.number :]
        at = first_outgrown(counts[0], counts[1], since.number - began.number)
        explanations.set_grew(snapshot.connection, made, None if at is None else began + at)
