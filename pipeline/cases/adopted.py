"""A level taken as the baseline is not a recovery, so it gets a case that only a person can close."""

from collections import defaultdict
from datetime import datetime

from pipeline.cases.alert_series import rises_up_to, series_of_alerts
from pipeline.cases.case import Case, all_cases
from pipeline.cases.states import CaseState
from pipeline.periods import Period
from pipeline.review.alerts.grouping import group_rises
from pipeline.review.alerts.timeline import key_of
from pipeline.review.data.snapshot import Snapshot
from pipeline.stats.detection import Reason
from pipeline.store.reviewing import reviews
from pipeline.store.reviewing.alerts import Alert, all_alerts
from pipeline.store.reviewing.cases import Edit, Entry, add_case, add_entry

AUTHOR = "fleetrel"
_HISTORY_AFTER = 12  # periods; loading years of data should not ask for decisions on the distant past


def open_for_adopted(snapshot: Snapshot, reviewed: Period, now: datetime) -> None:
    """Enter each lately adopted level in the case of its finding, which is opened, or reopened, for it.

    The snapshot must be on a transaction that writes to the topic `reviews`.
    """
    connection = snapshot.connection
    alerts = sorted((a for a in all_alerts(connection, reviewed.every) if not a.retracted), key=key_of)
    entered = {alert.id for case in all_cases(connection) for alert in case.adopted}
    latest = max(reviews.current(connection, reviewed.every))
    waiting = defaultdict(list)
    for alert in (a for a in alerts if a.cleared_reason == Reason.NEW_LEVEL and a.id not in entered):
        if alert.cleared and alert.cleared > latest - _HISTORY_AFTER:
            waiting[alert.cleared, alert.fleet].append(alert)
    near = {at: _near(adopted, alerts, at[0]) for at, adopted in waiting.items()}
    by_alert = series_of_alerts(
        snapshot, [a for group in near.values() if len(group) > 1 for a in group], latest
    )
    for (period, fleet), adopted in sorted(waiting.items()):
        cases = all_cases(connection)
        rises = rises_up_to(snapshot, near[period, fleet], period, by_alert)
        findings = [[rise.alert for rise in finding] for finding in group_rises(rises)]
        findings += [[alert] for alert in adopted if not any(alert in finding for finding in findings)]
        for finding in findings:
            case_id = _case_of(finding, cases)
            for alert in (alert for alert in finding if alert in adopted):
                opening = Entry(now, AUTHOR, Edit.OPENED, {"title": "", "period": str(period)})
                case_id = case_id or add_case(connection, alert.id, opening)
                details = {"alert": alert.id, "period": str(period)}
                add_entry(
                    connection, _case_of([alert], cases) or case_id, Entry(now, AUTHOR, Edit.ADOPTED, details)
                )


def _near(adopted: list[Alert], alerts: list[Alert], period: Period) -> list[Alert]:
    """The fleet's alerts that may show the same rise, which may be adopted at each level in turn."""
    began = min(alert.began for alert in adopted)
    return [
        alert
        for alert in alerts
        if alert.fleet == adopted[0].fleet and alert.opened < period
        if alert.open_in(period - 1)
        or (alert.cleared_reason == Reason.NEW_LEVEL and _lasts_into(alert, began))
    ]


def _case_of(finding: list[Alert], cases: list[Case]) -> int | None:
    """An open case before a closed one, then the newest. Reviews of other lengths see the same rise."""
    own = [
        case
        for case in cases
        for alert in finding
        if alert.id in case.alert_ids or _same_rise(alert, case.alert)
    ]
    return max(own, key=lambda case: (case.state == CaseState.OPEN, case.id)).id if own else None


def _same_rise(one: Alert, other: Alert) -> bool:
    if not other.raised:
        return key_of(one) == key_of(other) and not other.part and _lasts_into(one, other.began)
    alike = key_of(one) == key_of(other) and one.opened.every != other.opened.every
    return alike and _lasts_into(one, other.began) and _lasts_into(other, one.began)


def _lasts_into(alert: Alert, period: Period) -> bool:
    return not alert.cleared or alert.cleared.first_month > period.first_month
