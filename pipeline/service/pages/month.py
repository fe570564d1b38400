"""What the experts' pages list, worked out once: repeats, cases and the work in them."""

from dataclasses import dataclass

from pipeline.cases import ActionSummary, CaseSummary
from pipeline.cases.case import Answer
from pipeline.cases.states import ActionState, CaseState
from pipeline.review.repeats.listing import RepeatedDefect
from pipeline.service import alerts, explore
from pipeline.service.cases import sharing, views
from pipeline.service.context import Context
from pipeline.service.pages.warm import Lane, beside, recalled
from pipeline.service.users import key_of


@dataclass(frozen=True)
class CaseWork:
    """`mine` are the person's own actions that are still to do. The rest waits for any of the experts."""

    mine: list[tuple[CaseSummary, ActionSummary]]
    overdue: list[tuple[CaseSummary, ActionSummary]]
    answered: list[tuple[CaseSummary, Answer]]  # by a reader, and not marked as read
    requests: list[sharing.Request]  # that wait for a release
    idle: list[CaseSummary]  # open, with no action


@dataclass(frozen=True)
class Repeats:
    start: str
    end: str
    fleet: str
    defects: list[RepeatedDefect]


def cases(context: Context, *, everything: bool = False) -> list[CaseSummary]:
    """As `fleetrel case list` has them, worked out once."""
    every = recalled(context, "cases", lambda: views.cases(context, everything=True))
    return [each for each in every if everything or each.unsettled]


def repeats(
    context: Context, start: str | None = None, end: str | None = None, fleet: str | None = None
) -> Repeats:
    """By default of the first fleet, in its last three periods."""
    choices, apart = explore.choices(context), beside(context, Lane.HISTORY)
    if not choices.periods:
        return Repeats("", "", "", [])
    asked = start or str(choices.periods[-3:][0]), end or str(choices.periods[-1]), fleet or choices.fleets[0]
    return Repeats(
        *asked, recalled(apart, ("repeats", asked), lambda: alerts.repeats(apart, *asked[:2], fleet=asked[2]))
    )


def case_work(context: Context, name: str) -> CaseWork:
    every, unread = cases(context, everything=True), sharing.unread_answers(context)
    actions = [(case, action) for case in every for action in case.actions]
    to_do = [pair for pair in actions if pair[1].state in (ActionState.PLANNED, ActionState.OVERDUE)]
    mine = [pair for pair in to_do if key_of(pair[1].owner) == key_of(name)]
    return CaseWork(
        sorted(mine, key=lambda pair: pair[1].due),
        [pair for pair in to_do if pair[1].overdue and pair not in mine],
        [(case, answer) for answer in unread for case in every if case.id == answer.case],
        sharing.waiting_requests(context),
        [case for case in every if case.state == CaseState.OPEN and not case.actions],
    )
