"""One aircraft: all that happened to it, and its rates against its fleet's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from pipeline.cases.case import all_cases
from pipeline.cases.states import Progress
from pipeline.periods import Period
from pipeline.review.data.events import Event
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.deferrals import Deferral
from pipeline.service import explore
from pipeline.service.context import Context
from pipeline.service.explore import ANY_KIND, Explored, Scope
from pipeline.service.fleet.deferrals import deferral_list
from pipeline.service.pages.warm import queried
from pipeline.settings.feeds import alias
from pipeline.store.records import components, searching
from pipeline.store.records.searching import Installation

LANES = ("Defects", "Delays", "Other events", "Deferrals", "Part changes", "Modifications")
_LANE_OF = {"failure": "Defects", "delay": "Delays", "cancellation": "Delays", "diversion": "Delays"}
_MOST_EVENTS = 20_000


@dataclass(frozen=True)
class Happening:
    """A line of the timeline. It has the record that it is about."""

    day: date
    lanes: tuple[str, ...]  # a defect that delayed a flight is in two
    text: str
    event: Event | None = None
    deferral: Deferral | None = None
    unit: Installation | None = None
    case: int | None = None


@dataclass(frozen=True)
class Aircraft:
    tail: str
    fleet: str
    operator: str
    own: Explored | None  # by chapter. None while there are no usage or events at all
    peers: Explored | None  # its whole fleet, likewise
    timeline: list[Happening]  # the latest first


def aircraft(context: Context, typed: str, *, everything: bool = False) -> Aircraft:
    """Over the last twelve periods, or with `everything` over all."""
    periods = explore.choices(context).periods
    with context.reading() as snapshot:
        tail = snapshot.names.find("tail", typed)
        keys, (fleet, operator) = snapshot.names.stored("tail", tail), _owner(snapshot, tail, periods)
    own = peers = None
    events: list[Event] = []
    if periods:
        own = explore.explore(context, Scope(str(periods[0]) * everything, tail=tail, by="ata"))
        events = explore.events(context, replace(own.scope, kind=ANY_KIND), most=_MOST_EVENTS)
        if events and not fleet:
            fleet, operator = events[0].fleet, events[0].operator
        if fleet in explore.choices(context).fleets:
            peers = explore.explore(context, replace(own.scope, tail="", fleet=fleet))
    first = Period.parse(own.scope.start).first_day if own and not everything else date.min
    deferrals = (each for each in deferral_list(context, everything=True).items if each.tail == tail)
    timeline = [
        *(Happening(each.day, _lanes(each), each.description, event=each) for each in events),
        *(Happening(each.raised, ("Deferrals",), each.description, deferral=each) for each in deferrals),
        *_part_changes(queried(context, searching.installations, {"tail": keys})),
        *_modifications(context, tail, fleet, operator),
    ]
    shown = [each for each in timeline if each.day >= first or (each.deferral and each.deferral.open)]
    return Aircraft(tail, fleet, operator, own, peers, sorted(shown, key=lambda each: each.day, reverse=True))


def _owner(snapshot: Snapshot, tail: str, periods: list[Period]) -> tuple[str, str]:
    """Its fleet and operator by its latest flying, else by the register."""
    for basis in ("hours", "cycles") if periods else ():
        flown = snapshot.exposure(periods[-12:][0], periods[-1], basis).of_tails
        for row in flown[flown["tail"] == tail].nlargest(1, "month").to_dict("records"):
            return row["fleet"], row["operator"]
    register, aliases = components.register(snapshot.connection), snapshot.settings.aliases
    for row in (
        register[register["tail"].isin(snapshot.names.stored("tail", tail))].tail(1).to_dict("records")
    ):
        return alias(row["fleet"], aliases.fleet), alias(row["operator"], aliases.operator)
    return "", ""


def _lanes(event: Event) -> tuple[str, ...]:
    return tuple({_LANE_OF.get(kind, "Other events") for kind in event.kinds.split(";")})


def _part_changes(units: list[Installation]) -> Iterator[Happening]:
    for unit in units:
        if not unit.listed:
            yield Happening(unit.installed, ("Part changes",), "Fitted", unit=unit)
        if unit.removed:
            why = (each.replace("_", " ") for each in (unit.reason, unit.finding, unit.mode) if each)
            yield Happening(unit.removed, ("Part changes",), ", ".join(["Removed", *why]), unit=unit)


def _modifications(context: Context, tail: str, fleet: str, operator: str) -> Iterator[Happening]:
    """The actions of cases that have reached it: on its own day, or on one day for all."""
    today = context.now().astimezone(context.settings.zone).date()
    with context.database.read() as connection:
        cases = all_cases(connection)
    for case in cases:
        about = case.alert
        ours = about.fleet == fleet and about.operator in ("", operator) and about.tail in ("", tail)
        for action in (each for each in case.actions if each.progress != Progress.DROPPED):
            aimed = tail in action.tails if action.tails else ours
            day = action.embodied.get(tail) if action.embodied else action.effective if aimed else None
            if day and day <= today:
                yield Happening(day, ("Modifications",), action.text, case=case.id)
