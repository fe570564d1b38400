"""Stored mail, and what became of it for each recipient."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, TypedDict

from sqlalchemy import ColumnElement, Connection, Select, delete, func, insert, select, update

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


class Edition(TypedDict):
    """What a mail on a review was to its readers."""

    provisional: bool
    released: bool
    comments: list[int]


@dataclass(frozen=True)
class Message:
    """What is owed to one audience, without its content."""

    id: int
    name: str
    audience: str
    review_id: int | None
    made_at: datetime
    terms: dict[str, Any] | None
    edition: Edition | None
    claim: str | None
    claimed_at: datetime | None
    period: Period | None  # of its review


def add(connection: Connection, recipients: Iterable[str], **values: Any) -> None:
    number = connection.scalars(insert(messages).values(values).returning(messages.c.id)).one()
    add_recipients(connection, number, recipients)


def add_recipients(connection: Connection, message_id: int, recipients: Iterable[str]) -> None:
    fresh = {"message_id": message_id, "state": State.WAITING, "attempts": 0, "detail": ""}
    if rows := [{**fresh, "recipient": each} for each in recipients]:
        connection.execute(insert(deliveries), rows)


def remove(connection: Connection, removed: Iterable[Delivery]) -> None:
    for each in removed:
        own = (deliveries.c.message_id == each.message_id, deliveries.c.recipient == each.recipient)
        connection.execute(delete(deliveries).where(*own))


def message(connection: Connection, message_id: int) -> Message:
    return _messages(connection, messages.c.id == message_id)[0]


def has_message(connection: Connection, name: str) -> bool:
    return bool(_messages(connection, messages.c.name == name))


def claimed(connection: Connection) -> list[Message]:
    return _messages(connection, messages.c.claim.is_not(None), messages.c.id.in_(_unsettled()))


def unsettled_messages(connection: Connection) -> list[Message]:
    return _messages(connection, messages.c.id.in_(_unsettled()))


def messages_on(connection: Connection, audience: str, period: Period) -> list[Message]:
    of_period = (reviews.c.every == period.every, reviews.c.period == period.number)
    return _messages(connection, messages.c.audience == audience, *of_period)


def has_only_older_mail(connection: Connection, audience: str) -> bool:
    """An audience has had mail, and all of it from a release that kept no terms."""
    reached = select(deliveries.c.message_id).where(deliveries.c.state.in_((State.SENT, State.WRITTEN)))
    own = _messages(connection, messages.c.audience == audience, messages.c.id.in_(reached))
    return bool(own) and all(each.terms is None for each in own)


def change(connection: Connection, message_id: int, **values: Any) -> None:
    connection.execute(update(messages).where(messages.c.id == message_id).values(values))


def outdate(connection: Connection, names: Iterable[str]) -> None:
    """Those that still wait are made again before they go."""
    own = (messages.c.name.in_(list(names)), messages.c.id.in_(_unsettled()))
    connection.execute(update(messages).where(*own).values(terms={}))


def dismiss(connection: Connection, message_id: int, reason: str) -> None:
    own = listed(connection, UNSETTLED, message_id)
    save(connection, [replace(each, state=State.DISMISSED, retry_at=None, detail=reason) for each in own])


def recall(connection: Connection, message_id: int, reason: str) -> None:
    """Dismiss a mail on a review, which from now on counts as never having gone to its audience."""
    dismiss(connection, message_id, reason)
    change(connection, message_id, review_id=None)


def clock(connection: Connection) -> datetime:
    """The database's own, which all machines that share it agree on."""
    moment: datetime = connection.scalars(select(func.current_timestamp())).one()
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def set_claim(connection: Connection, message_id: int, claimant: str | None) -> None:
    change(connection, message_id, claim=claimant, claimed_at=clock(connection) if claimant else None)


def release(connection: Connection, message_id: int, claimant: str) -> None:
    if message(connection, message_id).claim == claimant:
        set_claim(connection, message_id, None)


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
    """A message that nobody waits for any more loses its content, so that years of mail take little room.

    A delivery that is settled stays so, whatever a slower sender has to say.
    """
    for each in changed:
        own = (deliveries.c.message_id == each.message_id, deliveries.c.recipient == each.recipient)
        values = {
            name: getattr(each, name) for name in ("state", "attempts", "tried_at", "retry_at", "detail")
        }
        connection.execute(update(deliveries).where(*own, deliveries.c.state.in_(UNSETTLED)).values(values))
    done = (messages.c.id.in_({each.message_id for each in changed}), messages.c.id.not_in(_unsettled()))
    connection.execute(update(messages).where(*done).values(content=None))


def reviews_mailed(connection: Connection, audience: str, period: Period) -> list[int]:
    """For each message that an audience was given on a period, oldest first, the id of its review."""
    return [each.review_id for each in messages_on(connection, audience, period) if each.review_id]


def mark_dispatched(connection: Connection, review_id: int) -> None:
    if not connection.scalar(select(dispatches.c.review_id).where(dispatches.c.review_id == review_id)):
        connection.execute(insert(dispatches).values(review_id=review_id))


def dispatched(connection: Connection, every: Every) -> dict[Period, int]:
    """For each period that has gone out, the id of the last review that did."""
    query = select(reviews.c.period, func.max(reviews.c.id)).join(dispatches).where(reviews.c.every == every)
    return {Period(every, row[0]): row[1] for row in connection.execute(query.group_by(reviews.c.period))}


def _unsettled() -> Select[int]:
    return select(deliveries.c.message_id).where(deliveries.c.state.in_(UNSETTLED))


def _messages(connection: Connection, *conditions: ColumnElement[bool]) -> list[Message]:
    """Oldest first."""
    own = [messages.c[field.name] for field in fields(Message)[:-1]]
    query = select(reviews.c.every, reviews.c.period, *own).select_from(messages.outerjoin(reviews))
    rows = connection.execute(query.where(*conditions).order_by(messages.c.id))
    return [Message(*values, period=every and Period(every, number)) for every, number, *values in rows]  # type: ignore[misc]
