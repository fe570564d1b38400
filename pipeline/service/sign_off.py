"""Commenting on a review, seeing what each audience would get, and releasing it.

`by` is who does it, by default the login name.
"""

from __future__ import annotations

from dataclasses import dataclass, field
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
from pipeline.store.reviewing import sign_off as stored
from pipeline.store.reviewing.reviews import StoredReview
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
    from pipeline.delivery.outbox import recipients_of
    from pipeline.jobs.reviewing import sign_off

    asked, by, now, settings = period_of(period), author_of(by), context.now(), context.settings
    with context.database.write("reviews") as connection:  # kept, so that new alerts keep their numbers
        sign_off.latest(Snapshot(connection, settings), asked, now)
    with context.database.write("reviews") as connection:
        snapshot = Snapshot(connection, settings)
        review = sign_off.latest(snapshot, asked, now)
        released, token = review.id in stored.releases(connection), sign_off.token_of(snapshot, review)
        made = sign_off.approve(snapshot, review, by, now)
        connection.rollback()
    copies = [
        Copy(
            r.name,
            recipients_of(r.name, settings),
            r.name in made.posted,
            made.letters[r.name],
            r.html,
            r.workbook,
        )
        for r in made.reports
    ]
    return Preview(asked, review.revision, released, token, {each.audience: each for each in copies})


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

    It is refused unless that is the `revision` given, or as in the preview that gave the `token`; with
    neither, unless its reports have been made. Without `send`, the mail waits for the next run.
    """
    from pipeline.jobs.reviewing import files, sign_off
    from pipeline.jobs.sending import send_due

    asked, by, now = period_of(period), author_of(by), context.now()
    database, settings = context.database, context.settings
    with database.write("reviews") as connection:
        snapshot = Snapshot(connection, settings)
        review = sign_off.latest(snapshot, asked, now)
        if token is not None and token != sign_off.token_of(snapshot, review):
            raise InputError(f"The review of {asked} has changed since its preview. Look at it again first.")
        _check_read(review, revision, previewed=token is not None)
        again = review.id in stored.releases(connection)
        made = sign_off.approve(snapshot, review, by, now)
        record = stored.releases(connection)[review.id]
    unwritten, pages = files.write_owed(database, settings), {each.name: each.page for each in made.reports}
    mail = send_due(database, settings, now, at_once=True) if send else None
    return Released(
        asked, review.revision, record.made_by, record.made_at, again, pages, made.posted, mail, unwritten
    )


def audience_of(name: str, settings: Settings) -> str:
    if name not in settings.audiences:
        raise InputError(f"'{name}' is not an audience. {suggest(name, settings.audiences)}")
    return name


def _check_read(review: StoredReview, revision: int | None, previewed: bool) -> None:
    if revision is not None and revision != review.revision:
        raise InputError(
            f"The latest revision of {review.period} is {review.revision}, not {revision}, so nothing was "
            f"released.",
            Remedy("To read it: {}", "review", review.period),
        )
    if not (review.reported_at or previewed):
        raise InputError(
            f"Nothing was released: no report shows {review.period} with the data and settings as they now "
            "stand.",
            Remedy("Make one with {}, read it, and release that.", "review", review.period),
        )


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
