"""Cases as the reports carry them. They hold none of the experts' notes, so any audience may have them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

from pipeline.cases.aims.aim import Aim
from pipeline.cases.aims.campaign import Campaign, campaign_of
from pipeline.cases.aims.counts import Counts, counts_by_aircraft, counts_of_the_alert
from pipeline.cases.alert_series import last_within, series_of_alerts, whole_of
from pipeline.cases.case import Action, Case, all_cases
from pipeline.cases.effects import FOLLOWED_FOR, EffectCheck, effects_of, first_whole_period
from pipeline.cases.states import ActionState, AlertState, CaseState, Progress
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.figures import Figures
from pipeline.stats.detection import Reason
from pipeline.stats.effect import Verdict
from pipeline.store.reviewing.alerts import Alert

_GRACE = 12  # periods in which a final verdict still brings a closed case back


@dataclass(frozen=True)
class ActionSummary:
    number: int
    text: str
    owner: str
    method: str
    due: date
    effective: date | None
    state: ActionState
    check: EffectCheck | None  # None without an effective date, or without a series
    sent_back: bool  # not effective, and the experts have not answered that yet
    aim: Aim = field(default_factory=Aim)
    campaign: Campaign | None = None  # of one that reaches the aircraft one by one

    @property
    def overdue(self) -> bool:
        return self.state == ActionState.OVERDUE

    @property
    def verdict(self) -> Verdict | None:
        return self.check.verdict if self.check else None

    @property
    def unsettled(self) -> bool:
        """Someone still has to do it, or a verdict is still to come."""
        check = self.check
        awaited = check and check.verdict == Verdict.TOO_EARLY and not (check.final or check.already_down)
        return bool(awaited) or self.sent_back or self.state.to_do


@dataclass(frozen=True)
class CaseSummary:
    id: int
    alert_id: int | None  # None for a case that was opened without one
    fleet: str
    operator: str
    ata: str
    tail: str
    kind: str
    label: str
    basis: str
    title: str  # the experts' own, if they gave one
    state: CaseState
    opened: date
    closed: date | None
    alert_state: AlertState | Reason
    adopted: Period | None  # when its rise was taken as the baseline
    branches: tuple[str, ...]  # of its causes
    actions: tuple[ActionSummary, ...]
    part: str = ""
    began: Period | None = None  # the rise, or whatever the case is about
    entries: int = 0  # of its history, that this sums up
    has_series: bool = True  # if not, its actions get no verdict
    for_manufacturer: bool = True

    @property
    def unsettled(self) -> bool:
        return self.state == CaseState.OPEN or any(action.unsettled for action in self.actions)


def case_summaries(
    snapshot: Snapshot, period: Period, now: datetime, as_of: datetime | None = None
) -> list[CaseSummary]:
    """For the report of `period`, most pressing first: cases that are unsettled, or were just closed."""
    cases = [case for case in all_cases(snapshot.connection, as_of) if _concerns(case, period, snapshot)]
    carried = [
        case
        for case in summaries_of(snapshot, cases, period, now)
        if case.unsettled or (case.closed and case.closed >= period.first_day)
    ]
    return sorted(
        carried,
        key=lambda case: (
            not any(action.sent_back for action in case.actions),
            not any(action.overdue for action in case.actions),
            case.state != CaseState.OPEN,
        ),
    )


def summaries_of(
    snapshot: Snapshot, cases: Sequence[Case], period: Period, now: datetime
) -> list[CaseSummary]:
    """The cases as they stand now, with their actions judged on the data up to `period`."""
    settings = snapshot.settings
    today = now.astimezone(settings.zone).date()
    checked = [(case, action) for case in cases for action in case.actions if action.checked_from]
    by_alert = series_of_alerts(
        snapshot, [c.alert for c, action in checked if _as_alerted(c, action)], period
    )
    wholes = series_of_alerts(
        snapshot, [whole_of(c.alert) for c, a in checked if not _as_alerted(c, a)], period
    )
    summaries = []
    for case in cases:
        alert = case.alert
        last = last_within(period, alert.opened.every)
        counts = _counts(snapshot, case, by_alert.get(alert.id), wholes.get(alert.id))
        effects = effects_of(case, None, last, today, settings, counts) if case.has_series else {}
        actions = tuple(_summary(snapshot, case, a, effects.get(a.number), last, today) for a in case.actions)
        returned = case.state != CaseState.OPEN and any(action.sent_back for action in actions)
        adoptions = [each.cleared for each in case.adopted if _state(each, period) == Reason.NEW_LEVEL]
        summaries.append(
            CaseSummary(
                case.id,
                alert.id if alert.raised else None,
                alert.fleet,
                alert.operator,
                alert.ata,
                alert.tail,
                alert.kind,
                case.history[0].details.get("label") or settings.label(alert.kind),
                alert.basis,
                case.title,
                state=CaseState.RETURNED if returned else case.state,
                opened=case.history[0].made_at.astimezone(settings.zone).date(),
                closed=case.closed_at.astimezone(settings.zone).date() if case.closed_at else None,
                alert_state=_state(alert, period),
                adopted=adoptions[0] if adoptions else None,
                branches=tuple(case.causes),
                actions=actions,
                part=alert.part,
                began=alert.began,
                entries=len(case.history),
                has_series=case.has_series,
                for_manufacturer=case.for_manufacturer,
            )
        )
    return summaries


def _as_alerted(case: Case, action: Action) -> bool:
    """It is judged on the very series that a rule raised."""
    return (
        case.alert.raised
        and not action.embodied
        and action.aim.inside(case.alert) == Aim().inside(case.alert)
    )


def _counts(
    snapshot: Snapshot, case: Case, course: Figures | None, whole: Figures | None
) -> dict[int, Counts]:
    counts = {}
    for action in (action for action in case.actions if action.checked_from):
        if course and _as_alerted(case, action):
            counts[action.number] = counts_of_the_alert(snapshot, case.alert, course)
        elif whole and not _as_alerted(case, action):
            counts[action.number] = counts_by_aircraft(
                snapshot, case.alert, action.aim, whole, action.embodied
            )
    return counts


def _summary(
    snapshot: Snapshot, case: Case, action: Action, check: EffectCheck | None, last: Period, today: date
) -> ActionSummary:
    failed = check is not None and check.verdict == Verdict.NOT_EFFECTIVE and not check.overtaken_by
    campaign = campaign_of(snapshot, case.alert, action, last, today) if action.embodied else None
    return ActionSummary(
        action.number,
        action.text,
        action.owner,
        action.method,
        action.due,
        min(action.embodied.values(), default=action.effective),
        action.state(today, aircraft_wait=bool(campaign and campaign.tails)),
        check,
        sent_back=failed and not action.answered,
        aim=action.aim,
        campaign=campaign,
    )


def _state(alert: Alert, period: Period) -> AlertState | Reason:
    if not alert.raised:
        return AlertState.NONE
    if alert.retracted:
        return AlertState.RETRACTED
    cleared = alert.cleared and alert.cleared.last_month <= period.last_month
    return Reason(str(alert.cleared_reason)) if cleared else AlertState.OPEN


def _concerns(case: Case, period: Period, snapshot: Snapshot) -> bool:
    """Leaves out cases of later periods, and those settled so long ago that their data need not be read."""
    opening, every = case.history[0].details, case.alert.opened.every
    since = Period.parse(opening["period"]) if "period" in opening else case.alert.opened
    # A case may be opened for what begins after the latest review.
    if since.last_month > period.last_month + since.months * (not case.alert.raised):
        return False
    if not case.closed_at or case.closed_at.astimezone(snapshot.settings.zone).date() >= period.first_day:
        return True
    earliest = last_within(period, every) - (FOLLOWED_FOR + _GRACE)
    return any(
        first_whole_period(action.in_full_from, every) > earliest
        if action.in_full_from
        else action.progress == Progress.PLANNED
        for action in case.actions
    )
