"""Findings, the grounds and explanations of alerts, and the reports of chronic aircraft."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("reviews", sa.Column("adjusted", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("alerts", sa.Column("grounds", sa.JSON(none_as_null=True)))
    op.add_column("alerts", sa.Column("finding", sa.Integer()))
    op.add_column("alerts", sa.Column("raised", sa.Boolean(), nullable=False, server_default=sa.true()))
    op.add_column("alerts", sa.Column("part", sa.Text(), nullable=False, server_default=""))
    op.create_table(
        "explanations",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("alert_id", sa.Integer(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("made_by", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("reviewed", sa.Integer(), nullable=False),
        sa.Column("last", sa.Integer(), nullable=False),
        sa.Column("until", sa.Integer()),
        sa.Column("grew", sa.Integer()),
        sa.ForeignKeyConstraint(["alert_id"], ["alerts.id"], name=op.f("fk_explanations_alert_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_explanations")),
    )
    op.create_table(
        "chronic_reports",
        sa.Column("every", sa.Text(), nullable=False),
        sa.Column("known", sa.Integer(), nullable=False),
        sa.Column("event_id", sa.BigInteger(), nullable=False),
        sa.Column("defect", sa.BigInteger(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("member", sa.Boolean(), nullable=False),
    )
    op.create_index(op.f("ix_chronic_reports_every_known"), "chronic_reports", ["every", "known"])
