"""What makes two rows versions of the same record (the key), and whether they differ (the digest)."""

from collections.abc import Mapping, Sequence
from operator import itemgetter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.feeds.formats.cells import folded, without_point
from pipeline.feeds.layouts.binding import BoundRecord
from pipeline.feeds.rows.parsers import DATES
from pipeline.feeds.values.codes import tail_key
from pipeline.feeds.values.column import Column, objects
from pipeline.feeds.values.dates import When

Hashes = NDArray[np.uint64]

_SAME_WHEN_EQUAL = {
    "aircraft": ("tail", "from"),
    "components": ("part", "serial", "installed"),
    "measurements": ("part", "serial", "date", "parameter"),
    "deferrals": ("tail", "raised", "ata", "description"),
    "usage": ("date", "tail"),
    "counters": ("date", "tail"),
    "events": ("date", "tail", "kind", "ata", "part", "serial", "phase", "cause", "source"),
}


def name_key(field: str, text: str) -> str:
    """What the spellings of one name have in common. In a part or serial number, dashes matter."""
    if field in ("part", "serial", "parameter"):
        return " ".join(without_point(text).casefold().split())
    return tail_key(text) if field == "tail" else folded(text)


def identify(
    record: BoundRecord, feed: str, fields: Mapping[str, Column], extra: Sequence[Column], length: int
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Keys and digests. Both are sums of one hash for each field.

    Rows of one day, and consecutive ids, get keys close together, so a load changes few index pages.
    """
    hashes = {name: _comparable(record, name, fields[name]).hashed(name) for name in fields if name != "id"}

    def total(*names: str) -> Hashes:
        return sum((hashes[name] for name in names if name in hashes), np.zeros(length, dtype=np.uint64))

    def constant(text: str) -> Hashes:
        return Column.constant(text, length).hashed("scope")

    key = total(*_SAME_WHEN_EQUAL[record.table]) + constant(record.table)
    if "listed" in fields:  # a unit may come off and go on again in one day
        key += constant("removal")
    if record.type in ("usage", "events"):
        key += constant(f"feed {feed}") + total("fleet", "operator") * (total("tail") == 0)
        for number, column in enumerate(extra):
            key += column.map(folded).hashed(f"key {number}")
        if record.type == "events":
            # A period's total is restated as a whole; single events are told apart by all that they say.
            is_total = fields["date"].test(lambda when: when.grain > 0) & (total("count") != 0)
            key += total("minutes", "description") * ~is_total
        key = total("date") + (key >> np.uint64(10))
        if "id" in fields:
            by_id = _id_hashes(fields["id"]) + constant(f"{record.table} {feed} {record.label}")
            key = np.where(fields["id"].empty, key, by_id)
    if record.type == "deferrals" and "id" in fields:  # such lists are often numbered by aircraft
        key = np.where(
            fields["id"].empty, key, _id_hashes(fields["id"]) + total("tail") + constant("deferral")
        )
    if "count" in hashes:
        hashes["count"] *= fields["count"].numbers() != 1
    return key.view(np.int64), (total(*hashes) >> np.uint64(33)).astype(np.int32)


def _id_hashes(ids: Column) -> Hashes:
    """A hash of all but the last three letters, plus those letters as a number."""
    texts = ids.values.tolist() if ids.known.all() else ids.filled("").values.tolist()
    codes, distinct = pd.factorize(objects(map(itemgetter(slice(-3)), texts)))
    stems = Column(distinct, codes).hashed("id")
    letters = (
        np.array(list(map(itemgetter(slice(-3, None)), texts)), dtype="U3").view(np.uint32).reshape(-1, 3)
    )
    return (stems + letters.astype(np.uint64) @ np.array([2**42, 2**21, 1], dtype=np.uint64))[ids.codes]


def _comparable(record: BoundRecord, name: str, column: Column) -> Column:
    if name in ("fleet", "operator", "parameter") or (name in ("part", "serial") and record.type != "events"):
        return column.map(lambda text: name_key(name, text))
    if name in DATES:
        return column.map(_period_text)
    if name == "description" and "\r" in "".join(column.values[column.known]):  # exports differ in line ends
        return column.map(lambda text: text.replace("\r\n", "\n").replace("\r", "\n"))
    return column


def _period_text(when: When) -> str:
    return f"{when.day}/{when.grain}"
