"""A finding: one thing that needs a person, of whatever type."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto
from typing import Any

from pipeline.cases import CaseSummary
from pipeline.costs.estimates import Estimate
from pipeline.periods import Period
from pipeline.privacy import Code, Private

TEAM = "The expert team"


class Severity(StrEnum):
    GRAVE = auto()  # red, even with a fix in place, and on page one even when it is explained
    ALERT = auto()
    WATCH = auto()
    EASING = auto()


class FindingState(StrEnum):
    OPEN = auto()
    EXPLAINED = auto()
    ENDED = auto()


@dataclass(frozen=True)
class KnownCause:
    cause: str
    holds: bool  # if not, the finding has come back
    until: Period | None
    grew: Period | None


@dataclass(frozen=True)
class Decision:
    """A person confirmed it as these `kinds`, or without any dismissed it."""

    kinds: tuple[str, ...]
    by: str
    on: date
    period: Period  # the latest that was reviewed by then
    load: int | None  # that counts it


@dataclass(frozen=True)
class Words:
    """What the template of a finding's type says of it."""

    tag: str = ""
    title: str = ""
    text: str = ""  # what happened, and how sure that is
    proposal: str = ""  # the usual first step
    request: str = ""  # to a manufacturer, in place of that
    aside: str = ""  # said in the finding that this one has joined
    subject: str = ""  # of a mail, if not the title
    anchor: str = ""  # of its card in a report
    section: str = ""  # of a report that has its evidence, so that it needs no card


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A finder gives the fields up to `signs`. Keys, causes and signs are made with `mark`."""

    type: Code[str]
    fleet: str
    operator: str = ""
    tail: str = ""
    ata: str = ""
    part: str = ""
    kind: str = ""
    symptom: str = ""
    since: date
    severity: Severity
    evidence: Any = None  # dataclasses for its template. A finding that was read from the store has none
    count: int = 1  # in a headline
    new: bool | None = None  # None where a headline does not tell new from old
    persists: bool = False  # it is still bad, whatever an action's verdict says
    occurrence: bool = False  # it happened once, so closing its case ends it
    ended: bool = False  # the data no longer show it
    reported: bool = True  # it belongs in this period's report
    for_manufacturer: bool = True
    internal: bool = False  # for the office alone, until it is confirmed
    suggested: Code[tuple[str, ...]] = ()  # the kinds that a person may confirm it as
    alerts: tuple[int, ...] = ()  # that it consists of, the leading one first

    excess: tuple[float, float] | None = None  # its events since it began, and how many were expected
    days: Private[
        tuple[tuple[str, date], ...]
    ] = ()  # the tails and days that it consists of, if not all since

    keys: Private[tuple[str, ...]] = ()  # a later review that finds any of these has found it again
    covers: Private[tuple[str, ...]] = ()  # the causes that it accounts for
    joins: Private[tuple[str, ...]] = ()  # it is part of a finding that covers one of these
    signs: Private[tuple[str, ...]] = ()  # a new one ends an explanation

    cost: Estimate | None = None  # of its excess
    id: int = 0  # until it is stored
    also: tuple["Finding", ...] = ()  # of the same cause
    first: Period | None = None  # the first review to show it, and the last
    last: Period | None = None
    words: Private[Words] = Words()

    state: FindingState = FindingState.OPEN
    team: str = TEAM  # as the office calls it
    owner: str = ""  # to whom it was assigned
    due: date | None = None
    overdue: bool = False  # that day has passed, or an action's
    case: int | None = None  # its open case, or else the latest
    case_closed: date | None = None
    cases: tuple[CaseSummary, ...] = ()  # those that a report carries
    known: KnownCause | None = None
    decision: Decision | None = None

    @property
    def title(self) -> str:
        return self.words.title


def mark(*names: object) -> str:
    """One text for a sort of thing and its names: `mark("part", fleet, part)`."""
    return "\t".join(str(name).casefold() for name in names)
