"""People's comments on reviews, the drafts that wait for them, and their releases."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime

from sqlalchemy import Connection, delete, insert, select, update

from pipeline.periods import Period
from pipeline.store.tables import reports as tables
from pipeline.store.tables.reports import comments


@dataclass(frozen=True)
class StoredComment:
    id: int
    period: Period
    alert: int | None
    text: str
    audiences: list[str]  # who reads it beside the experts
    by: str
    at: datetime
    withdrawn_by: str | None
    withdrawn_at: datetime | None


@dataclass(frozen=True)
class StoredDraft:
    review_id: int
    since: datetime | None  # from when readers have waited; None if it has nothing new for them
    reminded_at: datetime | None = None


@dataclass(frozen=True)
class StoredRelease:
    review_id: int
    made_by: str
    made_at: datetime
    digest: str


def all_comments(connection: Connection, period: Period | None = None) -> list[StoredComment]:
    """Oldest first, withdrawn ones included."""
    query = select(comments).order_by(comments.c.id)
    if period:
        query = query.where(comments.c.every == period.every, comments.c.period == period.number)
    return [
        StoredComment(row.id, Period(row.every, row.period), *row[3:]) for row in connection.execute(query)
    ]


def standing_comments(connection: Connection, period: Period) -> list[StoredComment]:
    return [each for each in all_comments(connection, period) if not each.withdrawn_at]


def add_comment(
    connection: Connection,
    period: Period,
    alert: int | None,
    text: str,
    audiences: Sequence[str],
    by: str,
    now: datetime,
) -> StoredComment:
    values = {"alert_id": alert, "text": text, "audiences": list(audiences), "made_by": by, "made_at": now}
    connection.execute(insert(comments).values(every=period.every, period=period.number, **values))
    return all_comments(connection, period)[-1]


def withdraw_comment(connection: Connection, number: int, by: str, now: datetime) -> None:
    connection.execute(
        update(comments).where(comments.c.id == number).values(withdrawn_by=by, withdrawn_at=now)
    )


def drafts(connection: Connection) -> dict[int, StoredDraft]:
    """By review. Those that a later revision has replaced are among them."""
    return {row.review_id: StoredDraft(*row) for row in connection.execute(select(tables.drafts))}


def save_draft(connection: Connection, draft: StoredDraft) -> None:
    end_draft(connection, draft.review_id)
    connection.execute(insert(tables.drafts).values(asdict(draft)))


def end_draft(connection: Connection, review_id: int) -> None:
    connection.execute(delete(tables.drafts).where(tables.drafts.c.review_id == review_id))


def releases(connection: Connection) -> dict[int, StoredRelease]:
    """By review."""
    return {row.review_id: StoredRelease(*row) for row in connection.execute(select(tables.releases))}


def add_release(connection: Connection, release: StoredRelease) -> None:
    end_draft(connection, release.review_id)
    connection.execute(insert(tables.releases).values(asdict(release)))
