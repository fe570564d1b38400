"""Tables for cases. Rows are only ever added: the state of a case is what its entries add up to."""

from sqlalchemy import JSON, Column, ForeignKey, Integer, Table, Text

from pipeline.store.tables.base import Moment, metadata

cases = Table(
    "cases",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("alert_id", ForeignKey("alerts.id"), nullable=False, index=True),
)

case_entries = Table(
    "case_entries",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("case_id", ForeignKey("cases.id"), nullable=False, index=True),
    Column("made_at", Moment, nullable=False),
    Column("made_by", Text, nullable=False),
    Column("change", Text, nullable=False),  # opened, note, action, closed and so on
    Column("details", JSON, nullable=False),
)
