"""Figures by some keys, in columns of numbers: adding them up, and packing them for the database."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pipeline.coding import combined, factorized, one_of_each

LATEST = "last_day"  # the one figure of which the greatest is kept, not the sum


class Key(NamedTuple):
    """A column of texts or of whole numbers, as a position in `values` for each row."""

    codes: NDArray[np.integer]
    values: NDArray[Any]

    @classmethod
    def of(cls, cells: ArrayLike) -> Self:
        """What is not known becomes the empty text."""
        codes, values = factorized(cells)
        if (codes < 0).any():
            merged, values = pd.factorize(np.append(values, np.array([""], dtype=object)))
            codes = merged[codes]
        return cls(codes, values.astype(object))

    @classmethod
    def constant(cls, value: object, length: int) -> Self:
        return cls(np.zeros(length, dtype=np.uint8), np.array([value], dtype=object))

    @property
    def cells(self) -> NDArray[Any]:
        return np.asarray(self.values[self.codes])

    def mapped(self, table: Mapping[Any, Any]) -> Self:
        codes, values = pd.factorize(np.array([table[value] for value in self.values], dtype=object))
        return type(self)(codes[self.codes], values)


@dataclass(frozen=True)
class Sums:
    keys: Mapping[str, Key]
    figures: Mapping[str, NDArray[Any]]

    def __len__(self) -> int:
        return len(next(iter(self.figures.values())))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """One after the other. There must be at least one."""
        if len(parts) == 1:
            return parts[0]
        keys = {}
        for name in parts[0].keys:
            own = [part.keys[name] for part in parts]
            codes, values = pd.factorize(np.concatenate([key.values for key in own]))
            tables = np.split(codes.astype(np.int32), np.cumsum([len(key.values) for key in own[:-1]]))
            keys[name] = Key(
                np.concatenate([t[key.codes] for t, key in zip(tables, own, strict=True)]), values
            )
        return cls(
            keys, {name: np.concatenate([p.figures[name] for p in parts]) for name in parts[0].figures}
        )

    def take(self, rows: NDArray[Any]) -> Self:
        keys = {name: Key(key.codes[rows], key.values) for name, key in self.keys.items()}
        return type(self)(keys, {name: values[rows] for name, values in self.figures.items()})

    def among(self, name: str, wanted: Collection[object]) -> Self:
        fits = np.array([value in wanted for value in self.keys[name].values], dtype=bool)
        return self if fits.all() else self.take(np.flatnonzero(fits[self.keys[name].codes]))

    def by(self, names: Sequence[str]) -> Self:
        """Added up over all other keys."""
        keys = {name: self.keys[name] for name in names}
        group, found = pd.factorize(combined([(k.codes, len(k.values)) for k in keys.values()], len(self)))
        first, figures = one_of_each(group, len(found)), {}
        for name, values in self.figures.items():
            if name == LATEST:
                figures[name] = values[first]
                np.maximum.at(figures[name], group, values)
            else:
                total = np.bincount(group, values, len(found))
                figures[name] = total.astype(float if values.dtype.kind == "f" else np.int64)
        return type(self)({name: Key(key.codes[first], key.values) for name, key in keys.items()}, figures)

    def split(self, name: str) -> Iterator[tuple[Any, Self]]:
        """Each value of a key, with its rows."""
        codes, values = self.keys[name]
        ends = np.bincount(codes, minlength=len(values)).cumsum()
        for value, rows in zip(values, np.split(np.argsort(codes, kind="stable"), ends[:-1]), strict=False):
            if len(rows):
                yield value, self.take(rows)

    def packed(self) -> bytes:
        """A line of JSON with each column's name, type and values, and then the columns, little-endian."""
        head: list[tuple[str, str, list[Any] | None]] = []
        columns = []
        for name, key in self.keys.items():
            used = np.bincount(key.codes, minlength=len(key.values)) > 0
            columns.append(_narrow((used.cumsum() - 1)[key.codes]))
            head.append((name, columns[-1].dtype.str, key.values[used].tolist()))
        for name, values in self.figures.items():
            columns.append(_narrow(values))
            head.append((name, columns[-1].dtype.str, None))
        return b"".join([json.dumps([len(self), head]).encode(), b"\n", *(c.tobytes() for c in columns)])

    @classmethod
    def unpacked(cls, packed: bytes) -> Self:
        at = packed.index(b"\n") + 1
        (length, head), keys, figures = json.loads(packed[:at]), {}, {}
        for name, kind, values in head:
            column = np.frombuffer(packed, kind, length, at)
            at += column.nbytes
            if values is None:
                figures[name] = column
            else:
                keys[name] = Key(column, np.array(values, dtype=object))
        return cls(keys, figures)


def _narrow(numbers: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers are never negative here."""
    if numbers.dtype.kind == "f":
        return numbers.astype("<f8")
    largest = numbers.max(initial=0)
    return numbers.astype("u1" if largest < 2**8 else "<u2" if largest < 2**16 else "<i8")
