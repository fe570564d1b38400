"""What people add to a review: their comments, and who released it."""

from dataclasses import dataclass, replace
from datetime import date, datetime

from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings.reports import EXPERTS
from pipeline.store.reviewing import sign_off
from pipeline.store.reviewing.alerts import Alert, all_alerts
from pipeline.store.reviewing.reviews import StoredReview


@dataclass(frozen=True)
class Comment:
    id: int
    text: str
    by: str
    at: datetime
    alert: Alert | None  # None for a comment on the whole review
    audiences: tuple[str, ...]  # who reads it beside the experts, who alone are told


@dataclass(frozen=True)
class Release:
    by: str
    on: date


def comments_on(snapshot: Snapshot, period: Period) -> list[Comment]:
    stored = sign_off.standing_comments(snapshot.connection, period)
    alerts = {each.id: each for each in all_alerts(snapshot.connection, period.every)} if stored else {}
    return [
        Comment(c.id, c.text, c.by, c.at, alerts[c.alert] if c.alert else None, tuple(c.audiences))
        for c in stored
    ]


def release_of(snapshot: Snapshot, review: StoredReview) -> Release | None:
    found = sign_off.releases(snapshot.connection).get(review.id)
    return Release(found.made_by, found.made_at.astimezone(snapshot.settings.zone).date()) if found else None


def meant_for(audience: str, comments: list[Comment]) -> list[Comment]:
    if audience == EXPERTS:
        return comments
    return [replace(each, audiences=()) for each in comments if audience in each.audiences]
