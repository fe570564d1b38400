"""Totals for each month. They are derived, so the upgrade fills them once all migrations have run."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.create_table(
        "month_totals",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.Column("month", sa.Integer(), nullable=False),
        sa.Column("rows", sa.Integer(), nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_month_totals")),
    )
    op.create_index(op.f("ix_month_totals_record_month"), "month_totals", ["record", "month"])
    op.create_table(
        "senders",
        *(
            sa.Column(name, sa.Text(), nullable=False)
            for name in ("record", "feed", "fleet", "operator", "kinds")
        ),
        sa.Column("month", sa.Integer(), nullable=False),
    )
    op.create_table(
        "month_stamps",
        sa.Column("month", sa.Integer(), nullable=False),
        sa.Column("grain", sa.SmallInteger(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.Column("sheet_id", sa.Integer(), nullable=False),
        sa.Column("rows", sa.BigInteger(), nullable=False),
        sa.Column("stamp", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("month", "grain", "record", "sheet_id", name=op.f("pk_month_stamps")),
    )
