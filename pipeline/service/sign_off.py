"""Commenting on a review, seeing what each audience would get, and releasing it.

`by` is who does it, by default the login name.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.errors import InputError, Remedy, suggest
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.service.arguments import (
    PeriodLike,
    Words,
    author_of,
    number_of,
    period_if_any,
    period_of,
    text_of,
    words_of,
)
from pipeline.service.context import Context
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS
from pipeline.store.reviewing import shown
from pipeline.store.reviewing import sign_off as stored
from pipeline.store.reviewing.reviews import revisions
from pipeline.store.reviewing.sign_off import (
    StoredComment as StoredComment,  # front ends may not import the store
)

if TYPE_CHECKING:
    from pipeline.delivery.rounds import Round
    from pipeline.render.mail import Letter


@dataclass(frozen=True)
class Commented:
    comment: StoredComment
    revision: int  # whose reports have the change
    reopened: bool  # the one before it was released, and stays as it was
    unwritten: list[str]  # why files could not be written


@dataclass(frozen=True)
class Copy:
    """What one audience gets."""

    audience: str
    recipients: list[str]
    mailed: bool  # by this release
    letter: Letter
    html: str
    workbook: bytes
    unmailed: str = ""  # why


@dataclass(frozen=True)
class Preview:
    period: Period
    revision: int
    released: bool  # already
    token: str  # for `release`, which then refuses if anything has changed since
    copies: dict[str, Copy]


@dataclass(frozen=True)
class Released:
    period: Period
    revision: int
    by: str
    at: datetime
    again: bool  # it had been released before
    pages: dict[str, Path]
    posted: list[str]  # the audiences for whom mail went into the outbox
    mail: Round | None = None
    unwritten: list[str] = field(default_factory=list)
    unmailed: dict[str, str] = field(default_factory=dict)  # why, by audience


def comment(
    context: Context,
    period: PeriodLike,
    text: str,
    *,
    alert: int | None = None,
    audience: Words = (),
    by: str | None = None,
) -> Commented:
    """A comment on a review, or on one of its alerts. The experts read it, and the audiences named."""
    from pipeline.jobs.reviewing import files, sign_off

    asked, text, by, now = period_of(period), text_of(text, "The comment"), author_of(by), context.now()
    readers = sorted({audience_of(name, context.settings) for name in words_of(audience)} - {EXPERTS})
    with context.database.write("reviews") as connection:
        snapshot = Snapshot(connection, context.settings)
        read = sign_off.latest(snapshot, asked, now)
        if alert is not None:
            _check_alert(snapshot, asked, number_of(alert, "an alert"), readers)
        made = stored.add_comment(connection, asked, alert and int(alert), text, readers, by, now)
        review = sign_off.show_comments(snapshot, read, readers, now)
    return Commented(
        made, review.revision, review != read, files.write_owed(context.database, context.settings)
    )


def withdraw_comment(context: Context, number: int, *, by: str | None = None) -> Commented:
    """Take a comment out of the reports. It stays on record, and in what has been released or mailed."""
    from pipeline.jobs.reviewing import files, sign_off

    number, by, now = number_of(number, "a comment"), author_of(by), context.now()
    with context.database.write("reviews") as connection:
        snapshot = Snapshot(connection, context.settings)
        found = next((each for each in stored.all_comments(connection) if each.id == number), None)
        if not found or found.withdrawn_at:
            raise InputError(
                f"There is no comment {number} to withdraw.", Remedy("List them with: {}", "comments")
            )
        read = sign_off.latest(snapshot, found.period, now)
        stored.withdraw_comment(connection, number, by, now)
        review = sign_off.show_comments(snapshot, read, found.audiences, now)
        found = next(each for each in stored.all_comments(connection) if each.id == number)
    return Commented(
        found, review.revision, review != read, files.write_owed(context.database, context.settings)
    )


def comments(
    context: Context, period: PeriodLike | None = None, *, everything: bool = False
) -> list[StoredComment]:
    """As the experts read them, oldest first. With `everything`, the withdrawn ones too."""
    with context.database.read() as connection:
        found = stored.all_comments(connection, period_if_any(period))
    return [each for each in found if everything or not each.withdrawn_at]


def preview(context: Context, period: PeriodLike, *, by: str | None = None) -> Preview:
    """Exactly what each audience gets if `by` releases the review today: it is released, and that is undone.

    Like a review, this brings the stored figures up to date, and takes its turn with other writers.
    """
    from pipeline.briefing.pseudonyms import pseudonyms_of
    from pipeline.delivery.outbox import recipients_of
    from pipeline.jobs.findings import keep_findings
    from pipeline.jobs.reviewing import as_seen, reports, sign_off

    asked, by, now, settings = period_of(period), author_of(by), context.now(), context.settings
    with context.database.write("reviews") as connection:  # kept, so that the release gives the same numbers
        snapshot = Snapshot(connection, settings)
        keep_findings(snapshot, sign_off.latest(snapshot, asked, now), now)
        pseudonyms_of(snapshot)
    with context.database.write("reviews") as connection:
        snapshot = Snapshot(connection, settings)
        review = sign_off.latest(snapshot, asked, now)
        released = review.id in stored.releases(connection)
        words = {} if released else reports.words_now(snapshot, review, now)
        made = sign_off.approve(snapshot, review, by, now)
        connection.rollback()
    with context.database.write("reviews") as connection:
        if words and review.id in (each.id for each in revisions(connection, asked.every)):
            shown.keep(connection, review.id, words, previewed=True)
    token = str(as_seen.as_previewed(settings, review, words))
    copies = [
        Copy(
            r.name,
            recipients_of(r.name, settings),
            r.name in made.posted,
            made.letters[r.name],
            r.html,
            r.workbook,
            made.unmailed.get(r.name, ""),
        )
        for r in made.reports
    ]
    return Preview(asked, review.revision, released, token, {each.audience: each for each in copies})


def draft_token(context: Context, period: PeriodLike) -> str | None:
    """For `release`, of the period's reports as they can be read now. This stores nothing."""
    from pipeline.jobs.reviewing.as_seen import as_drafted

    asked = period_of(period)
    with context.database.read() as connection:
        own = [
            each for each in revisions(connection, asked.every) if each.period == asked and each.reported_at
        ]
        return str(as_drafted(connection, context.settings, own[-1])) if own else None


def release(
    context: Context,
    period: PeriodLike,
    *,
    by: str | None = None,
    revision: int | None = None,
    token: str | None = None,
    send: bool = True,
) -> Released:
    """Approve the latest revision, and mail the audiences that waited for it.

    It is refused, with what has changed, unless the reports would say what they said when the `token` was
    given, or else when they were last made. So is any `revision` but the latest. Without `send`, the mail
    waits for the next run.
    """
    from pipeline.jobs.reviewing import as_seen, files, sign_off
    from pipeline.jobs.sending import send_due

    asked, by, now = period_of(period), author_of(by), context.now()
    database, settings = context.database, context.settings
    with database.write("reviews") as connection:
        snapshot = Snapshot(connection, settings)
        review = sign_off.latest(snapshot, asked, now)
        seen = None if token is None else as_seen.Seen.parse(token)
        if revision is not None and revision != review.revision:
            seen = replace(as_seen.as_drafted(connection, settings, review), revision=revision)
        as_seen.refuse_changes(snapshot, review, seen, now)
        again = review.id in stored.releases(connection)
        made = sign_off.approve(snapshot, review, by, now)
        record = stored.releases(connection)[review.id]
    unwritten, pages = files.write_owed(database, settings), {each.name: each.page for each in made.reports}
    mail = send_due(database, settings, now, at_once=True) if send else None
    signed = review.revision, record.made_by, record.made_at
    return Released(asked, *signed, again, pages, made.posted, mail, unwritten, made.unmailed)


def audience_of(name: str, settings: Settings) -> str:
    if name not in settings.audiences:
        raise InputError(f"'{name}' is not an audience. {suggest(name, settings.audiences)}")
    return name


def _check_alert(snapshot: Snapshot, period: Period, number: int, readers: list[str]) -> None:
    from pipeline.briefing import sees
    from pipeline.review.alerts.timeline import find_alert

    alert, settings = find_alert(snapshot.connection, number), snapshot.settings
    if alert.opened.every != period.every or not (alert.open_in(period) or alert.cleared == period):
        raise InputError(
            f"Alert {number} is not in the review of {period}.", Remedy("See: {}", "alerts", "--all")
        )
    for name in readers:
        if not sees(settings.audiences[name], alert.fleet, settings):
            raise InputError(f"The audience {name} does not see alert {number}, which is of another fleet.")
