"""Deferred defects at the end of a period: open, raised and overdue, by category."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import pandas as pd

from pipeline.periods import Period
from pipeline.privacy import Code
from pipeline.review.data.aircraft import fleets_at
from pipeline.review.data.snapshot import Snapshot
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
    rows = fleets_at(snapshot, period).of_rows(rows, "raised")
    return [_item(row, day) for row in rows[~(rows["left"] < pd.Timestamp(first))].to_dict("records")]


def _item(row: dict[Any, Any], day: date) -> Deferral:
    """An item that is open when its aircraft leaves the fleet goes with it."""
    raised, closed, left = row["raised"].date(), _day(row["closed"]), _day(row["left"])
    tail, fleet, operator = row["tail"], row["fleet"], row["operator"]
    allowed = raised + timedelta(DAYS[row["category"]]) if row["category"] in DAYS else None
    due = _day(row["extended"]) or _day(row["due"]) or allowed
    is_open = closed > day if closed else not row["ended"]
    until = day if is_open else closed
    if left and until and left < until:
        is_open, until = False, left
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


def _day(moment: Any) -> date | None:
    return None if pd.isna(moment) else moment.date()
