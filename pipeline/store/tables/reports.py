"""Tables for reports as they were made, and for people's comments and releases."""

from sqlalchemy import JSON, Boolean, Column, ForeignKey, Integer, LargeBinary, Table, Text

from pipeline.store.tables.base import Moment, metadata

# Each audience's report of a period's latest revision, and of every revision that was released.
reports = Table(
    "reports",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("review_id", ForeignKey("reviews.id"), nullable=False, index=True),
    Column("audience", Text, nullable=False),
    Column("terms", JSON, nullable=False),  # the settings of its audience that it was cut under
    Column("outline", JSON, nullable=False),  # its first screen, and its cases
    Column("letter", LargeBinary),  # its mail, once it is released
    Column("page", LargeBinary, nullable=False),  # zlib-compressed
    Column("workbook", LargeBinary, nullable=False),
)

# What is owed to the folder of reports. A row is stored with its review, and goes once its file is written.
owed_files = Table(
    "owed_files",
    metadata,
    Column("path", Text, primary_key=True),  # below that folder, with /
    Column("fault", Text, nullable=False),
    Column("content", LargeBinary),  # null for a file that is to be removed
)

comments = Table(
    "comments",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("every", Text, nullable=False),
    Column("period", Integer, nullable=False),
    Column("alert_id", ForeignKey("alerts.id")),
    Column("text", Text, nullable=False),
    Column("audiences", JSON, nullable=False),  # who reads it beside the experts
    Column("made_by", Text, nullable=False),
    Column("made_at", Moment, nullable=False),
    Column("withdrawn_by", Text),
    Column("withdrawn_at", Moment),
)

# Revisions that were reported to the experts alone.
drafts = Table(
    "drafts",
    metadata,
    Column("review_id", ForeignKey("reviews.id"), primary_key=True),
    Column("since", Moment),  # from when readers have waited; null if it has nothing new for them
    Column("reminded_at", Moment),
)

# Each wording that an unreleased revision's reports have had. Its release is held against one.
shown_drafts = Table(
    "shown_drafts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("review_id", ForeignKey("reviews.id"), nullable=False),
    Column("digest", Text, nullable=False),
    Column("previewed", Boolean, nullable=False),  # and not made as a report
    Column("words", LargeBinary, nullable=False),  # JSON, zlib-compressed
)

releases = Table(
    "releases",
    metadata,
    Column("review_id", ForeignKey("reviews.id"), primary_key=True),
    Column("made_by", Text, nullable=False),
    Column("made_at", Moment, nullable=False),
    Column("digest", Text, nullable=False),  # of what its reports rest on
)

# Periods whose outstanding data are no longer waited for, so that their reviews are final.
closed_periods = Table(
    "closed_periods",
    metadata,
    Column("every", Text, primary_key=True),
    Column("period", Integer, primary_key=True),
)
