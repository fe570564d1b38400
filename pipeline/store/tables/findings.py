"""Tables for findings: what the latest review said of each, and what people did about it."""

from sqlalchemy import JSON, Column, ForeignKey, Integer, Table, Text

from pipeline.store.tables.base import Moment, metadata

findings = Table(
    "findings",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("merged_into", Integer),  # the finding that turned out to have the same cause
    Column("version", Integer, nullable=False),  # counts the changes to this row
    Column("details", JSON, nullable=False),
    Column("evidence", Text, nullable=False),  # HTML, as the experts' report has it
)

finding_entries = Table(
    "finding_entries",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("finding_id", ForeignKey("findings.id"), nullable=False, index=True),
    Column("made_at", Moment, nullable=False),
    Column("made_by", Text, nullable=False),
    Column("change", Text, nullable=False),
    Column("details", JSON, nullable=False),
)

level_entries = Table(
    "level_entries",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("made_at", Moment, nullable=False),
    Column("made_by", Text, nullable=False),
    Column("change", Text, nullable=False),
    Column("month", Integer, nullable=False),
    Column("details", JSON, nullable=False),
)
