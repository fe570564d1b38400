"""What makes two rows versions of the same record (the key), and whether they differ (the digest)."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from pipeline.feeds.cells import folded
from pipeline.feeds.codes import tail_key
from pipeline.feeds.column import Column
from pipeline.feeds.dates import When
from pipeline.feeds.matching import BoundRecord

Hashes = NDArray[np.uint64]

_SAME_WHEN_EQUAL = {
    "aircraft": ("tail", "from"),
    "components": ("part", "serial", "installed"),
    "measurements": ("part", "serial", "date", "parameter"),
    "usage": ("date", "tail"),
    "counters": ("date", "tail"),
    "events": ("date", "tail", "kind", "ata", "part", "serial", "phase", "cause", "source"),
}


def name_key(field: str, text: str) -> str:
    """What the spellings of one name have in common. In a part or serial number, dashes matter."""
    if field in ("part", "serial"):
        return " ".join(text.casefold().split())
    return tail_key(text) if field == "tail" else folded(text)


def identify(
    record: BoundRecord, feed: str, fields: Mapping[str, Column], extra: Sequence[Column], length: int
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Keys and digests. Both are sums of one hash for each field."""
    hashes = {name: _comparable(record, name, column).hashed(name) for name, column in fields.items()}

    def total(*names: str) -> Hashes:
        return sum((hashes[name] for name in names if name in hashes), np.zeros(length, dtype=np.uint64))

    def constant(text: str) -> Hashes:
        return Column.constant(text, length).hashed("scope")

    key = total(*_SAME_WHEN_EQUAL[record.table]) + constant(record.table)
    if record.type in ("usage", "events"):
        key += constant(f"feed {feed}") + total("fleet", "operator") * (total("tail") == 0)
        for number, column in enumerate(extra):
            key += column.map(folded).hashed(f"key {number}")
        if record.type == "events":
            # A period's total is restated as a whole; single events are told apart by all that they say.
            is_total = fields["date"].test(lambda when: when.grain > 0) & (total("count") != 0)
            key += total("minutes", "description") * ~is_total
        key = np.where(total("id") != 0, total("id") + constant(f"{record.table} {feed} {record.label}"), key)
    if "count" in hashes:
        hashes["count"] *= fields["count"].numbers() != 1
    return key.view(np.int64), (total(*hashes) >> np.uint64(33)).astype(np.int32)


def _comparable(record: BoundRecord, name: str, column: Column) -> Column:
    if name in ("fleet", "operator", "parameter") or (name in ("part", "serial") and record.type != "events"):
        return column.map(lambda text: name_key(name, text))
    if name in ("date", "from", "to", "installed", "removed"):
        return column.map(_period_text)
    if name == "description":  # exports differ in their line ends
        return column.map(lambda text: " ".join(text.split()) if "\n" in text or "\r" in text else text)
    return column


def _period_text(when: When) -> str:
    return f"{when.day}/{when.grain}"
