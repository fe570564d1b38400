"""The words of an unreleased revision's reports, each time that they were made or previewed."""

import hashlib
import json
import zlib
from collections.abc import Collection

from sqlalchemy import Connection, delete, insert, select

from pipeline.store.tables.reports import shown_drafts as shown

Words = dict[str, list[str]]
"""For each audience, the lines of its report."""


def digest_of(words: Words) -> str:
    return hashlib.sha256(json.dumps(words, sort_keys=True).encode()).hexdigest()[:16]


def keep(connection: Connection, review_id: int, words: Words, *, previewed: bool = False) -> None:
    key = {"review_id": review_id, "digest": digest_of(words), "previewed": previewed}
    connection.execute(delete(shown).filter_by(**key))
    connection.execute(insert(shown).values(**key, words=zlib.compress(json.dumps(words).encode(), 1)))


def last_made(connection: Connection, review_id: int) -> str:
    """The digest of the reports that can be read now; empty if they are released, or of an older fleetrel."""
    own = select(shown.c.digest).filter_by(review_id=review_id, previewed=False)
    return connection.scalar(own.order_by(shown.c.id.desc()).limit(1)) or ""


def words_of(connection: Connection, review_id: int, digest: str) -> Words | None:
    found = connection.scalar(select(shown.c.words).filter_by(review_id=review_id, digest=digest).limit(1))
    return json.loads(zlib.decompress(found)) if found else None


def forget(connection: Connection, review_ids: Collection[int]) -> None:
    connection.execute(delete(shown).where(shown.c.review_id.in_(review_ids)))
