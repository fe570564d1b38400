"""Significant events: reports that read like a shutdown or worse, diversions and long delays, each once."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from pipeline.privacy import Code
from pipeline.review.data.events import Event, events_in
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.data.subset import saying
from pipeline.settings.feeds import CONFIRMED
from pipeline.store.records import evidence

LONG_DELAY = "long_delay"
# The kind of event that each reason stands for, the gravest first. Any other reason suggests an incident.
KINDS = {
    "fire": "incident",
    "shutdown": "engine_shutdown",
    "emergency": "incident",
    "rejected_take_off": "rejected_take_off",
    "turn_back": "turn_back",
    "diversion": "diversion",
    LONG_DELAY: "delay",
}
_CODED = ("shutdown", "rejected_take_off", "turn_back", "diversion")
_ROWS_AT_ONCE = 5000


@dataclass(frozen=True)
class Occurrence:
    """One thing that happened to an aircraft, with the rows that tell of it. The fullest comes first."""

    fleet: str
    operator: str
    tail: str
    day: date
    reasons: Code[tuple[str, ...]]  # significant symptoms, and `LONG_DELAY`; the gravest first
    minutes: float  # of its longest delay, or 0
    events: tuple[Event, ...]

    @property
    def kinds(self) -> set[str]:
        """Those that it counts as already."""
        return {kind for event in self.events for kind in event.kinds.split(";") if kind}

    @property
    def gravity(self) -> int:
        """The lower, the graver."""
        return _gravity(self.reasons[0])


def occurrences(snapshot: Snapshot, months: range) -> list[Occurrence]:
    """Oldest first."""
    groups: defaultdict[object, list[list[Occurrence]]] = defaultdict(list)
    for row in _telling_rows(snapshot, months):
        (event,) = row.events
        own = groups[event.tail or (event.fleet, event.flight or event)]
        if same := next((each for each in own[-3:] if _is_same(event, [o.events[0] for o in each])), None):
            same.append(row)
        else:
            own.append([row])
    found = (_joined(rows) for own in groups.values() for rows in own)
    return sorted(found, key=lambda each: (each.day, each.fleet, each.tail))


def _is_same(event: Event, earlier: list[Event]) -> bool:
    """Another log may date it a day later, as in local time. Another flight is another occurrence."""
    flights = {"".join(filter(str.isdigit, each.flight)).lstrip("0") for each in (event, *earlier)} - {""}
    days = (event.day - earlier[0].day).days
    elsewhere = all((each.file, each.sheet) != (event.file, event.sheet) for each in earlier)
    return len(flights) < 2 and (days == 0 or (days == 1 and elsewhere))


def _joined(rows: list[Occurrence]) -> Occurrence:
    fullest = sorted(rows, key=lambda each: (each.gravity, -len(each.events[0].description)))
    return replace(
        rows[0],
        reasons=tuple(
            sorted({reason for each in rows for reason in each.reasons}, key=lambda r: (_gravity(r), r))
        ),
        minutes=max(each.minutes for each in rows),
        events=tuple(each.events[0] for each in fullest),
    )


def _gravity(reason: str) -> int:
    return list(KINDS).index(reason if reason in KINDS else "emergency")


def _telling_rows(snapshot: Snapshot, months: range) -> list[Occurrence]:
    """Each as an occurrence of its own. Findings of scheduled checks tell of no flight."""
    settings = snapshot.settings
    rows = snapshot.event_rows(months, columns=("id", "kinds", "count", "minutes", "source", "description"))
    rows = rows[(rows["grain"] == 0) & (rows["feed"] != CONFIRMED) & ~snapshot.found_in_checks(rows)]

    def of_kind(kind: str) -> np.ndarray:
        return rows["kinds"].isin(snapshot.kinds_texts([kind])).to_numpy()

    said = {
        name: saying(rows["description"], each)
        for name, each in settings.symptoms.items()
        if each.significant
    }
    said |= {name: said.get(name, False) | of_kind(KINDS[name]) for name in _CODED}
    minutes = np.nan_to_num(rows["minutes"].to_numpy(dtype=float) / rows["count"].to_numpy()) * of_kind(
        "delay"
    )
    said[LONG_DELAY] = minutes >= settings.programme.long_delay_minutes
    reasons = sorted(said, key=_gravity)
    at = np.flatnonzero(np.any(list(said.values()), axis=0))
    place, found = dict(zip(rows["id"].to_numpy()[at].tolist(), at.tolist(), strict=True)), []
    for start in range(0, len(place), _ROWS_AT_ONCE):
        wanted, columns = (
            {"id": list(place)[start : start + _ROWS_AT_ONCE]},
            ("id", *evidence.EVENT_COLUMNS, *evidence.DETAILS),
        )
        whole = snapshot.names.shown(evidence.event_rows(snapshot.connection, months, wanted, columns))
        for row, event in zip(map(place.__getitem__, whole["id"]), events_in(whole), strict=True):
            own = tuple(name for name in reasons if said[name][row])
            named = event.fleet, event.operator, event.tail, event.day
            found.append(Occurrence(*named, own, float(minutes[row]), (replace(event, extra=()),)))
    return found
