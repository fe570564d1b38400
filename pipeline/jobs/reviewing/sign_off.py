"""Commenting on a review and releasing it. The snapshots are on transactions that write to `reviews`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from pipeline.delivery.message import packed
from pipeline.errors import InputError, Remedy
from pipeline.jobs.reviewing import drafts
from pipeline.jobs.reviewing.dangerous import announce_in
from pipeline.jobs.reviewing.dispatch import dispatch, letter_for, unmailed
from pipeline.jobs.reviewing.recording import record
from pipeline.jobs.reviewing.released import digest_of, reopened, reportable
from pipeline.jobs.reviewing.reports import Report, make_reports
from pipeline.periods import Period
from pipeline.render.mail import Letter
from pipeline.review.data.snapshot import Snapshot
from pipeline.store import outbox
from pipeline.store.reviewing import reports, reviews, shown, sign_off
from pipeline.store.reviewing.reviews import StoredReview
from pipeline.store.reviewing.sign_off import StoredRelease


@dataclass(frozen=True)
class Approved:
    reports: list[Report]
    letters: dict[str, Letter]  # by audience, whether it is mailed or not
    posted: list[str]
    unmailed: dict[str, str]  # why, by audience


def latest(snapshot: Snapshot, period: Period, now: datetime) -> StoredReview:
    """The revision that a release would approve, up to date with the data and the settings."""
    if period not in reviews.current(snapshot.connection, period.every):
        raise InputError(
            f"There is no review of {period} yet.", Remedy("Make it first: {}", "review", period)
        )
    return reportable(snapshot, record(snapshot, period, now), now)


def show_comments(
    snapshot: Snapshot, read: StoredReview, readers: Sequence[str], now: datetime
) -> StoredReview:
    """After a comment for `readers` has come or gone. Gives the revision that now has the comments.

    Figures that nobody has been sent are not reported here, or a release would take them for read.
    """
    connection, review = snapshot.connection, reopened(snapshot, read, now)
    if read.reported_at:
        make_reports(snapshot, review, now)
    if readers:
        drafts.press(connection, review, now)
    waiting = (each for name in readers for each in outbox.messages_on(connection, name, review.period))
    outbox.outdate(connection, [each.name for each in waiting if each.review_id == review.id])
    return review


def approve(snapshot: Snapshot, review: StoredReview, by: str, now: datetime) -> Approved:
    """Record the release, make the reports for the last time, and post them."""
    connection = snapshot.connection
    if review.id not in sign_off.releases(connection):
        reports.forget(connection, [review.id])
        shown.forget(connection, [review.id])
        sign_off.add_release(connection, StoredRelease(review.id, by, now, digest_of(snapshot, review)))
    briefing, made = make_reports(snapshot, review, now)
    letters = {report.name: letter_for(snapshot, review, report) for report in made}
    made = [replace(report, letter=packed(letters[report.name])) for report in made]
    for report in made:
        reports.keep_letter(connection, review.id, report.name, report.letter)
    posted = dispatch(snapshot, review, briefing, made, now)
    announce_in(snapshot, now)
    if not any(each.since for each in drafts.open_drafts(connection)):
        drafts.drop_reminders(connection)
    return Approved(made, letters, posted, unmailed(snapshot, review, made, posted))
