"""A column held as its distinct values, so that each is parsed, checked and hashed only once."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from operator import is_not
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.coding import factorized

Objects = NDArray[np.object_]
Mask = NDArray[np.bool_]

_SAMPLE = 500


def objects(values: Iterable[Any]) -> Objects:
    return np.fromiter(values, dtype=object)


@dataclass(frozen=True)
class Column:
    values: Objects
    codes: NDArray[np.intp]

    @classmethod
    def of(cls, cells: Objects) -> "Column":
        if len(set(cells[:_SAMPLE])) == _SAMPLE:  # ids or free text: looking for repeats would not pay
            return cls(cells.copy(), np.arange(len(cells)))
        codes, values = factorized(cells)
        return cls(values, codes)

    @classmethod
    def constant(cls, value: Any, length: int) -> "Column":
        return cls(objects([value]), np.zeros(length, dtype=np.intp))

    def __getitem__(self, position: int) -> Any:
        return self.values[self.codes[position]]

    @property
    def rows(self) -> Objects:
        return self.values[self.codes]

    @cached_property
    def known(self) -> Mask:
        """Which of the values are not None."""
        return np.fromiter(map(is_not, self.values.tolist(), repeat(None)), bool, len(self.values))

    @property
    def empty(self) -> Mask:
        return ~self.known[self.codes]

    def map(self, function: Callable[[Any], Any]) -> "Column":
        """None stays None."""
        return Column(
            objects([None if value is None else function(value) for value in self.values]), self.codes
        )

    def test(self, predicate: Callable[[Any], bool]) -> Mask:
        """False for None."""
        return np.array([value is not None and predicate(value) for value in self.values], dtype=bool)[
            self.codes
        ]

    def numbers(self, function: Callable[[Any], float] = float) -> NDArray[np.float64]:
        """NaN for None."""
        return self.map(function).values.astype(np.float64)[self.codes]

    def filled(self, value: Any) -> "Column":
        return Column(objects([value if held is None else held for held in self.values]), self.codes)

    def otherwise(self, other: "Column") -> "Column":
        """With the other's values where it has none."""
        codes = np.where(self.empty, len(self.values) + other.codes, self.codes)
        codes, used = pd.factorize(codes)
        return Column(np.append(self.values, other.values)[used], codes)

    def blanked(self, where: Mask) -> "Column":
        return Column(np.append(self.values, objects([None])), np.where(where, len(self.values), self.codes))

    def take(self, kept: Mask) -> "Column":
        """Those rows, and only the values that they hold."""
        if kept.all():
            return self
        codes, used = pd.factorize(self.codes[kept])
        return Column(self.values[used], codes)

    def hashed(self, salt: str) -> NDArray[np.uint64]:
        """0 for None, so that an empty column and an absent one are alike. Stored keys depend on this."""
        hashes = np.zeros(len(self.values), dtype=np.uint64)
        texts = self.values[self.known]
        if len(texts) and not isinstance(texts[0], str):
            texts = objects(map(str, texts))
        hashes[self.known] = pd.util.hash_array(texts, hash_key=salt.ljust(16)[:16], categorize=False)
        return hashes[self.codes]


class Fields(dict[str, Column]):
    """The columns of some records. A field that the sheet lacks reads as an empty column."""

    def __init__(self, columns: Mapping[str, Column], length: int) -> None:
        super().__init__(columns)
        self.length = length

    def __missing__(self, name: str) -> Column:
        return Column.constant(None, self.length)
