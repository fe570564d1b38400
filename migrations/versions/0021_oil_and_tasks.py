"""Oil uplifts, maintenance tasks, their results, and what people decided about them."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0021"
down_revision = "0020"


def _records(name: str, *own: sa.Column[Any]) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("sheet_id", sa.Integer(), nullable=False),
        sa.Column("row", sa.Integer(), nullable=False),
        sa.Column("superseded_by", sa.Integer()),
        sa.Column("key", sa.BigInteger(), index=True),
        sa.Column("digest", sa.Integer()),
        sa.Column("withdrawn", sa.Boolean()),
        sa.Column("extra", sa.Text()),
        sa.Column("extra_sheet", sa.Integer()),
        *own,
    )


def _texts(*names: str, nullable: bool = True) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Text(), nullable=nullable) for name in names]


def upgrade() -> None:
    _records(
        "oil",
        sa.Column("day", sa.Date(), nullable=False),
        *_texts("tail", "position", "unit", nullable=False),
        *_texts("fleet", "operator", "serial"),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.Column("hours", sa.Double()),
    )
    _records(
        "tasks",
        *_texts("task", "fleet", "unit", nullable=False),
        *_texts("title", "ata", "category"),
        sa.Column("interval", sa.Double(), nullable=False),
        sa.Column("restricted", sa.Boolean()),
    )
    _records(
        "task_results",
        sa.Column("day", sa.Date(), nullable=False),
        *_texts("tail", "task", nullable=False),
        *_texts("fleet", "operator", "item", "finding", "description"),
        *(sa.Column(name, sa.Double()) for name in ("since", "since_hours", "since_cycles", "since_days")),
        sa.Column("card", sa.Boolean()),
    )
    op.create_table(
        "task_decisions",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("at", sa.DateTime(), nullable=False),
        *_texts("author", "fleet", "task", "note", nullable=False),
        *_texts("result", "finding", "unit"),
        sa.Column("day", sa.Date()),
        sa.Column("interval", sa.Double()),
        sa.Column("before", sa.Double()),
    )
