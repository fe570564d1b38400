"""What makes two rows versions of the same record (the key), and whether they differ (the digest)."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from pipeline.feeds.formats.cells import folded, without_point
from pipeline.feeds.layouts.binding import BoundRecord
from pipeline.feeds.record_types import BY_TABLE, Field
from pipeline.feeds.record_types.keys import Hashes
from pipeline.feeds.values.codes import tail_key
from pipeline.feeds.values.column import Column, Fields


def name_key(field: str, text: str) -> str:
    """What the spellings of one name have in common. In a part or serial number, dashes matter."""
    if field in ("fleet", "operator"):
        return folded(text)
    return tail_key(text) if field == "tail" else " ".join(without_point(text).casefold().split())


def identify(
    record: BoundRecord, feed: str, fields: Mapping[str, Column], extra: Sequence[Column], length: int
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Keys and digests. Both are sums of one hash for each field."""
    declared = BY_TABLE[record.table]
    by_field = {
        name: _comparable(declared.fields.get(name), column).hashed(name)
        for name, column in fields.items()
        if name != "id" and name not in declared.details
    }
    hashes = Hashes(Fields(fields, length), by_field, record.table, feed, record.label, extra)
    key = declared.key(hashes)
    if "count" in by_field:
        by_field["count"] *= fields["count"].numbers() != 1
    return key.view(np.int64), (hashes.of(*by_field) >> np.uint64(33)).astype(np.int32)


def _comparable(field: Field | None, column: Column) -> Column:
    if field is None:
        return column
    if field.is_name:
        return column.map(lambda text: name_key(field.name, text))
    if field.sort == "date":
        return column.map(lambda when: f"{when.day}/{when.grain}")
    if field.name == "description" and "\r" in "".join(column.values[column.known]):  # line ends differ
        return column.map(lambda text: text.replace("\r\n", "\n").replace("\r", "\n"))
    return column
