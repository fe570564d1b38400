"""How files were understood, removals lists, serial numbers of aircraft, and large sums of events."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("loads", sa.Column("answers", sa.JSON()))
    for name in ("layout", "origin", "unreported"):
        op.add_column("sheets", sa.Column(name, sa.JSON()))
    op.add_column("aircraft", sa.Column("msn", sa.Text()))
    op.add_column("components", sa.Column("listed", sa.Boolean()))
    for name in ("hours_on_wing", "cycles_on_wing"):
        op.add_column("components", sa.Column(name, sa.Double()))
    if op.get_bind().dialect.name == "postgresql":
        op.alter_column("coverage", "events", type_=sa.BigInteger())
