"""A release sends what the person saw, or says what has changed since.

The reports' own words are compared, so whatever can change a report counts, and nothing else does.
"""

import hashlib
from dataclasses import astuple, dataclass
from datetime import datetime
from typing import Self

from pipeline.delivery.outbox import recipients_of, terms_of
from pipeline.errors import InputError, Remedy
from pipeline.jobs.reviewing import drafts
from pipeline.jobs.reviewing.reports import words_now
from pipeline.render import sentences, wording
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.revisions.record import changes_from
from pipeline.settings import Settings
from pipeline.store import Connection
from pipeline.store.reviewing import shown, sign_off
from pipeline.store.reviewing.reviews import StoredReview
from pipeline.text import listing

_MOST_CHANGES = 10


@dataclass(frozen=True)
class Seen:
    """What a person was shown. As text it is the token that a release takes."""

    source: str  # draft or preview
    revision: int
    words: str  # their digest
    readers: str  # a digest of the audiences' addresses and terms

    def __str__(self) -> str:
        return "-".join(map(str, astuple(self)))

    @classmethod
    def parse(cls, token: str) -> Self:
        try:
            source, revision, words, readers = token.split("-")
            return cls(source, int(revision), words, readers)
        except ValueError:
            raise InputError("Nothing was released: that token is of no preview. Preview it again.") from None


def as_drafted(connection: Connection, settings: Settings, review: StoredReview) -> Seen:
    """Its reports as they were last made."""
    return Seen("draft", review.revision, shown.last_made(connection, review.id), _readers(settings))


def as_previewed(settings: Settings, review: StoredReview, words: shown.Words) -> Seen:
    return Seen("preview", review.revision, shown.digest_of(words), _readers(settings))


def refuse_changes(snapshot: Snapshot, review: StoredReview, seen: Seen | None, now: datetime) -> None:
    """Without `seen`, the person is taken to have read the period's last reports."""
    if not seen:
        read = review if review.reported_at else next(reversed(_earlier(snapshot, review)), None)
        if not read:
            raise InputError(
                f"Nothing was released: {review.period} has no report yet.",
                Remedy("Make one with {}, read it, and release that.", "review", review.period),
            )
        seen = as_drafted(snapshot.connection, snapshot.settings, read)
    if changes := _changes(snapshot, review, seen, now):
        more = [f"And {len(changes) - _MOST_CHANGES:,} more."] * (len(changes) > _MOST_CHANGES)
        since = "its preview" if seen.source == "preview" else "the report that you saw"
        raise InputError(
            f"Nothing was released: the review of {review.period} has changed since {since}.\n"
            + "".join(f"- {each}\n" for each in (*changes[:_MOST_CHANGES], *more)),
            Remedy(
                "Bring the report up to date with {}, read it, and release that.", "review", review.period
            ),
        )


def _changes(snapshot: Snapshot, review: StoredReview, seen: Seen, now: datetime) -> list[str]:
    connection, settings = snapshot.connection, snapshot.settings
    if seen.revision != review.revision:
        read = [each for each in _earlier(snapshot, review) if each.revision <= seen.revision]
        figures = changes_from(snapshot, read[-1], review) if read else []
        return [
            f"The latest revision is {review.revision}, not {seen.revision}.",
            *(sentences.change(each, settings.label(each.kind)) for each in figures),
        ]
    if review.id in sign_off.releases(connection):
        return []
    changes = []
    if seen.words or shown.last_made(connection, review.id):  # an older fleetrel kept no words
        before = shown.words_of(connection, review.id, seen.words)
        changes = (
            wording.differences(before, words_now(snapshot, review, now)) if before else ["It was made anew."]
        )
    if seen.readers != _readers(settings):
        to = (
            f"{name} to {listing(recipients_of(name, settings), 20) or 'nobody'}"
            for name in settings.audiences
        )
        changes.insert(0, f"The audiences' settings have changed. Mail now goes for {'; for '.join(to)}.")
    return changes


def _earlier(snapshot: Snapshot, review: StoredReview) -> list[StoredReview]:
    return drafts.reported_before(snapshot.connection, review)


def _readers(settings: Settings) -> str:
    readers = [(terms_of(name, settings), name, recipients_of(name, settings)) for name in settings.audiences]
    return hashlib.sha256(repr(readers).encode()).hexdigest()[:12]
