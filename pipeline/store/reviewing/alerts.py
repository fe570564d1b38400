"""Stored alerts."""

from dataclasses import asdict, dataclass, fields
from functools import cache
from typing import Any

from sqlalchemy import Connection, insert, select, update

from pipeline.periods import Every, Period
from pipeline.privacy import Code
from pipeline.store.tables.reviews import alerts

_PERIODS = ("began", "opened", "cleared", "accepted")


@dataclass(frozen=True)
class Grounds:
    """The figures of a rise up to the period in which its alert opened, and what it expects from then on."""

    rule: Code[str]
    in_service: bool  # findings of checks and reports of chronic aircraft do not count
    events: float
    exposure: float
    expected: float
    baseline_events: float
    baseline_exposure: float  # weighted, as the expected events are
    odds: float | None  # how many times likelier the counts are with a rise than without
    limit: float | None  # a rate above this in the last period raised it by itself
    season: tuple[float, ...] = ()  # a factor for each period of the year
    log_rate: float = 0.0  # that the rest of the log has when the baseline holds; 0 if it does not matter
    left_out: float = 0.0  # findings of checks and reports of chronic aircraft, in the same periods
    lies_in: Code[tuple[str, ...]] = ()  # the ATA codes that carry the excess


@dataclass(frozen=True)
class Alert:
    """A level that the series is not grouped by is the empty text. `id` is 0 until it is stored."""

    fleet: str
    operator: str
    ata: str
    tail: str
    kind: str
    basis: str
    began: Period
    opened: Period
    reason: Code[str]
    baseline: float
    cleared: Period | None = None
    cleared_reason: Code[str | None] = None
    retracted: bool = False
    accepted: Period | None = None
    id: int = 0
    grounds: Grounds | None = None  # not kept by release 0.1.0
    finding: int | None = None  # the number of the first alert of the same cause
    raised: bool = True  # if not, it is the series of a case that a person opened, and is never listed
    part: str = ""  # that such a case is limited to

    @property
    def in_service(self) -> bool:
        return bool(self.grounds and self.grounds.in_service)

    def open_in(self, period: Period) -> bool:
        return not self.retracted and self.opened <= period and (not self.cleared or period < self.cleared)


def all_alerts(connection: Connection, every: Every | None = None, raised: bool | None = True) -> list[Alert]:
    """Oldest first, retracted ones included. With `raised` None, also those that no rule raised."""
    names = [field.name for field in fields(Alert)]
    query = select(alerts.c.every, *(alerts.c[name] for name in names)).order_by(alerts.c.id)
    if raised is not None:
        query = query.where(alerts.c.raised == raised)
    period, found = cache(Period), []
    for length, *values in connection.execute(query.where(alerts.c.every == every) if every else query):
        for at in map(names.index, _PERIODS):
            values[at] = None if values[at] is None else period(length, values[at])
        if grounds := values[at := names.index("grounds")]:
            values[at] = Grounds(**grounds | {name: tuple(grounds[name]) for name in ("season", "lies_in")})
        found.append(Alert(*values))
    return found


def save(connection: Connection, alert: Alert) -> int:
    """Add a new alert, or bring a stored one up to date. Gives its number."""
    values: dict[str, Any] = asdict(alert) | {"every": alert.opened.every}
    values |= {name: values[name]["number"] for name in _PERIODS if values[name]}
    if values.pop("id"):
        connection.execute(update(alerts).where(alerts.c.id == alert.id), values)
        return alert.id
    return int(connection.scalars(insert(alerts).returning(alerts.c.id), values).one())
