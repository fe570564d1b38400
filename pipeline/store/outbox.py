"""Stored mail, and what became of it for each recipient."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Connection, func, insert, select, update

from pipeline.periods import Every, Period
from pipeline.store.tables.outbox import deliveries, dispatches, messages
from pipeline.store.tables.reviews import reviews


class State(StrEnum):
    WAITING = "waiting"
    SENT = "sent"
    WRITTEN = "written"  # to a file, for want of a server
    REFUSED = "refused"
    DISMISSED = "dismissed"


UNSETTLED = (State.WAITING, State.REFUSED)


@dataclass(frozen=True)
class Delivery:
    """One message to one recipient."""

    message_id: int
    recipient: str
    state: State
    attempts: int
    tried_at: datetime | None
    retry_at: datetime | None
    detail: str
    name: str
    audience: str
    subject: str


def add(connection: Connection, recipients: Iterable[str], **values: Any) -> None:
    number = connection.scalar(insert(messages).values(values).returning(messages.c.id))
    fresh = {"message_id": number, "state": State.WAITING, "attempts": 0, "detail": ""}
    connection.execute(insert(deliveries), [{**fresh, "recipient": each} for each in recipients])


def listed(
    connection: Connection, states: Collection[State] = (), message_id: int | None = None
) -> list[Delivery]:
    """Oldest message first."""
    query = select(deliveries, messages.c.name, messages.c.audience, messages.c.subject).join(messages)
    if states:
        query = query.where(deliveries.c.state.in_(states))
    if message_id is not None:
        query = query.where(messages.c.id == message_id)
    found = [Delivery(**{**row, "state": State(row.state)}) for row in connection.execute(query).mappings()]
    return sorted(found, key=lambda each: (each.message_id, each.recipient))


def counts(connection: Connection) -> dict[str, int]:
    query = select(deliveries.c.state, func.count()).group_by(deliveries.c.state)
    return {state: number for state, number in connection.execute(query)}  # noqa: C416


def content(connection: Connection, message_id: int) -> bytes:
    found: bytes = connection.scalars(select(messages.c.content).where(messages.c.id == message_id)).one()
    return found


def save(connection: Connection, changed: Collection[Delivery]) -> None:
    """A message that nobody waits for any more loses its content, so that years of mail take little room."""
    for each in changed:
        own = (deliveries.c.message_id == each.message_id, deliveries.c.recipient == each.recipient)
        values = {
            name: getattr(each, name) for name in ("state", "attempts", "tried_at", "retry_at", "detail")
        }
        connection.execute(update(deliveries).where(*own).values(values))
    needed = select(deliveries.c.message_id).where(deliveries.c.state.in_(UNSETTLED))
    done = (messages.c.id.in_({each.message_id for each in changed}), messages.c.id.not_in(needed))
    connection.execute(update(messages).where(*done).values(content=None))


def reviews_mailed(connection: Connection, audience: str, period: Period) -> list[int]:
    """For each message that an audience was given on a period, oldest first, the id of its review."""
    query = select(reviews.c.id).join_from(messages, reviews).where(messages.c.audience == audience)
    query = query.where(reviews.c.every == period.every, reviews.c.period == period.number)
    return list(connection.scalars(query.order_by(messages.c.id)))


def mark_dispatched(connection: Connection, review_id: int) -> None:
    if not connection.scalar(select(dispatches.c.review_id).where(dispatches.c.review_id == review_id)):
        connection.execute(insert(dispatches).values(review_id=review_id))


def dispatched(connection: Connection, every: Every) -> dict[Period, int]:
    """For each period that has gone out, the id of the last review that did."""
    query = select(reviews.c.period, func.max(reviews.c.id)).join(dispatches).where(reviews.c.every == every)
    return {Period(every, row[0]): row[1] for row in connection.execute(query.group_by(reviews.c.period))}
