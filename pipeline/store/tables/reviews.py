"""Tables for reviews and the alerts they raise."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    UniqueConstraint,
    false,
    true,
)

from pipeline.store.tables.base import Moment, metadata
from pipeline.store.tables.findings import findings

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
    # It was judged with seasons, checks and chronic aircraft allowed for. False in release 0.1.0.
    Column("adjusted", Boolean, nullable=False, server_default=false()),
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
    Column("grounds", JSON(none_as_null=True)),  # the figures that it opened on
    Column("finding", Integer),  # the first alert of the same cause
    Column("raised", Boolean, nullable=False, server_default=true()),  # false: only the subject of a case
    Column("part", Text, nullable=False, server_default=""),  # that such a case is limited to
    Index(None, "every", "opened"),
)

explanations = Table(
    "explanations",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("alert_id", ForeignKey("alerts.id")),
    Column("made_at", Moment, nullable=False),
    Column("made_by", Text, nullable=False),
    Column("text", Text, nullable=False),
    Column("reviewed", Integer, nullable=False),
    Column("last", Integer, nullable=False),
    Column("until", Integer),
    Column("grew", Integer),
    Column("finding_id", ForeignKey(findings.c.id)),  # in place of an alert
    Column("every", Text),
    Column("signs", JSON),
    Column("withdrawn", Integer),
)

# Derived: each review marks the reports of the defects that its period shows to be chronic.
chronic_reports = Table(
    "chronic_reports",
    metadata,
    Column("every", Text, nullable=False),
    Column("known", Integer, nullable=False),  # the period of that review
    Column("event_id", BigInteger, nullable=False),
    Column("defect", BigInteger, nullable=False),  # the same for one defect's reports within a review
    Column("since", Date, nullable=False),  # the first day on which that review shows it to be chronic
    Column("member", Boolean, nullable=False),  # false: only on the same aircraft and in the same chapters
    Index(None, "every", "known"),
)

# Dangerous events that a report has dealt with, so that a late one is listed once.
reported_events = Table(
    "reported_events",
    metadata,
    Column("every", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("period", Integer),  # of the review that listed it; null for history that was there at the start
)
