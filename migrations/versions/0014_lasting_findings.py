"""Findings of every type, their histories, and explanations that can be taken back."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.create_table(
        "findings",
        sa.Column("id", sa.Integer()),
        sa.Column("merged_into", sa.Integer()),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.Column("evidence", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_findings"),
    )
    op.create_table(
        "finding_entries",
        sa.Column("id", sa.Integer()),
        sa.Column("finding_id", sa.Integer(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("made_by", sa.Text(), nullable=False),
        sa.Column("change", sa.Text(), nullable=False),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_finding_entries"),
        sa.ForeignKeyConstraint(["finding_id"], ["findings.id"], name="fk_finding_entries_finding_id"),
    )
    op.create_index("ix_finding_entries_finding_id", "finding_entries", ["finding_id"])
    with op.batch_alter_table("explanations") as explanations:
        explanations.alter_column("alert_id", existing_type=sa.Integer(), nullable=True)
        explanations.add_column(sa.Column("finding_id", sa.Integer()))
        explanations.add_column(sa.Column("every", sa.Text()))
        explanations.add_column(sa.Column("signs", sa.JSON()))
        explanations.add_column(sa.Column("withdrawn", sa.Integer()))
        explanations.create_foreign_key("fk_explanations_finding_id", "findings", ["finding_id"], ["id"])
    op.execute("UPDATE explanations SET every = (SELECT every FROM alerts WHERE alerts.id = alert_id)")
