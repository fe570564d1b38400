"""Stored cases, each a list of entries."""

from dataclasses import asdict, dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Connection, insert, select

from pipeline.store.tables.cases import case_entries, cases


class Edit(StrEnum):
    OPENED = "opened"
    ADOPTED = "adopted"
    TITLE = "title"
    TEAM = "team"
    CAUSE = "cause"
    CAUSE_RULED_OUT = "cause_ruled_out"
    NOTE = "note"
    READ = "read"  # a reader's answer
    ASSUMPTION = "assumption"
    MATRIX = "matrix"
    ACTION = "action"
    ACTION_CHANGED = "action_changed"
    EMBODIED = "embodied"
    SENT = "sent"  # an action, to an audience
    CLOSED = "closed"
    ACCEPTED = "accepted"
    REOPENED = "reopened"


@dataclass(frozen=True)
class Entry:
    """One change to a case."""

    made_at: datetime
    made_by: str
    change: Edit
    details: dict[str, Any]


def all_entries(connection: Connection) -> dict[tuple[int, int], list[Entry]]:
    """By the number of the case and of its alert, in the order they were made."""
    columns = (case_entries.c[name] for name in ("made_at", "made_by", "change", "details"))
    query = select(cases.c.id, cases.c.alert_id, *columns).join(case_entries)
    found: dict[tuple[int, int], list[Entry]] = {}
    for case_id, alert_id, made_at, made_by, change, details in connection.execute(
        query.order_by(cases.c.id, case_entries.c.id)
    ):
        found.setdefault((case_id, alert_id), []).append(Entry(made_at, made_by, Edit(change), details))
    return found


def add_case(connection: Connection, alert_id: int, opening: Entry) -> int:
    case_id: int = connection.scalars(insert(cases).values(alert_id=alert_id).returning(cases.c.id)).one()
    add_entry(connection, case_id, opening)
    return case_id


def add_entry(connection: Connection, case_id: int, entry: Entry) -> None:
    connection.execute(insert(case_entries).values(case_id=case_id, **asdict(entry)))
