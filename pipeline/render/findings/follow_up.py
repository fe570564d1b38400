"""What is proposed for a finding and who has it: from its cases, or else the usual first step."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

from pipeline.briefing.findings import Finding
from pipeline.cases import ActionSummary, CaseSummary
from pipeline.cases.states import ActionState, CaseState
from pipeline.components import PartFinding
from pipeline.render import sentences
from pipeline.render.item import Tone
from pipeline.stats.effect import Verdict
from pipeline.text import count, figure, listing

NOBODY, TEAM, MAKER = "Nobody yet", "The expert team", "You, for an answer"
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


_IN_PLACE = (Stage.FIXED, Stage.WORKED)


@dataclass(frozen=True)
class FollowUp:
    stage: Stage
    proposal: str
    owner: str


def of_cases(cases: Sequence[CaseSummary]) -> FollowUp | None:
    """The most pressing thing in them. None if all are settled."""
    actions = [(case, action) for case in cases for action in case.actions]
    pending = [each for each in actions if each[1].state in (ActionState.OVERDUE, ActionState.PLANNED)]
    pending.sort(key=lambda each: each[1].due)
    for case, action in (each for each in actions if each[1].sent_back):
        late = [f" Action {each.number} is overdue too." for _, each in pending[:1] if each.overdue]
        told = f"Choose another action: {_named(action)} did not work.{''.join(late)}"
        return FollowUp(Stage.FAILED, told, _team(case))
    for case, action in pending[:1]:
        when = f"Overdue since {action.due}" if action.overdue else f"Due on {action.due}"
        more = f", with {len(pending) - 1} more to do" * (len(pending) > 1)
        owner = f"{short(action.owner, _OWNER_SHOWN)} (case {case.id})"
        return FollowUp(
            Stage.OVERDUE if action.overdue else Stage.PLANNED, f"{short(action.text)}. {when}{more}.", owner
        )
    for case, action in reversed(actions):
        if action.state == ActionState.IN_EFFECT and action.verdict == Verdict.EFFECTIVE:
            return FollowUp(Stage.WORKED, f"Nothing more: {_named(action)} has worked.", _team(case))
        if action.state == ActionState.IN_EFFECT and action.unsettled:
            return _waiting(case, action)
    for case in (case for case in cases if case.state == CaseState.OPEN):
        step = (
            "Choose an action against the cause."
            if case.branches
            else "Find the cause, and choose an action."
        )
        return FollowUp(Stage.OPEN, step, _team(case))
    return None


def cases_of(finding: Finding, cases: Sequence[CaseSummary]) -> list[CaseSummary]:
    """Those on its alerts, and unsettled ones on the same series, such as one opened before the alert."""
    raised = (finding.lead, *finding.also)
    numbers, keys = {each.alert.id for each in raised}, {each.view.key for each in raised}
    return [
        case
        for case in cases
        if case.alert_id in numbers
        or (case.unsettled and (case.fleet, case.operator, case.ata, case.tail, case.kind) in keys)
    ]


def of_finding(finding: Finding, cases: Sequence[CaseSummary], experts: bool) -> FollowUp:
    own = cases_of(finding, cases)
    found, began = of_cases(own), finding.lead.since.first_day
    if found and found.stage in _IN_PLACE and not finding.lead.easing:
        # An action says nothing of a rise that came after it, or of what its aim left out.
        earlier = all(
            a.effective < began and not a.campaign for case in own for a in case.actions if a.effective
        )
        if earlier or (found.stage == Stage.WORKED and finding.lead.high_now):
            return FollowUp(
                Stage.OPEN, "Look for a further cause: the rate is high in spite of the action.", found.owner
            )
    if not found and (closed := finding.closed_case):
        told = "Nothing, while it eases." if finding.lead.easing else "Reopen the case if the rate stays up."
        return FollowUp(Stage.CLOSED, f"{told} It was closed on {closed.on}.", f"{TEAM} (case {closed.id})")
    if found:
        return found
    if finding.lead.easing:
        return FollowUp(Stage.UNTOUCHED, "Nothing yet. The alert clears if the rate stays down.", TEAM)
    if not experts:
        return FollowUp(
            Stage.UNTOUCHED, "Tell us whether other fleets show this, and what you advise.", MAKER
        )
    start = _where_to_start(finding)
    return FollowUp(
        Stage.UNTOUCHED, f"Open a case to find the cause{start and f', starting with {start}'}.", NOBODY
    )


def tag_of(finding: Finding, stage: Stage) -> tuple[str, Tone]:
    """It is red only while somebody has to act."""
    if stage == Stage.FAILED:
        return "✗ Not effective", "alert"
    if finding.lead.easing:
        return ("! Overdue", "watch") if stage == Stage.OVERDUE else ("▽ Easing", "")
    if stage in _IN_PLACE:
        return "● Fix in place", ""
    return "▲ New alert" if finding.new else "▲ Alert", "alert"


def request(finding: Finding, cases: Sequence[CaseSummary]) -> str:
    """What the manufacturer is asked to say. Nothing once a fix is in place, and no cause that is known."""
    stage = of_finding(finding, cases, experts=False).stage
    if stage in (*_IN_PLACE, Stage.CLOSED) or (finding.lead.easing and stage != Stage.FAILED):
        return ""
    parts = standing_out(finding, "part")
    above_all = f", above all for part {listing(parts)}" if parts else ""
    if stage == Stage.FAILED:
        return f"what else you advise, now that the action taken has not worked{above_all}"
    caused = finding.known or any(case.branches for case in cases_of(finding, cases))
    cause = "" if caused else ", what you think causes it,"
    return f"whether other fleets show this rise{cause} and what inspection or change you advise{above_all}"


def for_part(part: PartFinding, experts: bool) -> str:
    steps = []
    if past := sum(unit.past_limit for worn in part.wear for unit in worn.due):
        steps.append(f"remove the {count(past, 'unit')} past the limit")
    if likely := sum(worn.likely for worn in part.wear) - past:
        steps.append(f"measure or change {'those units' if likely > 1 else 'that unit'} before then")
    if part.life and (plan := part.life.replacement) and plan.age:
        passed = f", first the {count(plan.past, 'unit')} past it" * bool(plan.past)
        steps.append(f"replace at {figure(plan.age)} {part.basis}{passed}")
    if fitted := [unit for unit in part.rogues if unit.tail]:
        steps.append(f"take the rogue unit{'s' * (len(fitted) > 1)} off")
    if part.guarantee and part.guarantee.standing == "missed" and experts:
        steps.append("claim under the guarantee")
    return f"{sentences.capital('; '.join(steps[:2])) or 'Have the shop find out why the units fail'}."


def standing_out(finding: Finding, dimension: str) -> list[str]:
    return [share.name for share in finding.shares.get(dimension, ()) if share.stands_out]


def short(text: str, letters: int = _TEXT_SHOWN) -> str:
    text = " ".join(text.split()).rstrip(".")
    return text if len(text) <= letters else f"{text[: letters - 1]}…"


def _where_to_start(finding: Finding) -> str:
    for dimension, noun in (
        ("part", "part "),
        ("section", "ATA "),
        ("tail", ""),
        ("ata", "ATA "),
        ("operator", ""),
    ):
        if names := standing_out(finding, dimension):
            return noun + listing(
                list(map(sentences.section_code, names)) if dimension == "section" else names, 3
            )
    return ""


def _waiting(case: CaseSummary, action: ActionSummary) -> FollowUp:
    if (campaign := action.campaign) and campaign.tails:
        told = f"Finish {_named(action)}: it is on {campaign.embodied} of {campaign.aircraft} aircraft."
        return FollowUp(Stage.FIXED, told, f"{short(action.owner, _OWNER_SHOWN)} (case {case.id})")
    return FollowUp(
        Stage.FIXED,
        f"Wait for the verdict on {_named(action)}, in effect since {action.effective}.",
        _team(case),
    )


def _named(action: ActionSummary) -> str:
    return f"“{short(action.text)}”"


def _team(case: CaseSummary) -> str:
    return f"{TEAM} (case {case.id})"
