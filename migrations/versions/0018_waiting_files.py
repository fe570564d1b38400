"""One queue of waiting files, and who sent each load."""

import hashlib
import os
import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0017"


def upgrade() -> None:
    texts = ("file", "checksum", "feed", "sent_by", "inbox", "reason", "circumstances", "discarded")
    waiting = op.create_table(
        "waiting_files",
        sa.Column("id", sa.Text()),
        *(sa.Column(name, sa.Text(), nullable=False) for name in texts),
        *(sa.Column(name, sa.JSON(), nullable=False) for name in ("options", "dangerous", "warned")),
        sa.Column("sent_at", sa.DateTime(), nullable=False),
        sa.Column("held", sa.Boolean(), nullable=False),
        sa.Column("load", sa.Integer()),
        sa.PrimaryKeyConstraint("id", name="pk_waiting_files"),
    )
    op.add_column("loads", sa.Column("sent_by", sa.Text()))
    connection = op.get_bind()

    loads = sa.table("loads", sa.column("id"), sa.column("notes", sa.JSON()), sa.column("sent_by"))
    for number, notes in connection.execute(sa.select(loads.c.id, loads.c.notes)).all():
        signed = (re.fullmatch(r"Sent by (.+?)(?:, and loaded by .+)?\.", note) for note in notes)
        if first := next(filter(None, signed), None):
            connection.execute(loads.update().where(loads.c.id == number).values(sent_by=first[1]))

    bookmarks = sa.table("bookmarks", sa.column("name"), sa.column("value", sa.JSON()))
    memory = connection.scalar(sa.select(bookmarks.c.value).where(bookmarks.c.name == "inbox")) or {}
    for key, seen in memory.get("seen", {}).items():
        if hold := seen.get("hold"):
            values = dict.fromkeys(texts, "") | {
                "id": hashlib.sha256(ascii(key).encode()).hexdigest()[:24],
                "file": re.split(r"[/\\]", unquote(key))[-1],
                "checksum": _checksum(key),
                "inbox": key,
                "reason": hold["questions"],
                "sent_at": datetime.fromisoformat(seen["since"]).astimezone(UTC).replace(tzinfo=None),
            }
            lists = {name: hold.get(name, []) for name in ("dangerous", "warned")}
            connection.execute(waiting.insert().values(**values, **lists, options={}, held=False))


def _checksum(key: str) -> str:
    """Empty for a file that this machine does not see. The next run reads it again."""
    with suppress(OSError), Path(os.fsdecode(unquote_to_bytes(key))).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
    return ""
