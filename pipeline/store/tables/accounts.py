"""The tables of those who may sign in, and of what administrators changed."""

from sqlalchemy import JSON, Column, Integer, Table, Text

from pipeline.store.tables.base import Moment, metadata

accounts = Table(
    "accounts",
    metadata,
    Column("key", Text, primary_key=True),  # the name, folded
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("audience", Text, nullable=False),  # a reader's
    Column("feeds", JSON, nullable=False),  # a sender's
    Column("made_at", Moment, nullable=False),
    Column("password", Text, nullable=False),  # its salted scrypt hash; empty if there is none
    Column("token", Text, nullable=False),  # its SHA-256; empty if there is none
)

changes = Table(
    "changes",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("made_at", Moment, nullable=False),
    Column("made_by", Text, nullable=False),
    Column("text", Text, nullable=False),
)
