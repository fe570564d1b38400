"""Telling the administrator: each matter once, and all of a run's in one mail."""

from contextlib import suppress
from datetime import datetime, timedelta

from pipeline.delivery.message import addressed, composed, sender_of
from pipeline.delivery.outbox import ADMIN, post, recipients_of
from pipeline.delivery.smtp import submit
from pipeline.errors import FleetrelError
from pipeline.jobs.outcome import delivery_lines
from pipeline.render.mail import admin_letter
from pipeline.settings import Settings
from pipeline.store import Database, jobs, outbox
from pipeline.store.jobs import Notice
from pipeline.store.outbox import State

_TOLD = ".database-fault-"
_LONG_WAIT = timedelta(days=1)


def notify(database: Database, settings: Settings, notice: Notice, now: datetime) -> None:
    if settings.mail.admin:
        with database.write("jobs") as connection:
            jobs.add_notice(connection, notice, now)


def post_notices(database: Database, settings: Settings, now: datetime) -> None:
    if not settings.mail.admin:
        return
    with database.write("jobs") as connection:
        for refused in outbox.listed(connection, [State.REFUSED]):
            if refused.audience != ADMIN:
                key, (line,) = f"bounced {refused.name} {refused.recipient}", delivery_lines([refused])
                jobs.add_notice(
                    connection, Notice(key, f"Mail to {refused.recipient} was refused", line.text), now
                )
        for message in outbox.unsettled_messages(connection):
            waiting = outbox.listed(connection, [State.WAITING], message.id)
            if (
                message.audience != ADMIN
                and any(each.attempts > 1 for each in waiting)
                and now - message.made_at > _LONG_WAIT
            ):
                text = "\n".join(line.text for line in delivery_lines(waiting))
                title = f"Mail to {message.audience} has waited for over a day"
                jobs.add_notice(connection, Notice(f"stuck {message.name}", title, text), now)
        if notices := jobs.take_notices(connection):
            letter = admin_letter([(notice.title, notice.text) for notice in notices], settings)
            keys = " ".join(notice.key for notice in notices)
            post(connection, settings, ADMIN, "notice", letter, now=now, occasion=keys)


def tell_without_database(settings: Settings, fault: str, now: datetime) -> None:
    """With no outbox to use, mail directly. An empty file keeps it to once a day."""
    marker = settings.path(f"{_TOLD}{now.astimezone(settings.zone):%Y-%m-%d}")
    if not (settings.mail.admin and settings.mail.host) or marker.exists():
        return
    with suppress(OSError):
        forget_database_fault(settings)
        marker.touch()
        if not _mailed(settings, fault, now):
            marker.unlink()


def forget_database_fault(settings: Settings) -> None:
    for marker in settings.folder.glob(f"{_TOLD}*"):
        marker.unlink(missing_ok=True)


def _mailed(settings: Settings, fault: str, now: datetime) -> bool:
    recipients = recipients_of(ADMIN, settings)
    try:
        letter = admin_letter([("The database cannot be used", fault)], settings)
        content = composed(letter, f"database-fault-{now.timestamp():.6f}", {}, settings, now)
        refused = submit(settings, sender_of(settings), recipients, addressed(content, recipients, settings))
    except FleetrelError:
        return False
    return len(refused) < len(recipients)
