"""Long tables as matrices with a row for each key and a column for each month or period."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pipeline.stats.arrays import Floats, Ints

Table = dict[str, NDArray[Any]]
"""An array for each column. Reviews go period by period, where pandas' overhead would outweigh the work."""


def summed(row: ArrayLike, column: ArrayLike, values: ArrayLike, shape: tuple[int, int]) -> Floats:
    cell = np.asarray(row, dtype=np.int64) * shape[1] + np.asarray(column, dtype=np.int64)
    weights = np.zeros(cell.shape) + np.asarray(values, dtype=float)
    weights[np.isnan(weights)] = 0
    return np.bincount(cell, weights, minlength=shape[0] * shape[1]).astype(float).reshape(shape)


def pooled(matrix: ArrayLike, into: Ints, rows: int) -> Floats:
    """The rows of `matrix` added up, each into the row that `into` names."""
    values = np.asarray(matrix, dtype=float)
    total = np.zeros((rows, values.shape[1]))
    np.add.at(total, into, values)
    return total


def distinct(table: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """The different values of `keys`, in order."""
    rows = np.unique(numbered(table, keys), return_index=True)[1]
    return pd.DataFrame({name: table[name].array.take(rows) for name in keys}, copy=False)


def numbered(table: pd.DataFrame, keys: Sequence[str]) -> Ints:
    """A number from 0 for each row, the same for rows with the same keys, in the order of the keys."""
    number = np.zeros(len(table), dtype=np.int64)
    for name in keys:
        codes, values = pd.factorize(np.asarray(table[name]), sort=True)
        number = pd.factorize(number * (len(values) + 1) + codes % (len(values) + 1), sort=True)[0]
    return np.asarray(number, dtype=np.int64)


def row_in(keys: pd.DataFrame, table: pd.DataFrame) -> Ints:
    """For each row of `table`, its row in `keys`, which are distinct; -1 where there is none."""
    # One whole number stands for each row, which takes a fraction of the time of a merge. Numbers are
    # given out as they first occur, so each row of `keys` ends up with its own position.
    size = len(keys)
    number = np.zeros(size + len(table), dtype=np.int64)
    for name, own in keys.items():
        codes, values = pd.factorize(np.concatenate([np.asarray(own), np.asarray(table[name])]))
        number = pd.factorize(number * (len(values) + 1) + codes + 1)[0]
    return np.where(number[size:] < size, number[size:], -1)


def months_spanned(grain: Ints) -> tuple[Ints, Ints]:
    """For each month that some rows span: its row, and how far it is from the row's first month."""
    length = np.maximum(grain, 1)
    row = np.repeat(np.arange(len(grain)), length)
    return row, np.arange(len(row)) - (length.cumsum() - length)[row]


def over_months(table: pd.DataFrame) -> pd.DataFrame:
    """A whole quarter or year repeated for each of its months."""
    row, offset = months_spanned(table["grain"].to_numpy())
    repeated = table.iloc[row].reset_index(drop=True)
    if offset.any():
        repeated["month"] += offset
    return repeated


def by_kind(table: pd.DataFrame, column: str = "kinds") -> pd.DataFrame:
    """A row that names several kinds repeated for each, in the column `kind`."""
    codes, texts = pd.factorize(np.asarray(table[column]))
    named = [[kind for kind in text.split(";") if kind] for text in texts]
    sizes = np.array([len(kinds) for kinds in named], dtype=np.int64)
    length = sizes[codes]
    row = np.repeat(np.arange(len(table)), length)
    at = np.arange(len(row)) + ((sizes.cumsum() - sizes)[codes] - (length.cumsum() - length))[row]
    repeated = table.iloc[row].reset_index(drop=True)
    repeated["kind"] = pd.array([kind for kinds in named for kind in kinds], dtype="str").take(at)
    return repeated
