"""Alerts as they open and clear, kept in step with the latest revision of each review."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.errors import InputError, Remedy
from pipeline.periods import Period
from pipeline.review.alerts.evaluate import Accepted, Judged, keys_of
from pipeline.review.alerts.state import State
from pipeline.review.data.snapshot import SeriesKey
from pipeline.stats.detection import Reason
from pipeline.store import Connection
from pipeline.store.reviewing import reviews
from pipeline.store.reviewing.alerts import Alert, all_alerts, save


def key_of(alert: Alert) -> SeriesKey:
    return SeriesKey(alert.fleet, alert.operator, alert.ata, alert.tail, alert.kind)


def find_alert(connection: Connection, alert_id: int) -> Alert:
    for alert in all_alerts(connection):
        if alert.id == alert_id:
            return alert
    raise InputError(f"There is no alert {alert_id}.", Remedy("List them with: {}", "alerts", "--all"))


def accept_level(connection: Connection, alert: Alert) -> Period:
    """Take an open alert's rate as the baseline from the next period to be reviewed, which is returned."""
    period = max(reviews.current(connection, alert.opened.every)) + 1
    save(connection, replace(alert, accepted=period))
    return period


def accepted_levels(alerts: Iterable[Alert]) -> Accepted:
    accepted = defaultdict(set)
    for alert in alerts:
        if alert.accepted and not alert.retracted:
            accepted[alert.accepted].add(key_of(alert))
    return accepted


@dataclass
class Timeline:
    """Follows judged periods in order, and collects the alerts that they make."""

    open: dict[SeriesKey, Alert] = field(default_factory=dict)
    ended: list[Alert] = field(default_factory=list)

    @property
    def alerts(self) -> list[Alert]:
        return sorted([*self.ended, *self.open.values()], key=lambda alert: (alert.opened, key_of(alert)))

    def follow(self, judged: Judged) -> None:
        table, period = judged.verdicts, judged.period
        keys = keys_of(table)
        raised = {keys[row]: row for row in np.flatnonzero(table["state"] == State.ALERT)}
        reasons = dict(zip(keys, table["reason"].tolist(), strict=True))
        for key in self.open.keys() - raised.keys():
            reason = reasons.get(key, Reason.DATA_ENDED)
            self.ended.append(replace(self.open.pop(key), cleared=period, cleared_reason=reason))
        for key in raised.keys() - self.open.keys():
            row = {name: values[raised[key]] for name, values in table.items()}
            began = period - max(int(row["span"]) - 1, 0)
            baseline = float(np.nan_to_num(row["baseline"] / row["per"]))
            self.open[key] = Alert(
                *key, row["basis"], began, period, row["reason"], baseline, grounds=judged.grounds.get(key)
            )


def timeline_before(stored: Iterable[Alert], period: Period) -> Timeline:
    """The alerts that were open going into `period`."""
    still_open = (alert for alert in stored if alert.open_in(period - 1))
    return Timeline(
        {key_of(alert): replace(alert, cleared=None, cleared_reason=None) for alert in still_open}
    )


def store_timeline(connection: Connection, timeline: Timeline, stored: list[Alert], first: Period) -> None:
    """An alert that late data only shifts keeps its number, and so its case. One they undo is retracted."""
    redone = {alert.id: alert for alert in stored if alert.opened >= first}
    by_key = defaultdict(list)
    for alert in redone.values():
        by_key[key_of(alert)].append(alert)
    unchanged = set(stored)
    for alert in timeline.alerts:
        same = (old for old in by_key[key_of(alert)] if old.id in redone and _overlap(old, alert))
        if not alert.id and (old := next(same, None)):
            alert = replace(alert, id=redone.pop(old.id).id, accepted=old.accepted)
        if alert not in unchanged:
            save(connection, alert)
    for alert in redone.values():
        if not alert.retracted:
            save(connection, replace(alert, retracted=True))


def _overlap(one: Alert, other: Alert) -> bool:
    return all(not a.cleared or b.opened < a.cleared for a, b in ((one, other), (other, one)))
