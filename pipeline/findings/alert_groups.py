"""Each group of open alerts with one cause, and its evidence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from pipeline.cases.case import all_cases
from pipeline.components.names import part_name
from pipeline.findings.finding import KnownCause
from pipeline.periods import Period
from pipeline.privacy import Code, Sentence
from pipeline.review.alerts.excess import Rise, Share
from pipeline.review.alerts.expectation import weights_of
from pipeline.review.alerts.grouping import by_finding
from pipeline.review.alerts.listing import standing_of
from pipeline.review.alerts.timeline import key_of
from pipeline.review.data.events import Event, events_in
from pipeline.review.data.snapshot import SeriesKey, Snapshot
from pipeline.review.revisions.views import View
from pipeline.store.reviewing.alerts import Alert
from pipeline.store.reviewing.explanations import standing_explanations

_EVENTS_SHOWN = 40
_SHARES_SHOWN = 5
_LATEST, _NEAR = 3, 1.25


@dataclass(frozen=True)
class Raised:
    """An open alert, with its events from `since` to the period reviewed."""

    alert: Alert
    view: View
    since: Period
    observed: float
    expected: float
    exposure: float
    weights: tuple[float, ...] = ()  # on its baseline, for each period in view: the season, and a thinner log

    @property
    def empty_before(self) -> int:
        """The periods in view before the rise, if none had an event: the expected rate is then a guess."""
        past = self.view.history
        before = slice(max(0, self.since.number - past.first.number))
        known = past.events[before][(past.observed[before] >= 0) & ~past.doubtful[before]]
        return 0 if known.any() or self.expected >= 1 else len(known)

    @property
    def steeper_now(self) -> bool:
        """The period reviewed runs at over twice the rate of the whole rise, which then understates it."""
        now = self.view
        return now.in_service >= 10 and now.in_service * self.exposure > 2 * self.observed * now.exposure

    @property
    def high_now(self) -> bool:
        """The period reviewed has over twice the events expected, and more than a few beyond them."""
        expected = self.alert.baseline * self.view.exposure * (self.weights or (1,))[-1]
        return self.view.in_service > max(2 * expected, expected + 3)

    @property
    def easing(self) -> bool:
        """The latest periods together are back near the expected rate, though the alert has not cleared."""
        past, latest = self.view.history, slice(-_LATEST, None)
        if self.since >= past.first + (len(past.events) - _LATEST) or past.doubtful[latest].any():
            return False
        expected = self.alert.baseline * (past.exposure * (self.weights or 1))[latest].sum()
        events = past.events - (past.check_events if self.alert.in_service else 0)
        return bool(events[latest].sum() <= _NEAR * expected)


@dataclass(frozen=True)
class ClosedCase:
    id: int
    on: date


@dataclass(frozen=True)
class AlertGroup:
    fleet: str
    lead: Raised
    also: list[Raised]
    new: bool  # none of its alerts was open before this period
    dangerous: bool
    shares: Code[dict[str, list[Share]]]  # the members that carry most of the excess, by dimension
    events: list[Event]  # the latest
    rows: int  # of events, in all
    known: KnownCause | None = None
    closed_case: ClosedCase | None = None  # the latest, for users' own templates
    part_names: Sentence[Mapping[str, str]] = field(
        default_factory=dict
    )  # of those in `shares` that have one

    @property
    def explained(self) -> bool:
        return bool(self.known and self.known.holds)

    @property
    def alerts(self) -> list[Alert]:
        return [each.alert for each in (self.lead, *self.also)]

    def standing_out(self, dimension: str) -> list[str]:
        return [share.name for share in self.shares.get(dimension, ()) if share.stands_out]


def findings_of(
    rises: Sequence[Rise],
    views: Mapping[SeriesKey, View],
    dangerous_kinds: Sequence[str],
    snapshot: Snapshot | None = None,
    alerts: Sequence[Alert] = (),
) -> list[AlertGroup]:
    """Worst first: dangerous kinds, then by how far the count is beyond the expected; easing ones last.

    `alerts` are all that stand, since a finding may have begun with one that has cleared.
    """
    made = standing_explanations(snapshot.connection) if snapshot else []
    closed = {
        alert: [ClosedCase(case.id, case.closed_at.astimezone(snapshot.settings.zone).date())]
        for case in (all_cases(snapshot.connection) if snapshot else ())
        for alert in case.alert_ids
        if snapshot and case.closed_at
    }
    findings = []
    for group in by_finding([rise for rise in rises if key_of(rise.alert) in views]):
        lead, known = group[0], None
        raised = [_raised(each, views[key_of(each.alert)], snapshot) for each in group]
        whole = [
            alert for alert in alerts if alert.finding == lead.alert.finding and alert.opened <= lead.last
        ]
        whole = whole or [each.alert for each in group]
        explanation, holds = (
            standing_of(whole, made, lead.last, snapshot.settings) if snapshot else (None, False)
        )
        if explanation:
            known = KnownCause(explanation.text, holds, explanation.until, explanation.grew)
        shares = _shares(lead)
        parts = [share.name for share in shares.get("part", ())]
        findings.append(
            AlertGroup(
                fleet=lead.alert.fleet,
                lead=raised[0],
                also=raised[1:],
                new=all(alert.opened == lead.last for alert in whole),
                dangerous=any(each.alert.kind in dangerous_kinds for each in raised),
                shares=shares,
                part_names={part: name for part in parts if snapshot and (name := part_name(snapshot, part))},
                events=events_in(lead.during.tail(_EVENTS_SHOWN)),
                rows=len(lead.during),
                known=known,
                closed_case=max(
                    (c for a in whole for c in closed.get(a.id, ())), key=lambda c: c.on, default=None
                ),
            )
        )
    return sorted(findings, key=lambda finding: (not finding.dangerous, finding.lead.easing))


def _raised(rise: Rise, view: View, snapshot: Snapshot | None) -> Raised:
    weights = weights_of(snapshot, rise.alert, view.history.first, rise.last).tolist() if snapshot else []
    return Raised(rise.alert, view, rise.first, rise.observed, rise.expected, rise.exposure, tuple(weights))


def _shares(rise: Rise) -> dict[str, list[Share]]:
    key = key_of(rise.alert)
    found = {}
    for dimension in ("operator", "tail", "ata", "section", "part"):
        if dimension in key.by or (dimension, True) in (("operator", bool(key.tail)), ("ata", bool(key.ata))):
            continue
        shares = [share for share in rise.shares(dimension) if share.name]
        carrying = [share for share in shares if share.excess > 0 and share.observed > 0]
        if carrying and (len(shares) > 1 or dimension not in ("operator", "tail")):
            found[dimension] = [s for at, s in enumerate(carrying) if at < _SHARES_SHOWN or s.stands_out]
    return found
