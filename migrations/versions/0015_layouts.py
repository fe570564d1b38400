"""The whole layout that each load's file was read with."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.add_column("loads", sa.Column("layout", sa.JSON()))
