"""Putting mail in the outbox, and delivering what waits there."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from pipeline.delivery.message import addressed, composed, sender_of, subject_line
from pipeline.delivery.smtp import Refusal, ServerError, submit
from pipeline.errors import StoreError
from pipeline.render.mail import Letter
from pipeline.render.pages import write_whole
from pipeline.settings import Settings
from pipeline.settings.mail import mailbox
from pipeline.store import Connection, Database, outbox, totals
from pipeline.store.locks import turn
from pipeline.store.outbox import Delivery, State

ADMIN = ""  # in the place of an audience's name

_FIRST_RETRY, _SLOWEST_RETRY = timedelta(minutes=5), timedelta(hours=4)
_WAIT_SECONDS = 600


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


def recipients_of(audience: str, settings: Settings) -> list[str]:
    own = settings.audiences.get(audience)
    named = settings.mail.admin if audience == ADMIN else own.to if own else []
    plain = [mailbox(each).addr_spec for each in named]
    return sorted({each.lower(): each for each in plain}.values())


def mail_folder(settings: Settings) -> Path:
    return settings.path(settings.reports.folder) / "mail"


def post(
    connection: Connection,
    settings: Settings,
    audience: str,
    topic: str,
    letter: Letter,
    *,
    now: datetime,
    occasion: str = "",
    attachments: Mapping[str, bytes] | None = None,
    review_id: int | None = None,
) -> None:
    """Store a message in the caller's transaction.

    Its name and Message-ID follow from the workspace, `topic`, `occasion` and the text. So they come out the
    same where work is redone, as after restoring a backup.
    """
    identity = repr((totals.first_load_at(connection), occasion, letter.text))
    name = f"{topic}-{audience or 'admin'}-{hashlib.sha256(identity.encode()).hexdigest()[:12]}"
    outbox.add(
        connection,
        recipients_of(audience, settings),
        name=name,
        audience=audience,
        review_id=review_id,
        subject=subject_line(letter.subject),
        made_at=now,
        content=composed(letter, name, attachments or {}, settings, now),
    )


def deliver(
    database: Database, settings: Settings, now: datetime, *, at_once: bool = False, refused: bool = False
) -> Round:
    """Send what is due, oldest first. `at_once` ignores the back-off; `refused` tries refused mail too."""
    states: Collection[State] = outbox.UNSETTLED if refused else (State.WAITING,)

    def due(connection: Connection, message_id: int | None = None) -> list[Delivery]:
        found = outbox.listed(connection, states, message_id)
        return [each for each in found if at_once or not _resting(each, now)]

    with database.read() as connection:
        numbers = sorted({each.message_id for each in due(connection)})
    tried = []
    if numbers:
        with turn(database, "send", _WAIT_SECONDS) as ours:
            outage = None
            for number in numbers if ours else ():
                # Counting the attempt first shows that the result can be stored. Otherwise a full disk
                # would have the same message sent at every run.
                with database.write("outbox") as connection:
                    own = [replace(d, attempts=d.attempts + 1, tried_at=now) for d in due(connection, number)]
                    outbox.save(connection, own)
                    content = outbox.content(connection, number)
                if own:
                    results, outage = _attempt(own, content, settings, now, outage)
                    with database.write("outbox") as connection:
                        outbox.save(connection, results)
                    tried += results
    with database.read() as connection:
        return Round(tried, outbox.listed(connection, [State.WAITING]))


def dismiss_refused(database: Database) -> list[Delivery]:
    """Give up the mail that was refused for good."""
    with turn(database, "send", _WAIT_SECONDS) as ours:
        if not ours:
            raise StoreError("Another fleetrel is sending mail. Try again when it has finished.")
        with database.write("outbox") as connection:
            given_up = [
                replace(each, state=State.DISMISSED) for each in outbox.listed(connection, [State.REFUSED])
            ]
            outbox.save(connection, given_up)
    return given_up


def _resting(delivery: Delivery, now: datetime) -> bool:
    """A time further off than any back-off was set by a wrong clock."""
    return delivery.retry_at is not None and now < delivery.retry_at <= now + _SLOWEST_RETRY


def _attempt(
    own: list[Delivery], content: bytes, settings: Settings, now: datetime, outage: Refusal | None
) -> tuple[list[Delivery], Refusal | None]:
    """One message's deliveries afterwards. After an `outage` the server is not tried again in this round."""
    members = recipients_of(own[0].audience, settings)
    known = {member.lower() for member in members}
    struck_off = Refusal(True, "This address is no longer in the settings.")
    faults = {each.recipient: struck_off for each in own if each.recipient.lower() not in known}
    wanted = [each.recipient for each in own if each.recipient not in faults]
    file = None if settings.mail.host else mail_folder(settings) / f"{own[0].name}.eml"
    if wanted and not outage:
        try:
            whole = addressed(content, members, settings)
            if file:
                write_whole(file, whole)
            else:
                faults |= submit(settings, sender_of(settings), wanted, whole)
        except ServerError as error:
            outage = Refusal(False, str(error))
        except OSError as error:
            outage = Refusal(False, f"{error.filename}: {error.strerror}. Check the folder and its disk.")
    if outage:
        faults |= dict.fromkeys(wanted, outage)
    return [_after(each, faults.get(each.recipient), file, now) for each in own], outage


def _after(delivery: Delivery, fault: Refusal | None, file: Path | None, now: datetime) -> Delivery:
    if not fault:
        return replace(
            delivery, state=State.WRITTEN if file else State.SENT, retry_at=None, detail=str(file or "")
        )
    if fault.permanent:
        return replace(delivery, state=State.REFUSED, retry_at=None, detail=fault.reply)
    pause = min(_FIRST_RETRY * 2 ** min(delivery.attempts - 1, 10), _SLOWEST_RETRY)
    return replace(delivery, state=State.WAITING, retry_at=now + pause, detail=fault.reply)
