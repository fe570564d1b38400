"""The queue of files that have come, through an inbox or the browser. Their bytes stay on the disk."""

from sqlalchemy import JSON, Boolean, Column, Integer, Table, Text

from pipeline.store.tables.base import Moment, metadata

waiting_files = Table(
    "waiting_files",
    metadata,
    Column("id", Text, primary_key=True),
    Column("file", Text, nullable=False),
    Column("checksum", Text, nullable=False),
    Column("feed", Text, nullable=False),
    Column("sent_at", Moment, nullable=False),
    Column("sent_by", Text, nullable=False),
    Column("inbox", Text, nullable=False),
    Column("options", JSON, nullable=False),
    Column("reason", Text, nullable=False),
    Column("held", Boolean, nullable=False),
    Column("dangerous", JSON, nullable=False),
    Column("warned", JSON, nullable=False),
    Column("circumstances", Text, nullable=False),
    Column("load", Integer),
    Column("discarded", Text, nullable=False),
)
