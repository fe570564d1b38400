"""Trying out all that an unattended run relies on, before it has to."""

import secrets
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from pipeline.delivery.message import addressed, composed, sender_of
from pipeline.delivery.outbox import ADMIN, mail_folder, recipients_of
from pipeline.delivery.smtp import ServerError, session, submit
from pipeline.errors import FleetrelError, InputError, SettingsError
from pipeline.feeds import feed_names
from pipeline.feeds.layouts.catalog import find_feed
from pipeline.jobs.inbox.arrivals import survey
from pipeline.jobs.outcome import explained, local
from pipeline.jobs.reviewing.timetable import due_at, last_due
from pipeline.render.mail import admin_letter
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.settings.mail import mailbox
from pipeline.store import jobs, open_database
from pipeline.store.database import require_utf8
from pipeline.store.disks import require_local
from pipeline.text import count, listing


@dataclass(frozen=True)
class Checked:
    part: str
    ok: bool
    detail: str


def check_all(settings: Settings, now: datetime, to: str | None = None) -> Iterator[Checked]:
    """With `to`, a test message goes to that address, past the outbox."""
    checks: dict[str, Callable[[Settings], str]] = {
        "feeds": _feeds,
        "schedule": partial(_schedule, now=now),
        "folders": _folders,
        "database": _database,
        "audiences": _audiences,
        "mail": partial(_mail, to=to, now=now),
    }
    yield Checked("settings", True, f"Valid, for the workspace {settings.folder}{_budget_advice(settings)}")
    for part, check in checks.items():
        try:
            yield Checked(part, True, check(settings))
        except (FleetrelError, OSError) as error:
            yield Checked(part, False, explained(error))


def _budget_advice(settings: Settings) -> str:
    if settings.alerts.budget:
        return ""
    return (
        ". Alerts are limited by false_per_1000, which gives more false alarms the more series there are. "
        "To limit them for each fleet and year, replace that line under [alerts] with: false_per_year = 0.5"
    )


def _feeds(settings: Settings) -> str:
    feeds = [find_feed(settings, name) for name in feed_names(settings)]
    if drafts := [str(feed.file) for feed in feeds if feed.layout.undecided]:
        raise SettingsError(f"Still a draft: {listing(drafts)}. Settle what stands under 'undecided'.")
    expected = [name for name, feed in settings.feeds.items() if feed.expected]
    return f"{count(len(feeds), 'layout')} can be used. Expected: {listing(expected) or 'none'}."


def _schedule(settings: Settings, now: datetime) -> str:
    timings = settings.schedule.timings(settings.review.every)
    upcoming = {timing: last_due(timing, now, settings.zone) + 1 for timing in timings}
    times = [f"{p} on {local(due_at(timing, p, settings.zone), settings)}" for timing, p in upcoming.items()]
    return f"Next to fall due: {listing(times)}." if times else "No reviews are scheduled."


def _folders(settings: Settings) -> str:
    found, schedule = survey(settings), settings.schedule
    if faults := [*found.faults, *found.strays.values()]:
        raise SettingsError(" ".join(faults))
    inboxes = [feed.inbox for feed in settings.feeds.values() if feed.inbox]
    for place in (schedule.inbox, *inboxes, schedule.archive, schedule.refused, settings.reports.folder):
        folder = settings.path(place)
        nearest = next((each for each in (folder, *folder.parents) if each.exists()), folder)
        try:
            probe = nearest / f".check-{secrets.token_hex(8)}"  # on Windows, tempfile would try for ever
            probe.touch(exist_ok=False)
            probe.unlink()
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(folder)) from None
    return "The inboxes, the archive and the reports can be written."


def _database(settings: Settings) -> str:
    with open_database(settings) as database, database.write("jobs") as connection:
        jobs.set_bookmark(connection, "check", {})
        require_utf8(connection, database.name)
        if database.file:
            require_local(database.file)
    return f"{database.name} can be read and written."


def _audiences(settings: Settings) -> str:
    with open_database(settings) as database, database.read() as connection:
        snapshot = Snapshot(connection, settings)
        for name, audience in settings.audiences.items() if not snapshot.empty else ():
            try:
                for fleet in audience.fleets or ():
                    snapshot.names.find("fleet", fleet)
            except InputError as error:
                raise SettingsError(f"audiences.{name}.fleets: {error}") from None
    whom = {name or "administrator": recipients_of(name, settings) for name in (*settings.audiences, ADMIN)}
    return "; ".join(f"{name}: {listing(addresses, 3) or 'nobody'}" for name, addresses in whom.items()) + "."


def _mail(settings: Settings, to: str | None, now: datetime) -> str:
    mail = settings.mail
    letter = admin_letter([("A test message", "Mail from this workspace reaches you.")], settings)
    if not mail.host:
        if to:
            raise SettingsError("There is no server to send the test through. Set host under [mail].")
        return f"No server is set, so messages are written to {mail_folder(settings)}"
    server = f"{mail.host}:{mail.server_port} (security: {mail.security})"
    if not to:
        with session(settings):
            return f"{server} {'accepts the login' if mail.user else 'answers'}."
    content = addressed(composed(letter, f"test-{now.timestamp():.6f}", {}, settings, now), [to], settings)
    for refusal in submit(settings, sender_of(settings), [mailbox(to).addr_spec], content).values():
        raise ServerError(f"{server} did not take the message for {to}: {refusal.reply}")
    return f"{server} took a test message for {to}."
