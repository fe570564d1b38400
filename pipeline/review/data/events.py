"""Single events as reports show them, and the dangerous ones among them."""

import hashlib
from collections import Counter
from dataclasses import MISSING, dataclass, fields
from datetime import date
from math import isnan

from pipeline.periods import Period
from pipeline.privacy import Private
from pipeline.review.data.snapshot import Snapshot, months_of
from pipeline.store.records.evidence import EventRows
from pipeline.store.reviewing import reviews

_LATE_MONTHS = 3
_MOST_PERIODS_BACK = 12


@dataclass(frozen=True)
class Event:
    """`grain` is 0 for an event of one day, else the months of the period whose total it is."""

    day: date
    grain: int
    fleet: str
    operator: str
    tail: str
    kinds: str
    count: int
    ata: str
    section: str
    part: str
    serial: str
    phase: str
    cause: str
    description: str
    ref: str
    feed: str
    file: str
    sheet: str
    row: int
    source: str = ""
    action: str = ""
    station: str = ""
    flight: str = ""
    cost: Private[float | None] = None
    extra: tuple[tuple[str, str], ...] = ()  # the columns that hold no field: each title and text


def events_in(rows: EventRows) -> list[Event]:
    """Rows that were read without their details give events without."""
    names = [field.name for field in fields(Event) if "extra" in rows or field.default is MISSING]
    columns = {name: rows[name].tolist() for name in names[1:]}
    if "extra" in rows:
        columns["cost"] = [None if isnan(cost) else cost for cost in columns["cost"]]
        columns["extra"] = [tuple(extra.items()) for extra in columns["extra"]]
    return [Event(*values) for values in zip(rows["day"].dt.date.tolist(), *columns.values(), strict=True)]


def dangerous_events(snapshot: Snapshot, months: range) -> dict[str, Event]:
    """Events of the dangerous kinds, oldest first, each under a key that a corrected row keeps."""
    kinds = [name for name, kind in snapshot.settings.kinds.items() if kind.dangerous]
    if not kinds or not snapshot.kinds_texts(kinds):
        return {}
    found = {}
    seen: Counter[tuple[object, ...]] = Counter()
    for event in events_in(snapshot.event_rows(months, kinds=kinds)):
        # Fleets and operators are left out where they can be: an alias or the register may rename them.
        if event.ref:
            identity: tuple[object, ...] = (event.feed, event.ref, event.tail)
        else:
            aircraft = "".join(filter(str.isalnum, event.tail.upper())) or event.fleet
            identity = (str(event.day), event.grain, aircraft, event.count)
        seen[identity] += 1
        found[hashlib.sha256(repr((identity, seen[identity])).encode()).hexdigest()[:24]] = event
    return found


def dangerous_events_to_list(snapshot: Snapshot, period: Period, *, record: bool = True) -> list[Event]:
    """The period's own, and recent ones that no report has listed. With `record`, they now are.

    What is already there at the first report is history, and is not listed.
    """
    connection, every = snapshot.connection, period.every
    reported = {review.period for review in reviews.revisions(connection, every) if review.reported_at}
    earlier = [each for each in reported if each < period]
    back = period - max(1, _LATE_MONTHS // period.months)
    if earlier:
        back = max(min(back, max(earlier) + 1), period - _MOST_PERIODS_BACK)
    recent = {
        key: event
        for key, event in dangerous_events(snapshot, months_of(back, period)).items()
        if event.grain <= period.months
    }
    dealt_with = dict(reviews.events_dealt_with(connection, every))
    own = {key for key, event in recent.items() if event.day >= period.first_day}
    new = recent.keys() - dealt_with.keys()
    history = set() if earlier or period in reported else new - own
    if record:
        reviews.deal_with_events(connection, every, history, None)
        reviews.deal_with_events(connection, every, new - history, period.number)
    listed = own | (new - history) | {key for key, number in dealt_with.items() if number == period.number}
    return [event for key, event in recent.items() if key in listed]
