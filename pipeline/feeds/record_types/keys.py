"""What the key of a record is made of. Stored keys depend on every hash and constant here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.feeds.formats.cells import folded
from pipeline.feeds.values.column import Column, Fields, objects

Keys = NDArray[np.uint64]


@dataclass(frozen=True)
class Hashes:
    """One hash for each field of some rows. A key is a sum of them."""

    fields: Fields
    by_field: Mapping[str, Keys]
    table: str
    feed: str
    label: str  # tells the record from others that the same row gives
    apart: Sequence[Column]  # further columns that the feed tells its rows apart by

    def of(self, *names: str) -> Keys:
        none = np.zeros(self.fields.length, dtype=np.uint64)
        return sum((self.by_field[name] for name in names if name in self.by_field), none)

    def constant(self, text: str) -> Keys:
        return Column.constant(text, self.fields.length).hashed("scope")

    def same(self, *names: str) -> Keys:
        """Rows that are equal in these fields are one record, whichever feed sends them."""
        return self.of(*names) + self.constant(self.table)

    def by_id(self, scope: Keys, otherwise: Keys) -> Keys:
        """A row that has an id is the record with that id in its scope."""
        if "id" not in self.fields:
            return otherwise
        return np.where(self.fields["id"].empty, otherwise, _id_hashes(self.fields["id"]) + scope)

    def in_feed(self, key: Keys) -> Keys:
        """A record of this feed alone, and of its fleet and operator where it names no tail.

        Rows of one day, and consecutive ids, get keys close together, so a load changes few index pages.
        """
        key = key + self.constant(f"feed {self.feed}") + self.of("fleet", "operator") * (self.of("tail") == 0)
        for number, column in enumerate(self.apart):
            key += column.map(folded).hashed(f"key {number}")
        scope = self.constant(f"{self.table} {self.feed} {self.label}")
        return self.by_id(scope, self.of("date") + (key >> np.uint64(10)))


def _id_hashes(ids: Column) -> Keys:
    """A hash of all but the last three letters, plus those letters as a number."""
    texts = ids.values.tolist() if ids.known.all() else ids.filled("").values.tolist()
    codes, distinct = pd.factorize(objects(map(itemgetter(slice(-3)), texts)))
    stems = Column(distinct, codes).hashed("id")
    letters = (
        np.array(list(map(itemgetter(slice(-3, None)), texts)), dtype="U3").view(np.uint32).reshape(-1, 3)
    )
    return (stems + letters.astype(np.uint64) @ np.array([2**42, 2**21, 1], dtype=np.uint64))[ids.codes]
