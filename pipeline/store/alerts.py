"""Stored alerts."""

from dataclasses import asdict, dataclass, fields
from functools import cache
from typing import Any

from sqlalchemy import Connection, insert, select, update

from pipeline.periods import Every, Period
from pipeline.store.tables.reviews import alerts

_PERIODS = ("began", "opened", "cleared", "accepted")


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
    reason: str
    baseline: float
    cleared: Period | None = None
    cleared_reason: str | None = None
    retracted: bool = False
    accepted: Period | None = None
    id: int = 0

    def open_in(self, period: Period) -> bool:
        return not self.retracted and self.opened <= period and (not self.cleared or period < self.cleared)


def all_alerts(connection: Connection, every: Every | None = None) -> list[Alert]:
    """Oldest first, retracted ones included."""
    names = [field.name for field in fields(Alert)]
    query = select(alerts.c.every, *(alerts.c[name] for name in names)).order_by(alerts.c.id)
    period, found = cache(Period), []
    for length, *values in connection.execute(query.where(alerts.c.every == every) if every else query):
        for at in map(names.index, _PERIODS):
            values[at] = None if values[at] is None else period(length, values[at])
        found.append(Alert(*values))
    return found


def save(connection: Connection, alert: Alert) -> None:
    """Add a new alert, or bring a stored one up to date."""
    values: dict[str, Any] = asdict(alert) | {"every": alert.opened.every}
    values |= {name: values[name]["number"] for name in _PERIODS if values[name]}
    if values.pop("id"):
        connection.execute(update(alerts).where(alerts.c.id == alert.id), values)
    else:
        connection.execute(insert(alerts), values)
