"""Long tables as matrices with a row for each key and a column for each month or period."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pipeline.coding import combined, factorized, one_of_each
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
    cells = np.where(into < 0, into + rows, into)[:, None] * values.shape[1] + np.arange(values.shape[1])
    total = np.bincount(cells.ravel(), values.ravel(), rows * values.shape[1])
    return total.astype(float, copy=False).reshape(rows, values.shape[1])


def distinct(table: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """The different values of `keys`, in order."""
    number = numbered(table, keys)
    rows = one_of_each(number, int(number.max(initial=-1)) + 1)
    return pd.DataFrame({name: table[name].array.take(rows) for name in keys}, copy=False)


def numbered(table: pd.DataFrame, keys: Sequence[str]) -> Ints:
    """A number from 0 for each row, the same for rows with the same keys, in the order of the keys."""
    coded = (factorized(table[name], sort=True) for name in keys)
    number = combined(
        ((np.where(codes < 0, len(own), codes), len(own) + 1) for codes, own in coded), len(table)
    )
    return np.asarray(pd.factorize(number, sort=True)[0], dtype=np.int64)


def row_in(keys: pd.DataFrame, table: pd.DataFrame) -> Ints:
    """For each row of `table`, its row in `keys`, which are distinct; -1 where there is none."""
    # One whole number stands for each row, which takes a fraction of the time of a merge. Numbers are
    # given out as they first occur, so each row of `keys` ends up with its own position.
    size = len(keys)
    coded = (factorized(own, table[name]) for name, own in keys.items())
    number = pd.factorize(combined(((codes + 1, len(own) + 1) for codes, own in coded), size + len(table)))[0]
    return np.where(number[size:] < size, number[size:], -1)


def months_spanned(grain: Ints) -> tuple[Ints, Ints]:
    """For each month that some rows span: its row, and how far it is from the row's first month."""
    length = np.maximum(grain, 1)
    row = np.repeat(np.arange(len(grain)), length)
    return row, np.arange(len(row)) - (length.cumsum() - length)[row]


def over_months(table: pd.DataFrame) -> pd.DataFrame:
    """A whole quarter or year repeated for each of its months."""
    if not (table["grain"].to_numpy() > 1).any():
        return table.reset_index(drop=True)
    row, offset = months_spanned(table["grain"].to_numpy())
    repeated = table.iloc[row].reset_index(drop=True)
    repeated["month"] += offset
    return repeated


def by_kind(table: pd.DataFrame, column: str = "kinds") -> pd.DataFrame:
    """A row that names several kinds repeated for each, in the column `kind`."""
    codes, texts = factorized(table[column])
    named = [[kind for kind in text.split(";") if kind] for text in texts]
    sizes = np.array([len(kinds) for kinds in named], dtype=np.int64)
    if (sizes == 1).all():
        return table.reset_index(drop=True).assign(
            kind=pd.array([own for (own,) in named], dtype="str").take(codes)
        )
    length = sizes[codes]
    row = np.repeat(np.arange(len(table)), length)
    at = np.arange(len(row)) + ((sizes.cumsum() - sizes)[codes] - (length.cumsum() - length))[row]
    repeated = table.iloc[row].reset_index(drop=True)
    repeated["kind"] = pd.array([kind for kinds in named for kind in kinds], dtype="str").take(at)
    return repeated
