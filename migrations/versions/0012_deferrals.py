"""Deferred defects, and each aircraft's number of engines."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("aircraft", sa.Column("engines", sa.SmallInteger()))
    op.create_table(
        "deferrals",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite")),
        sa.Column("sheet_id", sa.Integer(), nullable=False),
        sa.Column("row", sa.Integer(), nullable=False),
        sa.Column("superseded_by", sa.Integer()),
        sa.Column("key", sa.BigInteger()),
        sa.Column("digest", sa.Integer()),
        sa.Column("withdrawn", sa.Boolean()),
        sa.Column("tail", sa.Text(), nullable=False),
        *(sa.Column(name, sa.Text()) for name in ("fleet", "operator", "item")),
        sa.Column("raised", sa.Date(), nullable=False),
        sa.Column("category", sa.Text(), nullable=False),
        sa.Column("ata", sa.Text()),
        *(sa.Column(name, sa.Date()) for name in ("due", "extended", "closed")),
        sa.Column("ended", sa.Boolean()),
        sa.Column("description", sa.Text()),
        sa.PrimaryKeyConstraint("id", name="pk_deferrals"),
    )
    op.create_index("ix_deferrals_key", "deferrals", ["key"])
