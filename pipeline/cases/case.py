"""A case as its entries leave it."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from itertools import takewhile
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

    def state(self, today: date, aircraft_wait: bool = False) -> ActionState:
        """A campaign is still to do while aircraft wait for it, even if somebody has called it done."""
        if self.checked_from and self.checked_from <= today and not aircraft_wait:
            return ActionState.IN_EFFECT
        if self.progress == Progress.DROPPED or (self.progress == Progress.DONE and not aircraft_wait):
            return ActionState(self.progress)
        return ActionState.OVERDUE if self.due < today else ActionState.PLANNED


@dataclass(frozen=True)
class RuledOut:
    supposed: str  # the cause that had been recorded on its branch, if any
    why: str


@dataclass(frozen=True)
class Answer:
    """A note from a reader."""

    case: int
    number: int  # within the case
    audience: str
    text: str
    by: str
    at: datetime
    read_by: str = ""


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
    ruled_out: dict[str, RuledOut] = field(default_factory=dict)  # by branch

    @property
    def has_series(self) -> bool:
        """On which its actions are checked."""
        return bool(self.alert.kind or self.alert.part)

    @property
    def for_manufacturer(self) -> bool:
        return bool(self.history[0].details.get("for_manufacturer", True))

    @property
    def answers(self) -> list[Answer]:
        read = {n: each.made_by for each in self.entries(Edit.READ) for n in each.details["numbers"]}
        notes = (note for note in self.notes if "audience" in note.details)
        return [
            Answer(
                self.id, n, e.details["audience"], e.details["text"], e.made_by, e.made_at, read.get(n, "")
            )
            for n, e in enumerate(notes, 1)
        ]

    def entries(self, change: Edit, since: int = 0) -> list[Entry]:
        """Of one kind, after the first `since` of the history."""
        return [each for each in self.history[since:] if each.change == change]

    @property
    def alert_ids(self) -> set[int]:
        return {alert.id for alert in (self.alert, *self.adopted, *self.accepted)}


def all_cases(connection: Connection, as_of: datetime | None = None) -> list[Case]:
    """Oldest first."""
    stored = all_entries(connection)
    if as_of:
        until = {key: list(takewhile(lambda e: e.made_at <= as_of, own)) for key, own in stored.items()}
        stored = {key: own for key, own in until.items() if own}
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
        case Edit.OPENED | Edit.TITLE:
            return {"title": details["title"]}
        case Edit.ADOPTED:
            adopted = {"adopted": (*case.adopted, alerts[details["alert"]])}
            # Whoever closed it after an earlier adoption knew that the rise had lasted.
            return adopted | reopened if case.state == CaseState.CLOSED and not case.adopted else adopted
        case Edit.TEAM:
            return {"team": {role: name for role, name in (case.team | details).items() if name}}
        case Edit.CAUSE:
            causes = case.causes | {details["branch"]: details["text"]}
            return {"causes": causes, "ruled_out": _without(case.ruled_out, details["branch"])}
        case Edit.CAUSE_RULED_OUT:
            branch = details["branch"]
            before = case.ruled_out.get(branch, RuledOut(case.causes.get(branch, ""), ""))
            ruled_out = case.ruled_out | {branch: replace(before, why=details["text"] or before.why)}
            return {"causes": _without(case.causes, branch), "ruled_out": ruled_out}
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
        case Edit.REOPENED:
            return reopened
        case _:
            return {}


def _without(by_branch: dict[str, Any], branch: str) -> dict[str, Any]:
    return {key: value for key, value in by_branch.items() if key != branch}


def _action_fields(details: dict[str, Any]) -> dict[str, Any]:
    dates = {name: date.fromisoformat(details[name]) for name in ("due", "effective") if details.get(name)}
    progress = {"progress": Progress(details["progress"])} if "progress" in details else {}
    tails = {"tails": tuple(details["tails"])} if "tails" in details else {}
    return {name: value for name, value in details.items() if name != "answers"} | dates | progress | tails
