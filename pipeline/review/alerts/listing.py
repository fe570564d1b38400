"""The stored alerts as people count them: one finding for each cause."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from pipeline.periods import Period
from pipeline.review.alerts.leading import chapter_first
from pipeline.settings import Settings
from pipeline.stats.comparison import surprise
from pipeline.store import Connection
from pipeline.store.reviewing import reviews
from pipeline.store.reviewing.alerts import Alert as Alert  # rendering may not import the store
from pipeline.store.reviewing.alerts import Grounds as Grounds
from pipeline.store.reviewing.alerts import all_alerts
from pipeline.store.reviewing.explanations import Explanation as Explanation
from pipeline.store.reviewing.explanations import standing_explanations


@dataclass(frozen=True)
class ListedFinding:
    """`id` is the number of its first alert. `alerts` begin with the one that is nearest the cause."""

    id: int
    alerts: list[Alert]
    explanation: Explanation | None  # the latest, which stays on record when it no longer holds
    explained: bool

    @property
    def opened(self) -> Period:
        return min(alert.opened for alert in self.alerts)

    @property
    def cleared(self) -> Period | None:
        ends = [alert.cleared for alert in self.alerts if alert.cleared]
        return max(ends) if len(ends) == len(self.alerts) else None


def standing_alerts(connection: Connection, settings: Settings) -> list[Alert]:
    """All that are not retracted, each with its finding."""
    alerts = [alert for alert in all_alerts(connection) if not alert.retracted]
    if all(alert.finding for alert in alerts):
        return alerts
    # Only alerts that release 0.1.0 stored need the data, and so pandas.
    from pipeline.review.alerts.findings import with_findings
    from pipeline.review.data.snapshot import Snapshot

    return with_findings(Snapshot(connection, settings), alerts)


def listed_findings(
    connection: Connection, settings: Settings, everything: bool = False
) -> list[ListedFinding]:
    """Oldest first, with their open alerts; with `everything`, the cleared ones too."""
    alerts, by_finding = standing_alerts(connection, settings), defaultdict(list)
    for alert in alerts:
        by_finding[alert.finding or alert.id].append(alert)
    made, found = standing_explanations(connection), []
    latest = {period.every: period for period in reviews.current(connection)}
    for number, own in sorted(by_finding.items()):
        if shown := [alert for alert in own if everything or not alert.cleared]:
            standing = standing_of(own, made, latest[own[0].opened.every], settings)
            shown.sort(key=lambda alert: _distance(alert, settings))
            found.append(ListedFinding(number, chapter_first(shown, lambda alert: alert), *standing))
    return found


def standing_of(
    finding: Sequence[Alert], made: Sequence[Explanation], period: Period, settings: Settings
) -> tuple[Explanation | None, bool]:
    """A finding's latest explanation that holds in `period`, or else the last to lapse; and whether it holds.

    An alert that joins later is covered too, unless it is of a dangerous kind.
    """
    numbers = {alert.id for alert in finding}
    own = [each for each in made if each.alert_id in numbers]
    last = max(min(period, alert.cleared - 1) if alert.cleared else period for alert in finding)
    lapsed = {each.statement: each for each in own if not each.holds_in(last)}
    holding = [each for each in own if each.statement not in lapsed]
    if not holding:
        return next(reversed(lapsed.values()), None), False
    covered = {each.alert_id for each in holding}
    if any(a.id not in covered and a.open_in(last) and _dangerous(a, settings) for a in finding):
        return None, False
    return holding[-1], True


def _dangerous(alert: Alert, settings: Settings) -> bool:
    return alert.kind in settings.kinds and settings.kinds[alert.kind].dangerous


def _distance(alert: Alert, settings: Settings) -> tuple[bool, bool, float, int, int]:
    """A total is further from the cause than any of its parts."""
    grounds, levels = alert.grounds, sum(map(bool, (alert.operator, alert.ata, alert.tail)))
    clearness = float(surprise(grounds.events, grounds.expected)) if grounds else 0.0
    return (
        not _dangerous(alert, settings),
        not (alert.ata or alert.tail),
        -round(clearness, 6),
        levels,
        alert.id,
    )
