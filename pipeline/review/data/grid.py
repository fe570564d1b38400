"""Long tables as matrices with a row for each key and a column for each month or period."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipeline.stats.arrays import Floats, Ints


def summed(row: ArrayLike, column: ArrayLike, values: ArrayLike, shape: tuple[int, int]) -> Floats:
    cell = np.asarray(row, dtype=np.int64) * shape[1] + np.asarray(column, dtype=np.int64)
    weights = np.broadcast_to(np.nan_to_num(np.asarray(values, dtype=float)), cell.shape)
    return np.bincount(cell, weights, minlength=shape[0] * shape[1]).astype(float).reshape(shape)


def pooled(matrix: ArrayLike, into: Ints, rows: int) -> Floats:
    """The rows of `matrix` added up, each into the row that `into` names."""
    values = np.asarray(matrix, dtype=float)
    total = np.zeros((rows, values.shape[1]))
    np.add.at(total, into, values)
    return total


def distinct(table: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    return table[list(keys)].drop_duplicates().sort_values(list(keys), ignore_index=True)


def numbered(table: pd.DataFrame, keys: Sequence[str]) -> Ints:
    """A number from 0 for each row, the same for rows with the same keys."""
    return np.asarray(table.groupby(list(keys)).ngroup(), dtype=np.int64)


def row_in(keys: pd.DataFrame, table: pd.DataFrame) -> Ints:
    """For each row of `table`, its row in `keys`, which are distinct; -1 where there is none."""
    # One whole number stands for each row of keys, which takes a fraction of the time of a merge.
    own, asked = np.zeros(len(keys), dtype=np.int64), np.zeros(len(table), dtype=np.int64)
    for name in keys:
        codes, values = pd.factorize(np.asarray(keys[name]), use_na_sentinel=False)
        column = np.asarray(table[name])
        found = pd.Index(values, dtype=values.dtype).get_indexer(pd.Index(column, dtype=column.dtype))
        own, combined = pd.factorize(own * len(values) + codes)
        asked = pd.Index(combined).get_indexer(pd.Index(np.where(found < 0, -1, asked * len(values) + found)))
    return np.asarray(asked, dtype=np.int64)


def over_months(table: pd.DataFrame) -> pd.DataFrame:
    """A whole quarter or year repeated for each of its months."""
    length = np.maximum(table["grain"].to_numpy(), 1)
    repeated = table.iloc[np.repeat(np.arange(len(table)), length)].reset_index(drop=True)
    repeated["month"] += np.arange(len(repeated)) - np.repeat(length.cumsum() - length, length)
    return repeated


def by_kind(table: pd.DataFrame, column: str = "kinds") -> pd.DataFrame:
    """A row that names several kinds repeated for each, in the column `kind`."""
    pairs = [(kinds, kind) for kinds in table[column].unique() for kind in kinds.split(";") if kind]
    return table.merge(pd.DataFrame(pairs, columns=[column, "kind"], dtype="str"), on=column)
