"""Sending the outbox. Mail that waited while its audience's settings changed is first made again."""

from datetime import datetime
from functools import partial

from pipeline.delivery.rounds import Round, deliver
from pipeline.jobs.reviewing.files import write_owed
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.store import Database, outbox
from pipeline.store.outbox import Message


def send_due(
    database: Database, settings: Settings, now: datetime, *, at_once: bool = False, refused: bool = False
) -> Round:
    remake = partial(_remake, database, now)
    return deliver(database, settings, now, at_once=at_once, refused=refused, remake=remake)


def _remake(database: Database, now: datetime, settings: Settings, message: Message) -> None:
    from pipeline.jobs.reviewing import dangerous, dispatch

    with database.write("reviews") as connection:
        snapshot = Snapshot(connection, settings)
        if message.period:
            dispatch.remake(snapshot, message, message.period, now)
        elif message.name.startswith(f"{dangerous.TOPIC}-"):
            dangerous.remake(snapshot, message, now)
        else:
            outbox.dismiss(connection, message.id, "Its audience may no longer read it.")
    write_owed(database, settings)
