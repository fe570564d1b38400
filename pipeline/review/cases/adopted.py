"""A level taken as the baseline is not a recovery, so it gets a case that only a person can close."""

from collections import defaultdict
from datetime import datetime

from pipeline.periods import Period
from pipeline.review.alerts import key_of
from pipeline.review.cases.case import Case, all_cases
from pipeline.review.cases.courses import findings_among
from pipeline.review.ledger import Ledger
from pipeline.stats.detection import Reason
from pipeline.store.alerts import Alert, all_alerts
from pipeline.store.cases import Entry, add_case, add_entry

AUTHOR = "fleetrel"


def open_for_adopted(ledger: Ledger, now: datetime) -> None:
    """Enter each adopted level in the case of its finding, which is opened, or reopened, for it.

    The ledger must be on a transaction that writes to the topic `reviews`.
    """
    connection = ledger.connection
    alerts = sorted((alert for alert in all_alerts(connection) if not alert.retracted), key=key_of)
    entered = {alert.id for case in all_cases(connection) for alert in case.adopted}
    waiting = defaultdict(list)
    for alert in alerts:
        if alert.cleared and alert.cleared_reason == Reason.NEW_LEVEL and alert.id not in entered:
            waiting[alert.cleared, alert.fleet].append(alert)
    for period, fleet in sorted(waiting, key=lambda at: (at[0].last_month, at[0].months, at[1])):
        adopted, cases = waiting[period, fleet], all_cases(connection)
        for finding in _findings(ledger, adopted, alerts, period):
            case_id = _case_of(finding, cases)
            for alert in (alert for alert in finding if alert in adopted):
                opening = Entry(now, AUTHOR, "opened", {"title": "", "period": str(period)})
                case_id = case_id or add_case(connection, alert.id, opening)
                details = {"alert": alert.id, "period": str(period)}
                add_entry(
                    connection, _case_of([alert], cases) or case_id, Entry(now, AUTHOR, "adopted", details)
                )


def _findings(ledger: Ledger, adopted: list[Alert], alerts: list[Alert], period: Period) -> list[list[Alert]]:
    """One fleet's alerts as the report groups them. One rise may be adopted at each level in turn."""
    began = min(alert.began for alert in adopted)
    near = [
        alert
        for alert in alerts
        if alert.fleet == adopted[0].fleet and alert.opened.every == period.every and alert.opened < period
        if alert.open_in(period - 1)
        or (alert.cleared_reason == Reason.NEW_LEVEL and _lasts_into(alert, began))
    ]
    findings = findings_among(ledger, near, period) if len(near) > 1 else []
    groups = [[rise.alert for rise in finding] for finding in findings]
    return groups + [[alert] for alert in adopted if not any(alert in group for group in groups)]


def _case_of(finding: list[Alert], cases: list[Case]) -> int | None:
    """An open case before a closed one, then the newest. Reviews of other lengths see the same rise."""
    own = [
        case
        for case in cases
        for alert in finding
        if alert.id in case.alert_ids or _same_rise(alert, case.alert)
    ]
    return max(own, key=lambda case: (case.state == "open", case.id)).id if own else None


def _same_rise(one: Alert, other: Alert) -> bool:
    alike = key_of(one) == key_of(other) and one.opened.every != other.opened.every
    return alike and _lasts_into(one, other.began) and _lasts_into(other, one.began)


def _lasts_into(alert: Alert, period: Period) -> bool:
    return not alert.cleared or alert.cleared.first_month > period.first_month
