"""A round of sending. Each message is claimed, held against the settings in force, sent, and recorded."""

import logging
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from pipeline.delivery import claims
from pipeline.delivery.attempt import SLOWEST_RETRY, Attempt
from pipeline.delivery.outbox import is_outdated, recipients_of
from pipeline.delivery.replies import Refusal
from pipeline.errors import FleetrelError, StoreError
from pipeline.settings import Settings
from pipeline.settings.in_force import in_force
from pipeline.store import Connection, Database, outbox
from pipeline.store.outbox import UNSETTLED, Delivery, Message, State

log = logging.getLogger(__name__)

Remake = Callable[[Settings, Message], None]
"""Makes a message again under these settings, or dismisses it."""

_STRUCK_OFF = "This address is no longer in the settings."
_UNDER_WAY = "It is being sent, or its sender was interrupted."


@dataclass(frozen=True)
class Round:
    """What one round of sending did, and what it left waiting."""

    tried: list[Delivery]
    waiting: list[Delivery]

    @property
    def deliveries(self) -> list[Delivery]:
        return list(dict.fromkeys([*self.tried, *self.waiting]))

    @property
    def needs_a_person(self) -> bool:
        return bool(self.waiting) or any(each.state == State.REFUSED for each in self.tried)


def deliver(
    database: Database,
    settings: Settings,
    now: datetime,
    *,
    at_once: bool = False,
    refused: bool = False,
    remake: Remake | None = None,
) -> Round:
    """Send what is due, oldest first. `at_once` ignores the back-off; `refused` tries refused mail too.

    Mail that was made under other settings goes through `remake`, and without one stays where it is.
    """
    states = UNSETTLED if refused else (State.WAITING,)
    tried: list[Delivery] = []
    outage: Refusal | None = None
    with claims.claimant() as claimant:
        for number in _unsettled_messages(database):
            settings, _ = in_force(settings)
            # Storing the claim first shows that the result can be stored. Otherwise a full disk would have
            # the same message sent at every run.
            with database.write("outbox") as connection:
                message = outbox.message(connection, number)
                if claims.is_claimed(connection, message):
                    log.debug("Another fleetrel is sending %s.", message.name)
                    continue
                tried += _bring_up_to_date(connection, message, settings)
                own = _claim(connection, message, claimant, states, now, at_once)
            claims.drop_receipt(settings, message.name)
            if own:
                attempt = Attempt(database, settings, message, claimant, now, outage)
                tried += _send(attempt, own, remake)
                outage = attempt.outage
    with database.read() as connection:
        busy = messages_under_way(connection)
        waiting = outbox.listed(connection, [State.WAITING])
    return Round(tried, [each for each in waiting if each.message_id not in busy])


def messages_under_way(connection: Connection) -> set[int]:
    return {each.id for each in outbox.claimed(connection) if claims.is_claimed(connection, each)}


def dismiss_refused(database: Database) -> list[Delivery]:
    """Give up the mail that was refused for good."""
    with database.write("outbox") as connection:
        refused = outbox.listed(connection, [State.REFUSED])
        if messages_under_way(connection) & {each.message_id for each in refused}:
            raise StoreError("Another fleetrel is sending that mail. Try again when it has finished.")
        given_up = [replace(each, state=State.DISMISSED) for each in refused]
        outbox.save(connection, given_up)
    return given_up


def _unsettled_messages(database: Database) -> list[int]:
    with database.read() as connection:
        return sorted({each.message_id for each in outbox.listed(connection, UNSETTLED)})


def _bring_up_to_date(connection: Connection, message: Message, settings: Settings) -> list[Delivery]:
    """Until it is settled, a message is owed to whoever is in its audience. Gives what that settles."""
    receipt, deliveries = claims.receipt_of(settings, message.name), outbox.listed(connection, (), message.id)
    unsettled = [each for each in deliveries if each.state in UNSETTLED]
    members = {each.lower(): each for each in recipients_of(message.audience, settings)}
    # An address that another had replaced is owed the message again when it comes back.
    replaced = [
        e for e in deliveries if e.state == State.DISMISSED and e.detail.startswith(f"{_STRUCK_OFF} ")
    ]
    returned = [each for each in replaced if each.recipient.lower() in members and unsettled]
    outbox.remove(connection, returned)
    known = {each.recipient.lower() for each in deliveries if each not in returned}
    newcomers = [address for key, address in members.items() if key not in known and unsettled]
    outbox.add_recipients(connection, message.id, newcomers)
    changed = []
    for each in unsettled:
        if each.recipient in receipt:
            changed.append(replace(each, state=State.SENT, retry_at=None, detail=receipt[each.recipient]))
        elif each.recipient.lower() in members:
            if each.detail == _STRUCK_OFF:
                changed.append(replace(each, state=State.WAITING, detail=""))
        elif newcomers:
            detail = f"{_STRUCK_OFF} The mail goes to {', '.join(newcomers)} instead."
            changed.append(replace(each, state=State.DISMISSED, retry_at=None, detail=detail))
        elif each.state == State.WAITING:
            changed.append(replace(each, state=State.REFUSED, retry_at=None, detail=_STRUCK_OFF))
    outbox.save(connection, changed)
    return [each for each in changed if each.state != State.WAITING]


def _claim(
    connection: Connection,
    message: Message,
    claimant: str,
    states: Collection[State],
    now: datetime,
    at_once: bool,
) -> list[Delivery]:
    own = [
        replace(each, attempts=each.attempts + 1, tried_at=now, state=State.WAITING, detail=_UNDER_WAY)
        for each in outbox.listed(connection, states, message.id)
        if at_once or not _resting(each, now)
    ]
    outbox.save(connection, own)
    if own or message.claim:
        outbox.set_claim(connection, message.id, claimant if own else None)
    return own


def _resting(delivery: Delivery, now: datetime) -> bool:
    """A time further off than any back-off was set by a wrong clock."""
    return delivery.retry_at is not None and timedelta(0) < delivery.retry_at - now <= SLOWEST_RETRY


def _send(attempt: Attempt, own: list[Delivery], remake: Remake | None) -> list[Delivery]:
    database, settings, number = attempt.database, attempt.settings, attempt.message.id
    try:
        why = ""
        if remake and is_outdated(attempt.message, settings):
            log.debug("Making %s again: its audience's settings have changed.", attempt.message.name)
            try:
                remake(settings, attempt.message)
            except Exception as error:  # the rest of the mail must still go
                why = str(error) if isinstance(error, FleetrelError) else repr(error)
        with database.read() as connection:
            message, content = outbox.message(connection, number), outbox.content(connection, number)
            afterwards = {each.recipient: each for each in outbox.listed(connection, (), number)}
        own = [afterwards[each.recipient] for each in own]
        if all(each.state == State.DISMISSED for each in own):
            return own
        if is_outdated(message, settings):
            reason = f"It was made under other settings, and could not be made again. {why}".strip()
            return attempt.record(own, {each.recipient: Refusal(False, reason) for each in own})
        return attempt.send(own, content)
    finally:
        with suppress(StoreError), database.write("outbox") as connection:
            outbox.release(connection, number, attempt.claimant)
