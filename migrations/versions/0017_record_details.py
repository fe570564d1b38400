"""Details of records, and the columns that hold no field."""

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"

_DETAILS = {
    "aircraft": (),
    "usage": ("flight",),
    "counters": (),
    "events": ("action", "station", "flight", "cost"),
    "components": ("name", "ata", "cost"),
    "measurements": ("unit",),
    "deferrals": (),
}


def upgrade() -> None:
    op.add_column("sheets", sa.Column("lacks", sa.JSON()))
    for table, names in _DETAILS.items():
        op.add_column(table, sa.Column("extra", sa.Text()))
        op.add_column(table, sa.Column("extra_sheet", sa.Integer()))
        for name in names:
            op.add_column(table, sa.Column(name, sa.Double() if name == "cost" else sa.Text()))
