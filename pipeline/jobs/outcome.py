"""What a job has to say, in sentences."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from itertools import groupby

from pipeline.errors import FleetrelError, Message, Remedy
from pipeline.settings import Settings
from pipeline.store.outbox import Delivery, State
from pipeline.text import listing, readable


class Level(StrEnum):
    DONE = "done"
    ATTENTION = "attention"  # a person has to see to it
    FAILED = "failed"


@dataclass(frozen=True)
class Line:
    level: Level
    text: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", readable(self.text))


def explained(error: Exception) -> str:
    if isinstance(error, FleetrelError):
        return error.message
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}. Check the permissions and the free space."
    return f"fleetrel met a fault of its own ({type(error).__name__}: {error}). Please report it."


def local(moment: datetime, settings: Settings) -> str:
    return f"{moment.astimezone(settings.zone):%Y-%m-%d %H:%M %Z}"


def delivery_lines(deliveries: Iterable[Delivery]) -> Iterator[Line]:
    """One line for the recipients of a message who fared alike."""

    def fate(delivery: Delivery) -> tuple[int, str, str]:
        return delivery.message_id, delivery.state, delivery.detail

    for _, group in groupby(sorted(deliveries, key=fate), key=fate):
        first, *rest = group
        whom, subject = listing([each.recipient for each in (first, *rest)]), f'"{first.subject}"'
        if first.state == State.SENT:
            yield Line(Level.DONE, f"Mailed to {whom}: {subject} {first.detail}".rstrip())
        elif first.state == State.DISMISSED:
            yield Line(Level.DONE, f"Mail to {whom} is no longer owed, {subject}: {first.detail}")
        elif first.state == State.WRITTEN:
            yield Line(Level.DONE, f"No mail server is set, so the mail to {whom} is a file: {first.detail}")
        elif first.state == State.REFUSED:
            again = Remedy("Try again with {},", "send", "--refused")
            drop = Remedy("or give it up with {}.", "send", "--dismiss")
            text = f"Mail to {whom} was refused, {subject}: {first.detail}\n"
            yield Line(Level.ATTENTION, Message(text, again, drop))
        else:
            text = f"Mail to {whom} is deferred, {subject}: {first.detail}\n"
            kept = Message(f"{text}It is kept, and later runs try again.", Remedy("To try now: {}", "send"))
            yield Line(Level.ATTENTION, kept)
