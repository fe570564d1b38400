"""The mode of a unit's failure, and the day on which it was last seen working."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("components", sa.Column("mode", sa.Text()))
    op.add_column("components", sa.Column("last_good", sa.Date()))
