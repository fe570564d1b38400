"""Stored reviews: each revision with its figures, and what the alert rules remember."""

import json
import zlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, func, insert, select, update

from pipeline.periods import Every, Period
from pipeline.store.tables.reports import closed_periods
from pipeline.store.tables.reviews import reported_events, reviews

Columns = dict[str, list[Any]]
"""A table as one list for each column, with None for what is not known."""


@dataclass(frozen=True)
class StoredReview:
    id: int
    period: Period
    revision: int
    made_at: datetime
    last_load: int | None
    provisional: bool
    changes: list[dict[str, Any]]
    alerts: int
    watches: int
    inputs: str
    reported_at: datetime | None


def revisions(connection: Connection, every: Every | None = None) -> list[StoredReview]:
    """Every revision, oldest period first."""
    names = [field.name for field in fields(StoredReview)]
    query = select(reviews.c.every, *(reviews.c[name] for name in names))
    if every:
        query = query.where(reviews.c.every == every)
    rows = connection.execute(query.order_by(reviews.c.every, reviews.c.period, reviews.c.revision))
    return [StoredReview(row.id, Period(row.every, row.period), *row[3:]) for row in rows]


def current(connection: Connection, every: Every | None = None) -> dict[Period, StoredReview]:
    """The latest revision of each reviewed period."""
    return {review.period: review for review in revisions(connection, every)}


def last_unadjusted(connection: Connection, every: Every) -> tuple[Period, dict[str, Any]] | None:
    """The last period that was judged by the unadjusted rule, and the settings that it was judged with."""
    own = select(reviews.c.period, reviews.c.settings).where(reviews.c.every == every, ~reviews.c.adjusted)
    row = connection.execute(
        own.order_by(reviews.c.period.desc(), reviews.c.revision.desc()).limit(1)
    ).first()
    return (Period(every, row.period), row.settings) if row else None


def settings_of(connection: Connection, review_id: int) -> dict[str, Any]:
    return dict(connection.scalars(select(reviews.c.settings).where(reviews.c.id == review_id)).one())


def add(connection: Connection, period: Period, figures: Columns, memory: Columns, **values: Any) -> None:
    """Store the next revision of a period."""
    same = (reviews.c.every == period.every, reviews.c.period == period.number)
    revision = (connection.scalar(select(func.max(reviews.c.revision)).where(*same)) or 0) + 1
    values |= {"figures": _packed(figures), "memory": _packed(memory), "revision": revision}
    connection.execute(insert(reviews).values(every=period.every, period=period.number, **values))


def repeat(connection: Connection, review: StoredReview, now: datetime, **changed: Any) -> StoredReview:
    """The next revision of a period, with the figures of its latest."""
    row = connection.execute(select(reviews).where(reviews.c.id == review.id)).mappings().one()
    values = {name: value for name, value in row.items() if name not in ("id", "reported_at")}
    values |= {"revision": review.revision + 1, "made_at": now, "changes": [], **changed}
    connection.execute(insert(reviews).values(values))
    return current(connection, review.period.every)[review.period]


def close(connection: Connection, review: StoredReview, now: datetime) -> None:
    """Wait no longer for what a provisional review lacks. Its next revision is final, as are all later."""
    connection.execute(insert(closed_periods).values(every=review.period.every, period=review.period.number))
    repeat(connection, review, now, provisional=False)


def is_closed(connection: Connection, period: Period) -> bool:
    own = (closed_periods.c.every == period.every, closed_periods.c.period == period.number)
    return connection.execute(select(closed_periods).where(*own)).first() is not None


def renew(connection: Connection, review_id: int, inputs: str, memory: Columns) -> None:
    """Note that a revision still holds for other inputs."""
    values = {"inputs": inputs, "memory": _packed(memory)}
    connection.execute(update(reviews).where(reviews.c.id == review_id).values(values))


def mark_reported(connection: Connection, review_id: int, now: datetime) -> None:
    unreported = (reviews.c.id == review_id, reviews.c.reported_at.is_(None))
    connection.execute(update(reviews).where(*unreported).values(reported_at=now))


def figures(connection: Connection, review_id: int) -> Columns:
    return _unpacked(connection.scalars(select(reviews.c.figures).where(reviews.c.id == review_id)).one())


def memory(connection: Connection, review_id: int) -> Columns:
    return _unpacked(connection.scalars(select(reviews.c.memory).where(reviews.c.id == review_id)).one())


def events_dealt_with(connection: Connection, every: Every) -> Mapping[str, int | None]:
    """For each dangerous event's key, the period whose report listed it; None if it was history."""
    query = select(reported_events.c.key, reported_events.c.period).where(reported_events.c.every == every)
    return {row.key: row.period for row in connection.execute(query)}


def deal_with_events(connection: Connection, every: Every, keys: Collection[str], period: int | None) -> None:
    if keys:
        rows = [{"every": every, "key": key, "period": period} for key in keys]
        connection.execute(insert(reported_events), rows)


def _packed(columns: Columns) -> bytes:
    return zlib.compress(json.dumps(columns, allow_nan=False, separators=(",", ":")).encode(), 1)


def _unpacked(packed: bytes) -> Columns:
    columns: Columns = json.loads(zlib.decompress(packed))
    return columns
