"""Tables for mail, and for what unattended runs remember."""

from sqlalchemy import JSON, Boolean, Column, Date, ForeignKey, Integer, LargeBinary, Table, Text

from pipeline.store.tables.base import Moment, metadata

messages = Table(
    "messages",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),  # of its .eml file, and the left of its Message-ID
    Column("audience", Text, nullable=False),  # empty for the administrator
    Column("review_id", ForeignKey("reviews.id"), index=True),
    Column("subject", Text, nullable=False),
    Column("made_at", Moment, nullable=False),
    Column("content", LargeBinary),  # MIME without From and To; null once nobody is left to get it
    Column("terms", JSON),  # the settings of its audience that it was made under
    Column("edition", JSON),  # of a review: whether provisional or released, and with which comments
    Column("claim", Text),  # who is sending it
    Column("claimed_at", Moment),  # by the database's clock
)

deliveries = Table(
    "deliveries",
    metadata,
    Column("message_id", ForeignKey("messages.id"), primary_key=True),
    Column("recipient", Text, primary_key=True),
    Column("state", Text, nullable=False, index=True),  # waiting, sent, written, refused or dismissed
    Column("attempts", Integer, nullable=False),
    Column("tried_at", Moment),
    Column("retry_at", Moment),
    Column("detail", Text, nullable=False),  # the fault, or the file that was written
)

# Revisions for which it has been decided who gets mail.
dispatches = Table(
    "dispatches",
    metadata,
    Column("review_id", ForeignKey("reviews.id"), primary_key=True),
)

# Dangerous events that have been seen, so that each is mailed once to each audience.
sightings = Table(
    "sightings",
    metadata,
    Column("key", Text, primary_key=True),
    Column("feed", Text, nullable=False),
    Column("ref", Text, nullable=False),
    Column("day", Date, nullable=False),
    Column("state", Text, nullable=False),  # history, news or told
    Column("fleet", Text),
    Column("since", Moment),  # when it last became news
    Column("heard", JSON),  # by audience, the name of the message that told it
)

# What the administrator is to hear, once for each key.
notices = Table(
    "notices",
    metadata,
    Column("key", Text, primary_key=True),
    Column("title", Text, nullable=False),
    Column("text", Text, nullable=False),
    Column("made_at", Moment, nullable=False),
    Column("mailed", Boolean, nullable=False),
)

jobs = Table(
    "jobs",
    metadata,
    Column("name", Text, primary_key=True),
    Column("ran_at", Moment, nullable=False),
    Column("failing_since", Moment),
    Column("fault", Text, nullable=False),
)

# How far a job has come. It is written in the same transaction as the job's work.
bookmarks = Table(
    "bookmarks",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", JSON, nullable=False),
)
