"""A case as its entries leave it."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any

from pipeline.cases.aims.aim import Aim
from pipeline.cases.matrix import Matrix
from pipeline.cases.states import ActionState, CaseState, Progress
from pipeline.errors import InputError, Remedy
from pipeline.store import Connection
from pipeline.store.reviewing.alerts import Alert, all_alerts
from pipeline.store.reviewing.cases import Edit as Edit
from pipeline.store.reviewing.cases import Entry as Entry  # rendering may not import the store
from pipeline.store.reviewing.cases import all_entries

ROLES = ("operations", "research", "data", "manufacturer")
METHODS = (
    "autopsy",
    "matrix",
    "network",
    "opposite-assumptions",
    "new-combinations",
    "enforced-connections",
    "other",
)


@dataclass(frozen=True)
class Action:
    number: int
    text: str
    owner: str
    method: str
    due: date
    effective: date | None = None
    progress: Progress = Progress.PLANNED
    answered: bool = False  # the experts knew that it was not effective when they acted again, or closed
    ata: str = ""  # these three are what it is aimed at
    part: str = ""
    tails: tuple[str, ...] = ()
    embodied: dict[str, date] = field(default_factory=dict)  # by aircraft; these days outrank `effective`

    @property
    def aim(self) -> Aim:
        return Aim(self.ata, self.part, self.tails)

    @property
    def checked_from(self) -> date | None:
        first = min(self.embodied.values(), default=self.effective)
        return None if self.progress == Progress.DROPPED else first

    @property
    def in_full_from(self) -> date | None:
        """When the last aircraft so far got it."""
        return self.checked_from and max(self.embodied.values(), default=self.effective)

    def state(self, today: date) -> ActionState:
        if self.checked_from and self.checked_from <= today:
            return ActionState.IN_EFFECT
        late = self.progress == Progress.PLANNED and self.due < today
        return ActionState.OVERDUE if late else ActionState(self.progress)


@dataclass(frozen=True)
class Case:
    id: int
    alert: Alert
    history: tuple[Entry, ...]
    title: str = ""
    state: CaseState = CaseState.OPEN
    closed_at: datetime | None = None
    reason: str = ""  # why it was closed or accepted
    adopted: tuple[Alert, ...] = ()  # those of its rise whose level was taken as the baseline
    accepted: tuple[Alert, ...] = ()  # those whose level the experts accepted in it
    team: dict[str, str] = field(default_factory=dict)  # by role
    causes: dict[str, str] = field(default_factory=dict)  # by branch of the tree of events
    notes: tuple[Entry, ...] = ()
    actions: tuple[Action, ...] = ()
    assumptions: tuple[tuple[str, str], ...] = ()  # each with its opposite
    matrix: Matrix | None = None

    @property
    def alert_ids(self) -> set[int]:
        return {alert.id for alert in (self.alert, *self.adopted, *self.accepted)}


def all_cases(connection: Connection) -> list[Case]:
    """Oldest first."""
    stored = all_entries(connection)
    alerts = {alert.id: alert for alert in all_alerts(connection, raised=None)} if stored else {}
    cases = []
    for (case_id, alert_id), entries in stored.items():
        case = Case(case_id, alerts[alert_id], tuple(entries))
        for entry in entries:
            case = replace(case, **_changed_by(entry, case, alerts))
        cases.append(case)
    return cases


def find_case(connection: Connection, case_id: int) -> Case:
    for case in all_cases(connection):
        if case.id == case_id:
            return case
    raise InputError(f"There is no case {case_id}.", Remedy("List them with: {}", "case list", "--all"))


def _changed_by(entry: Entry, case: Case, alerts: dict[int, Alert]) -> dict[str, Any]:
    details = entry.details
    reopened = {"state": CaseState.OPEN, "closed_at": None, "reason": ""}
    actions = [
        replace(action, answered=True) if action.number in details.get("answers", ()) else action
        for action in case.actions
    ]
    match entry.change:
        case Edit.OPENED:
            return {"title": details["title"]}
        case Edit.ADOPTED:
            adopted = {"adopted": (*case.adopted, alerts[details["alert"]])}
            # Whoever closed it after an earlier adoption knew that the rise had lasted.
            return adopted | reopened if case.state == CaseState.CLOSED and not case.adopted else adopted
        case Edit.TEAM:
            return {"team": {role: name for role, name in (case.team | details).items() if name}}
        case Edit.CAUSE:
            return {"causes": case.causes | {details["branch"]: details["text"]}}
        case Edit.CAUSE_RULED_OUT:
            return {"causes": {key: text for key, text in case.causes.items() if key != details["branch"]}}
        case Edit.NOTE:
            return {"notes": (*case.notes, entry)}
        case Edit.ASSUMPTION:
            return {"assumptions": (*case.assumptions, (details["text"], details["opposite"]))}
        case Edit.MATRIX:
            return {"matrix": Matrix(details["elements"], details["weights"])}
        case Edit.ACTION:
            return {"actions": (*actions, Action(**_action_fields(details)))}
        case Edit.ACTION_CHANGED:
            at = details["number"] - 1
            answered = actions[at].answered and not {"effective", "ata", "part", "tails"} & set(details)
            actions[at] = replace(actions[at], **_action_fields(details), answered=answered)
            return {"actions": tuple(actions)}
        case Edit.EMBODIED:
            at = details["number"] - 1
            days = {tail: str(day) for tail, day in actions[at].embodied.items()} | details["days"]
            embodied = {tail: date.fromisoformat(day) for tail, day in days.items() if day}
            actions[at] = replace(actions[at], embodied=embodied)
            return {"actions": tuple(actions)}
        case Edit.CLOSED | Edit.ACCEPTED:
            return {
                "state": CaseState(entry.change),
                "closed_at": entry.made_at,
                "reason": details["text"],
                "actions": tuple(actions),
                "accepted": (*case.accepted, *(alerts[each] for each in details.get("alerts", ()))),
            }
        case _:
            return reopened


def _action_fields(details: dict[str, Any]) -> dict[str, Any]:
    dates = {name: date.fromisoformat(details[name]) for name in ("due", "effective") if details.get(name)}
    progress = {"progress": Progress(details["progress"])} if "progress" in details else {}
    tails = {"tails": tuple(details["tails"])} if "tails" in details else {}
    return {name: value for name, value in details.items() if name != "answers"} | dates | progress | tails
