"""Drafts: which revisions wait for a release, since when, and what their readers have not seen."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from math import isclose
from typing import Any

from pipeline.briefing import Briefing
from pipeline.delivery.outbox import post, recipients_of
from pipeline.errors import Message, Remedy
from pipeline.jobs.reviewing.released import is_outgrown
from pipeline.periods import Period
from pipeline.render.notices import reminder_letter
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.revisions.changes import Change
from pipeline.review.revisions.record import changes_from
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS
from pipeline.store import Connection, Database, outbox
from pipeline.store.reviewing import reviews, sign_off
from pipeline.store.reviewing.reviews import StoredReview
from pipeline.store.reviewing.sign_off import StoredDraft

REMINDER = "reminder"
_REMIND_AGAIN = timedelta(days=7)


@dataclass(frozen=True)
class OpenDraft:
    """The latest revision of a period, which waits for a release."""

    period: Period
    revision: int
    since: datetime | None  # from when readers have waited; None if it has nothing new for them
    after_release: bool = False  # an earlier revision was released
    made: bool = True  # it has its reports

    def sentence(self, settings: Settings) -> str:
        title = self.period.title
        if not self.made:
            return Message(
                f"Late data have changed {title} since its release.",
                Remedy("Make its new report with {}.", "review", self.period),
            )
        since = f" since {self.since.astimezone(settings.zone):%Y-%m-%d}" if self.since else ""
        what = (
            f"The review of {title} has changed since its release. Revision {self.revision} is a draft"
            if self.after_release
            else f"The review of {title} is a draft (revision {self.revision})"
        )
        return Message(
            f"{what}, and has waited for its release{since}.",
            Remedy("Read it, then: {}", "release", self.period),
        )


def open_drafts(connection: Connection) -> list[OpenDraft]:
    released = {each.period for each in released_revisions(connection)}
    found = {
        review.period: OpenDraft(review.period, review.revision, draft.since, review.period in released)
        for review, draft in _open(connection)
    }
    for late in with_late_data(connection):
        found[late.period] = OpenDraft(late.period, late.revision, late.made_at, True, made=False)
    return [found[period] for period in sorted(found)]


def released_revisions(connection: Connection) -> list[StoredReview]:
    released = sign_off.releases(connection)
    return [each for each in reviews.revisions(connection) if each.id in released] if released else []


def with_late_data(connection: Connection) -> list[StoredReview]:
    """The latest revision of each released period whose own counts have changed since its last report.

    Late data also move the references of the periods after theirs. That alone calls for no new release.
    """
    periods, late = {each.period for each in released_revisions(connection)}, dict[Period, StoredReview]()
    for review in reviews.revisions(connection) if periods else ():
        if review.reported_at:
            late.pop(review.period, None)
        elif review.period in late or any(map(_of_counts, review.changes)):
            late[review.period] = review
    return [review for period, review in late.items() if period in periods]


def follows_a_release(connection: Connection, review: StoredReview) -> bool:
    return any(each.id in sign_off.releases(connection) for each in reported_before(connection, review)[-1:])


def note_draft(snapshot: Snapshot, review: StoredReview, briefing: Briefing, now: datetime) -> bool:
    """Gives whether the revision is a draft. It takes over the wait of the draft that it replaces."""
    connection, stored = snapshot.connection, sign_off.drafts(snapshot.connection)
    if review.id in stored or review.id in sign_off.releases(connection):
        return review.id in stored
    if not snapshot.settings.review.approval:
        return False
    last = next(reversed(reported_before(connection, review)), None)
    differs = not last or bool(briefing.changes) or last.provisional != review.provisional
    # One that was reported before approval was asked for has gone its way.
    news = not review.reported_at and (differs or (last and is_outgrown(snapshot, last)))
    draft = stored.get(last.id if last else 0, StoredDraft(review.id, None))
    since = draft.since or (now if news or _never_mailed(snapshot, review.period) else None)
    sign_off.save_draft(connection, replace(draft, review_id=review.id, since=since))
    return True


def press(connection: Connection, review: StoredReview, now: datetime) -> None:
    """Readers now wait for this revision, if it is a draft, whatever its figures say."""
    if (draft := sign_off.drafts(connection).get(review.id)) and not draft.since:
        sign_off.save_draft(connection, replace(draft, since=now))


def reported_before(connection: Connection, review: StoredReview) -> list[StoredReview]:
    stored = reviews.revisions(connection, review.period.every)
    return [e for e in stored if e.period == review.period and e.revision < review.revision and e.reported_at]


def changes_for_readers(snapshot: Snapshot, review: StoredReview, briefing: Briefing) -> list[Change]:
    """Against the last revision that left the office. What only a draft said is not for them."""
    connection, unreleased = snapshot.connection, sign_off.drafts(snapshot.connection)
    earlier = reported_before(connection, review)
    seen = [each for each in earlier if each.id not in unreleased]
    if seen[-1:] == earlier[-1:]:
        return briefing.changes
    return changes_from(snapshot, seen[-1], review) if seen else []


def remind(database: Database, settings: Settings, now: datetime) -> list[OpenDraft]:
    """One mail to the experts for all the drafts that readers wait for. Gives those, if it was time."""
    with database.write("reviews") as connection:
        waiting = [draft for _, draft in _open(connection) if draft.since]
        first = timedelta(days=settings.schedule.remind_days)
        due = any(
            abs(now - each.reminded_at) >= max(first, _REMIND_AGAIN)
            if each.reminded_at
            else each.since and now - each.since >= first
            for each in waiting
        )
        if not due or not recipients_of(EXPERTS, settings):
            return []
        named = [each for each in open_drafts(connection) if each.since]
        letter = reminder_letter({each.period.title: each.sentence(settings) for each in named}, settings)
        drop_reminders(connection)
        post(connection, settings, EXPERTS, REMINDER, letter, now=now, occasion=now.isoformat())
        for each in waiting:
            sign_off.save_draft(connection, replace(each, reminded_at=now))
    return named


def drop_reminders(connection: Connection) -> None:
    for message in outbox.unsettled_messages(connection):
        if message.name.startswith(f"{REMINDER}-"):
            outbox.dismiss(connection, message.id, "The reminder is out of date.")


def _open(connection: Connection) -> Iterator[tuple[StoredReview, StoredDraft]]:
    if stored := sign_off.drafts(connection):
        latest = {each.period: each for each in reviews.revisions(connection) if each.reported_at}
        yield from ((each, stored[each.id]) for each in latest.values() if each.id in stored)


def _never_mailed(snapshot: Snapshot, period: Period) -> bool:
    return any(
        name != EXPERTS
        and audience.to
        and audience.send == "every"
        and not outbox.reviews_mailed(snapshot.connection, name, period)
        for name, audience in snapshot.settings.audiences.items()
    )


def _of_counts(change: Mapping[str, Any]) -> bool:
    return any(
        not isclose(change[f"{name}_before"] or 0, change[name] or 0) for name in ("events", "exposure")
    )
