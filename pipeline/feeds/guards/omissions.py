"""Rows that a file sent again no longer has. They go on counting, since an export may be only an extract."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from pipeline.errors import Message, Remedy
from pipeline.feeds.formats.sheet import place_of
from pipeline.feeds.record_types import MONTHLY
from pipeline.store import Connection
from pipeline.store.loading import duplicates
from pipeline.text import count

if TYPE_CHECKING:
    from pipeline.feeds.settling.loading import Stored

Omitted = Mapping[str, Sequence[int]]
"""Row ids by table."""


class Omission(NamedTuple):
    months: set[int]
    text: str


def omitted_by(connection: Connection, feed: str, stored: "Stored") -> Omitted:
    tables = [name for name in MONTHLY if stored.tally.unchanged and stored.sizes[name]]
    found = {name: duplicates.left_out(connection, name, feed, stored.since[name]) for name in tables}
    return {name: ids for name, ids in found.items() if ids}


def omissions(connection: Connection, omitted: Omitted) -> Iterator[Omission]:
    """As far as the rows still count."""
    for name, ids in omitted.items():
        if rows := duplicates.still_counting(connection, name, ids):
            first = rows[0]
            place = place_of(first.file, first.sheet)
            yield Omission(
                {row.month for row in rows},
                Message(
                    f"It repeats earlier {name} of the same days, but lacks {count(len(rows), 'row')} of "
                    f"them, first {place}, row {first.row}. What was left out still counts.",
                    Remedy("If it was deleted on purpose, load this file again with {}.", "--replace"),
                ),
            )
