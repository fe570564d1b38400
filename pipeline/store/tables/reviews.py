"""Tables for reviews and the alerts they raise."""

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    UniqueConstraint,
)

from pipeline.store.tables.base import Moment, metadata

reviews = Table(
    "reviews",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("every", Text, nullable=False),
    Column("period", Integer, nullable=False),  # Period.number
    Column("revision", Integer, nullable=False),
    Column("made_at", Moment, nullable=False),
    Column("last_load", Integer),  # the data cut-off: the newest load that it could see
    Column("settings", JSON, nullable=False),
    Column("provisional", Boolean, nullable=False),
    Column("changes", JSON, nullable=False),  # the verdicts that differ from the revision before
    Column("alerts", Integer, nullable=False),
    Column("watches", Integer, nullable=False),
    Column("reported_at", Moment),  # when its reports were first made
    # These two are bookkeeping, which may be renewed where the figures stay the same.
    Column("inputs", Text, nullable=False),  # a digest of the data and settings up to this period
    Column("memory", LargeBinary, nullable=False),  # what the alert rules carry to the next period
    # The large columns come last, or SQLite would read through them to list the reviews.
    Column("figures", LargeBinary, nullable=False),  # JSON, zlib-compressed: one list for each column
    UniqueConstraint("every", "period", "revision"),
)

# A key that the series is not grouped by is the empty text.
alerts = Table(
    "alerts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("every", Text, nullable=False),
    Column("fleet", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("ata", Text, nullable=False),
    Column("tail", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("basis", Text, nullable=False),
    Column("began", Integer, nullable=False),  # the first period of the rise
    Column("opened", Integer, nullable=False),
    Column("cleared", Integer),
    Column("reason", Text, nullable=False),  # why it opened
    Column("cleared_reason", Text),
    Column("baseline", Double, nullable=False),  # the rate it was held against, per hour or cycle
    Column("retracted", Boolean, nullable=False),  # a later revision no longer raises it
    Column("accepted", Integer),  # the period from which a person accepted the new level
    Index(None, "every", "opened"),
)

# Dangerous events that a report has dealt with, so that a late one is listed once.
reported_events = Table(
    "reported_events",
    metadata,
    Column("every", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("period", Integer),  # of the review that listed it; null for history that was there at the start
)
