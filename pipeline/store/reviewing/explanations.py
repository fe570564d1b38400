"""The known causes that people have recorded for alerts."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, insert, select, update

from pipeline.periods import Period
from pipeline.store.tables.reviews import alerts, explanations


@dataclass(frozen=True)
class Explanation:
    """Of one alert. A later one takes its place, and both stay."""

    alert_id: int
    made_at: datetime
    made_by: str
    text: str
    reviewed: Period  # the latest period then. The rules heed it from the next
    last: Period  # the alert's last period then
    until: Period | None = None
    grew: Period | None = None  # when the rise outgrew what was explained
    id: int = 0

    def holds_in(self, period: Period) -> bool:
        return (not self.until or period <= self.until) and (not self.grew or period < self.grew)


_PERIODS = ("reviewed", "last", "until", "grew")


def all_explanations(connection: Connection) -> list[Explanation]:
    """Oldest first."""
    query = select(explanations, alerts.c.every).join(alerts).order_by(explanations.c.id)
    found = []
    for row in connection.execute(query).mappings():
        values = dict(row)
        every = values.pop("every")
        values |= {name: Period(every, values[name]) for name in _PERIODS if values[name] is not None}
        found.append(Explanation(**values))
    return found


def explanations_of(connection: Connection) -> dict[int, Explanation]:
    """The latest of each alert that has one."""
    return {each.alert_id: each for each in all_explanations(connection)}


def add(connection: Connection, explanation: Explanation) -> None:
    values = {
        name: value.number if isinstance(value, Period) else value
        for name, value in vars(explanation).items()
    }
    del values["id"]
    connection.execute(insert(explanations), values)


def set_grew(connection: Connection, explanation: Explanation, period: Period | None) -> None:
    own = explanations.c.id == explanation.id
    connection.execute(update(explanations).where(own).values(grew=period.number if period else None))
