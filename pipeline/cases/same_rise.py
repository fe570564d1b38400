"""The alerts that end together when the experts accept one rise."""

from pipeline.cases.alert_series import rises_up_to
from pipeline.cases.case import Case, all_cases
from pipeline.cases.states import CaseState
from pipeline.review.alerts.grouping import group_rises
from pipeline.review.alerts.timeline import key_of
from pipeline.review.data.snapshot import Snapshot
from pipeline.store.reviewing import reviews
from pipeline.store.reviewing.alerts import Alert, all_alerts


def alerts_of_the_same_rise(snapshot: Snapshot, case: Case) -> list[Alert]:
    """The case's alert, and those of its finding that have at least half of their excess in its series.

    An alert of a dangerous kind, or with an open case of its own, needs a decision of its own.
    """
    connection, alert = snapshot.connection, case.alert
    period = max(reviews.current(connection, alert.opened.every))
    near = [
        other
        for other in all_alerts(connection, period.every)
        if other == alert or (other.fleet == alert.fleet and other.open_in(period))
    ]
    taken = {
        each for other in all_cases(connection) if other.state == CaseState.OPEN for each in other.alert_ids
    }
    dangerous = {name for name, kind in snapshot.settings.kinds.items() if kind.dangerous}
    same_rise = [
        rise.alert
        for finding in group_rises(rises_up_to(snapshot, near, period))
        if alert in [each.alert for each in finding]
        for rise in finding
        if rise.excess_within(key_of(alert)) >= (rise.observed - rise.expected) / 2 > 0
    ]
    return [alert, *(e for e in same_rise if e != alert and e.id not in taken and e.kind not in dangerous)]
