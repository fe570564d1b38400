"""A modification's campaign: the day on which each aircraft got it, and how far that has come."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from pipeline.cases.aims.aim import flying_lately
from pipeline.cases.case import Action
from pipeline.periods import Period, month_number
from pipeline.review.data.snapshot import Snapshot
from pipeline.store.reviewing.alerts import Alert

_LATELY = 3  # months, so that an aircraft in a heavy check still waits, and one that has left does not
_YEAR = 12


@dataclass(frozen=True)
class Campaign:
    embodied: int  # aircraft that have it
    first: date | None
    last: date | None
    tails: tuple[str, ...]  # that still wait

    @property
    def aircraft(self) -> int:
        return self.embodied + len(self.tails)


def campaign_of(snapshot: Snapshot, alert: Alert, action: Action, period: Period, today: date) -> Campaign:
    """An aircraft that came after the due date and after the last of the others got it does not wait."""
    embodied, meant = action.embodied, set(action.tails)
    if not meant:
        meant = flying_lately(snapshot, alert, _lately(period))
        end = month_number(max(action.due, *embodied.values()))
        if end < period.last_month:
            meant &= flying_lately(snapshot, alert, range(end - _YEAR, end + 1)) or meant
    days = sorted(day for day in embodied.values() if day <= today)
    waiting = tuple(sorted(tail for tail in {*embodied, *meant} if embodied.get(tail, date.max) > today))
    return Campaign(len(days), min(days, default=None), max(days, default=None), waiting)


def aircraft_for(snapshot: Snapshot, alert: Alert, action: Action, period: Period) -> list[str]:
    """Those that have the action, or could get it."""
    flying = action.tails or flying_lately(snapshot, alert, _lately(period))
    return sorted({*action.embodied, *flying})


def days_at_stake(stored: Mapping[str, date], listed: Mapping[str, date | None], today: date) -> list[str]:
    """The aircraft whose day a list would erase or change. A day that is still to come may be moved."""
    return sorted(
        tail
        for tail, day in listed.items()
        if stored.get(tail, day) != day and (day is None or stored[tail] <= today)
    )


def _lately(period: Period) -> range:
    return range(period.last_month + 1 - max(_LATELY, period.months), period.last_month + 1)
