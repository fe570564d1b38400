"""The states of cases and actions."""

from enum import StrEnum


class CaseState(StrEnum):
    OPEN = "open"
    CLOSED = "closed"
    ACCEPTED = "accepted"  # closed, with the higher rate as the new baseline
    RETURNED = "returned"  # closed, but an action was sent back; only a summary has this state


class Progress(StrEnum):
    """What people have said of an action."""

    PLANNED = "planned"
    DONE = "done"
    DROPPED = "dropped"


class ActionState(StrEnum):
    """Its progress, held against the calendar."""

    PLANNED = "planned"
    OVERDUE = "overdue"
    IN_EFFECT = "in_effect"  # on all its aircraft
    DONE = "done"  # and not in effect
    DROPPED = "dropped"

    @property
    def to_do(self) -> bool:
        return self in (ActionState.PLANNED, ActionState.OVERDUE)


class AlertState(StrEnum):
    """Of an alert that has not cleared. One that has is in the state of its reason."""

    OPEN = "open"
    RETRACTED = "retracted"
    NONE = "none"  # the case was opened without one
