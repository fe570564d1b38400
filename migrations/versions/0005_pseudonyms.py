"""Stored numbers for operators in anonymised reports."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    numbers = op.create_table(
        "operator_numbers",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_operator_numbers")),
    )
    # Readers may know the old numbers, so none of them is given to another operator.
    if used := op.get_bind().scalar(sa.text("SELECT COUNT(*) FROM spellings WHERE field = 'operator'")):
        op.bulk_insert(numbers, [{"key": "", "number": used}])
