"""Sources, and what each load changed."""

import re

import sqlalchemy as sa
from alembic import op

revision = "0022"
down_revision = "0021"


def upgrade() -> None:
    sources = op.create_table(
        "sources",
        sa.Column("id", sa.Integer()),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("confirmed_to", sa.Date()),
        sa.Column("confirmed_by", sa.Text()),
        sa.Column("ended", sa.Boolean()),
        sa.Column("unjudged_to", sa.Integer()),
        sa.PrimaryKeyConstraint("id", name="pk_sources"),
    )
    op.create_table(
        "load_changes",
        sa.Column("load_id", sa.Integer(), autoincrement=False),
        sa.Column("changes", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("load_id", name="pk_load_changes"),
    )
    op.add_column("loads", sa.Column("source_id", sa.Integer()))
    op.add_column("loads", sa.Column("traits", sa.JSON()))
    op.add_column("loads", sa.Column("summary", sa.Text()))
    op.add_column("loads", sa.Column("removed", sa.Integer(), nullable=False, server_default="0"))

    connection = op.get_bind()
    loads = sa.table("loads", sa.column("id"), sa.column("notes", sa.JSON()), sa.column("removed"))
    stored = connection.execute(sa.select(loads.c.id, loads.c.notes)).all()
    for number, notes in stored:
        for said in filter(None, (re.match(r"Removed ([\d,]+) stored record", note) for note in notes)):
            removed = int(said[1].replace(",", ""))
            connection.execute(loads.update().where(loads.c.id == number).values(removed=removed))
    if stored:  # today's code sorts them, and reads no column that came later
        from pipeline.feeds.sources.assigning import sort_loads

        sort_loads(connection)
        last = connection.scalar(
            sa.text("SELECT max(month + CASE WHEN grain > 1 THEN grain - 1 ELSE 0 END) FROM coverage")
        )
        connection.execute(sources.update().values(unjudged_to=last))
