"""What is proposed for a finding and who has it: from its cases, or else the usual first step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from typing import Literal

from pipeline.cases import ActionSummary, CaseSummary
from pipeline.cases.states import ActionState, CaseState
from pipeline.findings.finding import TEAM, Finding, FindingState, Severity
from pipeline.stats.effect import Verdict

Tone = Literal["alert", "watch", ""]
"""`alert` is red, and means act now."""

TONES: tuple[Tone, ...] = ("alert", "watch", "")
NOBODY, MAKER = "Nobody yet", "You, for an answer"
_TEXT_SHOWN, _OWNER_SHOWN = 110, 50


class Stage(StrEnum):
    UNTOUCHED = auto()
    OPEN = auto()  # a case has no action in hand
    FAILED = auto()
    OVERDUE = auto()
    PLANNED = auto()
    FIXED = auto()  # an action is in effect, and has no verdict yet
    WORKED = auto()
    CLOSED = auto()


IN_PLACE = (Stage.FIXED, Stage.WORKED)
_TO_DO = (ActionState.OVERDUE, ActionState.PLANNED)


@dataclass(frozen=True)
class FollowUp:
    stage: Stage
    proposal: str  # from a case it is empty where the usual first step still holds
    owner: str


def follow_up(finding: Finding, experts: bool = True) -> FollowUp:
    """`experts` is false for a manufacturer, who is asked for what the office has not taken up."""
    step, words, team = _of_its_cases(finding), finding.words, finding.team
    if finding.state != FindingState.OPEN:
        step = FollowUp(Stage.CLOSED, "Nothing more.", step.owner if step else team)
    elif not step and words.request and not experts:
        return FollowUp(Stage.UNTOUCHED, words.request, MAKER)
    step = step or FollowUp(Stage.UNTOUCHED, "", team if finding.severity == Severity.EASING else NOBODY)
    owner = step.owner
    if finding.owner:
        named = f"{short(finding.owner, _OWNER_SHOWN)}{f', by {finding.due}' * bool(finding.due)}"
        owner = team if owner == NOBODY else owner
        if experts:
            owner = named + (owner.removeprefix(team) if owner.startswith(team) else f", with {owner}")
    return replace(step, proposal=step.proposal or words.proposal, owner=owner)


def tag_of(finding: Finding) -> tuple[str, Tone]:
    """It is red only while somebody has to act."""
    if finding.decision:
        return "✓ Confirmed" if finding.decision.kinds else "○ Dismissed", ""
    if finding.state != FindingState.OPEN:
        return "◇ Explained" if finding.state == FindingState.EXPLAINED else "● Ended", ""
    stage = step.stage if (step := _of_its_cases(finding)) else Stage.UNTOUCHED
    if stage == Stage.FAILED:
        return "✗ Not effective", "alert"
    if finding.severity == Severity.EASING:
        return ("! Overdue", "watch") if finding.overdue else ("▽ Easing", "")
    if stage in IN_PLACE and finding.severity != Severity.GRAVE:
        return "● Fix in place", ""
    return finding.words.tag, "watch" if finding.severity == Severity.WATCH else "alert"


def is_routine(finding: Finding) -> bool:
    """It is nothing grave, and only waits to be confirmed."""
    return bool(finding.suggested) and tag_of(finding)[1] == "watch"


def holder_of(finding: Finding) -> str:
    """Its owner, or else that of its next action."""
    to_do = (a for case in finding.cases for a in case.actions if a.state in _TO_DO)
    return finding.owner or min(((each.due, each.owner) for each in to_do), default=(None, ""))[1]


def of_cases(cases: Sequence[CaseSummary], team: str = TEAM) -> FollowUp | None:
    """The most pressing thing in them. None if all are settled."""
    actions = [(case, action) for case in cases for action in case.actions]
    pending = [each for each in actions if each[1].state in _TO_DO]
    pending.sort(key=lambda each: each[1].due)
    for case, action in (each for each in actions if each[1].sent_back):
        late = [f" Action {each.number} is overdue too." for _, each in pending[:1] if each.overdue]
        told = f"Choose another action: {_named(action)} did not work.{''.join(late)}"
        return FollowUp(Stage.FAILED, told, f"{team} (case {case.id})")
    for case, action in pending[:1]:
        when = f"Overdue since {action.due}" if action.overdue else f"Due on {action.due}"
        more = f", with {len(pending) - 1} more to do" * (len(pending) > 1)
        owner = f"{short(action.owner, _OWNER_SHOWN)} (case {case.id})"
        done = f" It is on {fit.embodied} of {fit.aircraft} aircraft." if (fit := action.campaign) else ""
        stage = Stage.OVERDUE if action.overdue else Stage.PLANNED
        return FollowUp(stage, f"{short(action.text)}.{done} {when}{more}.", owner)
    for case, action in reversed(actions):
        if action.state == ActionState.IN_EFFECT and action.verdict == Verdict.EFFECTIVE:
            return FollowUp(
                Stage.WORKED, f"Nothing more: {_named(action)} has worked.", f"{team} (case {case.id})"
            )
        if action.state == ActionState.IN_EFFECT and action.unsettled:
            told = f"Wait for the verdict on {_named(action)}, in effect since {action.effective}."
            return FollowUp(Stage.FIXED, told, f"{team} (case {case.id})")
    for case in (case for case in cases if case.state == CaseState.OPEN):
        return FollowUp(
            Stage.OPEN,
            "Choose an action against the cause." * bool(case.branches),
            f"{team} (case {case.id})",
        )
    return None


def _of_its_cases(finding: Finding) -> FollowUp | None:
    found, easing = of_cases(finding.cases, finding.team), finding.severity == Severity.EASING
    if found and found.stage in IN_PLACE and not easing:
        # An action says nothing of what came after it, or of what its aim left out.
        actions = [a for case in finding.cases for a in case.actions]
        earlier = all(a.effective < finding.since and not a.campaign for a in actions if a.effective)
        if earlier or (found.stage == Stage.WORKED and finding.persists):
            return FollowUp(
                Stage.OPEN, "Look for a further cause: it goes on in spite of the action.", found.owner
            )
    if not found and finding.case_closed:
        told = "Nothing, while it eases." if easing else "Reopen the case if it goes on."
        closed = f"{told} It was closed on {finding.case_closed}."
        return FollowUp(Stage.CLOSED, closed, f"{finding.team} (case {finding.case})")
    return found


def short(text: str, letters: int = _TEXT_SHOWN) -> str:
    text = " ".join(text.split()).rstrip(".")
    return text if len(text) <= letters else f"{text[: letters - 1]}…"


def _named(action: ActionSummary) -> str:
    return f"“{short(action.text)}”"
