"""A message is claimed and knows its terms; a dangerous event knows who has heard of it."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("messages", sa.Column("terms", sa.JSON(), nullable=True))
    op.add_column("messages", sa.Column("claim", sa.Text(), nullable=True))
    op.add_column("messages", sa.Column("claimed_at", sa.DateTime(), nullable=True))
    op.add_column("sightings", sa.Column("fleet", sa.Text(), nullable=True))
    op.add_column("sightings", sa.Column("since", sa.DateTime(), nullable=True))
    op.add_column("sightings", sa.Column("heard", sa.JSON(), nullable=True))
    # Where its id does not settle an event's fleet, the next run does.
    op.execute(
        """
        UPDATE sightings SET fleet = (
            SELECT CASE WHEN COUNT(DISTINCT events.fleet) = 1 THEN MIN(events.fleet) END
            FROM events JOIN sheets ON sheets.id = events.sheet_id JOIN loads ON loads.id = sheets.load_id
            WHERE events.superseded_by IS NULL AND loads.feed = sightings.feed
            AND events.ref = sightings.ref AND events.day = sightings.day
        )
        WHERE state = 'told' AND ref <> ''
        """
    )
