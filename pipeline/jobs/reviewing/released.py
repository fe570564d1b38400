"""Holding a released revision to what was approved. Whatever would change it makes a new revision."""

import hashlib
from datetime import datetime

from pipeline.cases.case import all_cases
from pipeline.delivery.outbox import shows_no_more, terms_of
from pipeline.review.data.snapshot import Snapshot
from pipeline.store.reviewing import findings, reports, reviews, sign_off
from pipeline.store.reviewing.reviews import StoredReview


def digest_of(snapshot: Snapshot, review: StoredReview) -> str:
    """Of what a revision's reports rest on: its data, and what people wrote about them."""
    comments = [each.id for each in sign_off.standing_comments(snapshot.connection, review.period)]
    cases = [len(case.history) for case in all_cases(snapshot.connection)]
    written = comments, cases, findings.decisions(snapshot.connection)
    return hashlib.sha256(repr((review.id, review.inputs, written)).encode()).hexdigest()[:24]


def is_outgrown(snapshot: Snapshot, review: StoredReview) -> bool:
    """It is released, and an audience's settings now ask for a report that nobody approved.

    To hide more of what was approved needs no new approval.
    """
    release = sign_off.releases(snapshot.connection).get(review.id)
    cuts = reports.cuts(snapshot.connection, review.id) if release else []
    for name in snapshot.settings.audiences if release else ():
        terms, made = terms_of(name, snapshot.settings), [cut.terms for cut in cuts if cut.audience == name]
        if terms not in made:
            same = release and release.digest == digest_of(snapshot, review)
            if not (same and made and shows_no_more(terms, made[0])):
                return True
    return False


def reopened(snapshot: Snapshot, review: StoredReview, now: datetime) -> StoredReview:
    """The revision itself, or in place of a released one the next, with the same figures."""
    if review.id not in sign_off.releases(snapshot.connection):
        return review
    return reviews.repeat(snapshot.connection, review, now)


def reportable(snapshot: Snapshot, review: StoredReview, now: datetime) -> StoredReview:
    """The revision itself, or the next if the audiences' settings have outgrown its release."""
    return reopened(snapshot, review, now) if is_outgrown(snapshot, review) else review
