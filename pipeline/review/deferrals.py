"""Deferred defects at the end of a period: open, raised and overdue, by category."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import pandas as pd

from pipeline.periods import Period
from pipeline.privacy import Code
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings.feeds import alias
from pipeline.store.records import deferrals

DAYS = {"B": 3, "C": 10, "D": 120}  # the day of discovery is not one of them


@dataclass(frozen=True)
class Deferral:
    fleet: str
    operator: str
    tail: str
    ref: str
    category: Code[str]
    ata: str
    description: str
    raised: date
    due: date | None
    closed: date | None
    open: bool  # on the day that the review looks at
    days_overdue: int  # on that day, or on the day that it was closed before
    place: str


@dataclass(frozen=True)
class Tally:
    """`raised` and `closed` in the period, and of these `closed_late`; the others at its end."""

    category: Code[str]
    raised: int
    closed: int
    closed_late: int
    open: int
    overdue: int


@dataclass(frozen=True)
class Deferrals:
    """`fleet` is empty for aircraft that neither the register, the list nor their flying places."""

    fleet: str
    day: date
    categories: list[Tally]
    total: Tally
    items: list[Deferral]  # open, or raised or closed in the period; the longest overdue first
    latest: date  # on which an item was raised or closed

    @property
    def overdue(self) -> list[Deferral]:
        return [item for item in self.items if item.open and item.days_overdue]


def deferrals_of(snapshot: Snapshot, period: Period, today: date) -> list[Deferrals]:
    """As on the period's last day, or today while it runs."""
    day = min(period.last_day, today)
    by_fleet = defaultdict(list)
    for item in deferrals_between(snapshot, period, period.first_day, day):
        if item.open or item.closed or item.raised >= period.first_day:
            by_fleet[item.fleet].append(item)
    return [
        Deferrals(
            fleet,
            day,
            [
                _tally(name, [item for item in items if item.category == name], period, day)
                for name in sorted({item.category for item in items}, key=lambda name: (len(name), name))
            ],
            _tally("", items, period, day),
            sorted(items, key=lambda item: (-item.days_overdue, not item.open, item.due or date.max)),
            max(item.closed or item.raised for item in items),
        )
        for fleet, items in sorted(by_fleet.items())
    ]


def deferrals_between(snapshot: Snapshot, period: Period, first: date, day: date) -> list[Deferral]:
    """Those that were raised or open from `first` on, as they stood on `day`."""
    rows = deferrals.during(snapshot.connection, first, day)
    if rows.empty:
        return []
    owner = _owners(snapshot, period)
    return [_item(row, day, *owner(row)) for row in rows.to_dict("records")]


def _item(row: dict[Any, Any], day: date, tail: str, fleet: str, operator: str) -> Deferral:
    raised, closed = row["raised"].date(), _day(row["closed"])
    allowed = raised + timedelta(DAYS[row["category"]]) if row["category"] in DAYS else None
    due = _day(row["extended"]) or _day(row["due"]) or allowed
    is_open = closed > day if closed else not row["ended"]
    until = day if is_open else closed
    late = max((until - due).days, 0) if until and due else 0
    ref, category, ata, description = (row[name] for name in ("item", "category", "ata", "description"))
    place = f"{row['file']} row {row['row']}"
    return Deferral(
        fleet, operator, tail, ref, category, ata, description, raised, due, closed, is_open, late, place
    )


def _tally(category: str, items: Sequence[Deferral], period: Period, day: date) -> Tally:
    closed = [(item.closed, item.due) for item in items if item.closed and item.closed <= day]
    return Tally(
        category,
        raised=sum(item.raised >= period.first_day for item in items),
        closed=len(closed),
        closed_late=sum(due is not None and when > due for when, due in closed),
        open=sum(item.open for item in items),
        overdue=sum(item.open and item.days_overdue > 0 for item in items),
    )


def _owners(snapshot: Snapshot, period: Period) -> Callable[[dict[Any, Any]], tuple[str, str, str]]:
    """The tail, fleet and operator to show for a row: by the register, else by itself, else by its flying."""
    entries = defaultdict(list)
    for entry in deferrals.register(snapshot.connection).to_dict("records"):
        entries[entry["tail"]].append(entry)
    flown: dict[str, tuple[str, str]] = {}
    for basis in ("cycles", "hours"):
        rows = snapshot.exposure(period - 12, period, basis).of_tails.sort_values("month")
        flown |= dict(zip(rows["tail"], zip(rows["fleet"], rows["operator"], strict=True), strict=True))
    aliases = snapshot.settings.aliases

    def owner(row: dict[Any, Any]) -> tuple[str, str, str]:
        tail, own = snapshot.names.tails.get(row["tail"], row["tail"]), entries[row["tail"]]
        begun = [entry for entry in own if not entry["first_day"] > row["raised"]] or own[:1]
        fleet, operator = flown.get(tail, ("", ""))
        for said in (row, *begun[-1:]):
            fleet = alias(said["fleet"], aliases.fleet) if said["fleet"] else fleet
            operator = alias(said["operator"], aliases.operator) if said["operator"] else operator
        return tail, fleet, operator

    return owner


def _day(moment: Any) -> date | None:
    return None if pd.isna(moment) else moment.date()
