"""Reports as they were made, and the files that the folder of reports is still owed."""

import zlib
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from pipeline.store.tables.reports import owed_files, reports


@dataclass(frozen=True)
class Cut:
    """One audience's report of one revision, without its content."""

    id: int
    review_id: int
    audience: str
    terms: dict[str, Any]


@dataclass(frozen=True)
class Content:
    html: str
    workbook: bytes
    letter: bytes | None = None


def cuts(connection: Connection, review_id: int | None = None) -> list[Cut]:
    """Oldest first."""
    query = select(reports.c.id, reports.c.review_id, reports.c.audience, reports.c.terms)
    query = query.where(reports.c.review_id == review_id) if review_id else query
    return [Cut(*row) for row in connection.execute(query.order_by(reports.c.id))]


def content(connection: Connection, cut: Cut) -> Content:
    query = select(reports.c.page, reports.c.workbook, reports.c.letter).where(reports.c.id == cut.id)
    page, workbook, letter = connection.execute(query).one()
    return Content(zlib.decompress(page).decode(), workbook, letter)


def outline(connection: Connection, cut: Cut) -> dict[str, Any]:
    found: dict[str, Any] = connection.scalars(select(reports.c.outline).where(reports.c.id == cut.id)).one()
    return found


def add(
    connection: Connection, review_id: int, audience: str, made: Content, **about: dict[str, Any]
) -> None:
    """`about` are its terms and its outline."""
    values = {"page": zlib.compress(made.html.encode(), 1), "workbook": made.workbook, "letter": made.letter}
    connection.execute(insert(reports).values(review_id=review_id, audience=audience, **about, **values))


def keep_letter(connection: Connection, review_id: int, audience: str, letter: bytes | None) -> None:
    own = (reports.c.review_id == review_id, reports.c.audience == audience, reports.c.letter.is_(None))
    connection.execute(update(reports).where(*own).values(letter=letter))


def forget(connection: Connection, review_ids: Collection[int]) -> None:
    connection.execute(delete(reports).where(reports.c.review_id.in_(review_ids)))


def owe(connection: Connection, path: str, content: str | bytes | None) -> None:
    """`path` is below the folder of reports. Without `content`, the file is to be removed."""
    settle(connection, path)
    data = content.encode() if isinstance(content, str) else content
    connection.execute(insert(owed_files).values(path=path, content=data, fault=""))


def owed(connection: Connection) -> dict[str, str]:
    """For each path, why the last try failed, if there was one."""
    return {row.path: row.fault for row in connection.execute(select(owed_files.c.path, owed_files.c.fault))}


def removals(connection: Connection) -> set[str]:
    return set(connection.scalars(select(owed_files.c.path).where(owed_files.c.content.is_(None))))


def owed_content(connection: Connection, path: str) -> bytes | None:
    found: bytes | None = connection.scalar(select(owed_files.c.content).where(owed_files.c.path == path))
    return found


def note_fault(connection: Connection, path: str, fault: str) -> None:
    own = (owed_files.c.path == path, owed_files.c.fault != fault)
    connection.execute(update(owed_files).where(*own).values(fault=fault))


def settle(connection: Connection, path: str) -> None:
    connection.execute(delete(owed_files).where(owed_files.c.path == path))
