"""The known causes that people have recorded for findings, and for the alerts in them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, insert, select, update

from pipeline.periods import Period
from pipeline.store.tables.reviews import explanations


@dataclass(frozen=True)
class Explanation:
    """Of one alert, or else of one finding. What a person says once is stored for each that it covers."""

    alert_id: int | None
    made_at: datetime
    made_by: str
    text: str
    reviewed: Period  # the latest period then. The rules heed it from the next
    last: Period  # the alert's last period then
    until: Period | None = None
    grew: Period | None = None  # when the rise outgrew what was explained
    id: int = 0
    finding_id: int | None = None
    signs: tuple[str, ...] = ()  # all that the finding showed then
    withdrawn: Period | None = None  # the latest period when it was taken back. The rules heed it no further

    @property
    def statement(self) -> tuple[datetime, str, str]:
        """The same for all that was stored at once."""
        return self.made_at, self.made_by, self.text

    def holds_in(self, period: Period) -> bool:
        return (not self.until or period <= self.until) and (not self.grew or period < self.grew)


_PERIODS = ("reviewed", "last", "until", "grew", "withdrawn")


def all_explanations(connection: Connection) -> list[Explanation]:
    """Oldest first."""
    found = []
    for row in connection.execute(select(explanations).order_by(explanations.c.id)).mappings():
        values: dict[str, Any] = {**row, "signs": tuple(row["signs"] or ())}
        every = values.pop("every")
        values |= {name: Period(every, values[name]) for name in _PERIODS if values[name] is not None}
        found.append(Explanation(**values))
    return found


def standing_explanations(connection: Connection) -> list[Explanation]:
    return [each for each in all_explanations(connection) if not each.withdrawn]


def add(connection: Connection, explanation: Explanation) -> None:
    values = {
        name: value.number if isinstance(value, Period) else value
        for name, value in vars(explanation).items()
    }
    del values["id"]
    connection.execute(insert(explanations), values | {"every": explanation.reviewed.every})


def set_grew(connection: Connection, explanation: Explanation, period: Period | None) -> None:
    own = explanations.c.id == explanation.id
    connection.execute(update(explanations).where(own).values(grew=period.number if period else None))


def withdraw(connection: Connection, made: Iterable[Explanation], reviewed: Iterable[Period]) -> None:
    latest = {period.every: period.number for period in sorted(reviewed, key=lambda each: each.number)}
    for each in made:
        own = explanations.c.id == each.id
        connection.execute(update(explanations).where(own).values(withdrawn=latest[each.reviewed.every]))
