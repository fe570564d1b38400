"""Stored findings, and the entries of their histories."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field
from datetime import datetime
from enum import StrEnum, auto
from typing import Any

from sqlalchemy import Connection, func, insert, or_, select, update

from pipeline.store.tables.findings import finding_entries, findings, level_entries
from pipeline.store.tables.reviews import explanations


class Step(StrEnum):
    FOUND = auto()
    MERGED = auto()
    ENDED = auto()
    RETURNED = auto()
    ASSIGNED = auto()
    COMMENTED = auto()
    EXPLAINED = auto()
    TAKEN_BACK = auto()
    CASE = auto()
    CONFIRMED = auto()
    DISMISSED = auto()
    REOPENED = auto()


@dataclass(frozen=True)
class FindingEntry:
    made_at: datetime
    made_by: str
    change: Step
    details: dict[str, Any] = field(default_factory=dict)


def all_details(connection: Connection) -> dict[int, dict[str, Any]]:
    """By id, oldest first, without those that were merged into others."""
    query = select(findings.c.id, findings.c.details).where(findings.c.merged_into.is_(None))
    return {row.id: row.details for row in connection.execute(query.order_by(findings.c.id))}


def present_id(connection: Connection, finding_id: int) -> int:
    return connection.scalar(select(findings.c.merged_into).where(findings.c.id == finding_id)) or finding_id


def evidence(connection: Connection, finding_id: int) -> str:
    return connection.scalar(select(findings.c.evidence).where(findings.c.id == finding_id)) or ""


def save(connection: Connection, finding_id: int, details: dict[str, Any], evidence: str | None) -> int:
    """Add a finding whose id is 0, or update a stored one. With `evidence` None it keeps what it has."""
    values = {"details": details} | ({} if evidence is None else {"evidence": evidence})
    if finding_id:
        own = update(findings).where(findings.c.id == finding_id)
        connection.execute(own.values(**values, version=findings.c.version + 1))
        return finding_id
    return int(
        connection.scalars(insert(findings).values(**values, version=1).returning(findings.c.id)).one()
    )


def merge(connection: Connection, finding_id: int, into: int) -> None:
    own = or_(findings.c.id == finding_id, findings.c.merged_into == finding_id)
    connection.execute(update(findings).where(own).values(merged_into=into))
    for table in (finding_entries, explanations):
        connection.execute(update(table).where(table.c.finding_id == finding_id).values(finding_id=into))


def all_entries(connection: Connection) -> defaultdict[int, list[FindingEntry]]:
    """By finding, in the order they were made."""
    found = defaultdict(list)
    for row in connection.execute(select(finding_entries).order_by(finding_entries.c.id)):
        found[row.finding_id].append(FindingEntry(row.made_at, row.made_by, Step(row.change), row.details))
    return found


def add_entry(connection: Connection, finding_id: int, entry: FindingEntry) -> None:
    connection.execute(insert(finding_entries).values(finding_id=finding_id, **asdict(entry)))


def decisions(connection: Connection) -> int:
    """It grows with all that people do to findings and that a report would show."""
    shown = finding_entries.c.change.in_(
        [Step.ASSIGNED, Step.TAKEN_BACK, Step.CONFIRMED, Step.DISMISSED, Step.REOPENED]
    )
    counts = [select(func.count()).select_from(table) for table in (explanations, level_entries)]
    counts.append(select(func.count()).where(shown))
    return sum(connection.scalars(each).one() for each in counts)
