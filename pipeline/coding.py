"""Values as numbers, which sort, group and compare many times faster than texts."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

_FEW = 500


def factorized(*columns: ArrayLike, sort: bool = False) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """As `pandas.factorize` on the columns end to end: codes, −1 where unknown, and the distinct values.

    Equal texts in a long column are mostly one object, so they are first told apart by their addresses.
    """
    arrays = [np.asarray(column) for column in columns]
    if any(array.dtype != object for array in arrays) or sum(map(len, arrays)) < _FEW:
        return pd.factorize(np.concatenate(arrays), sort=sort)
    by_address = [pd.factorize(np.frombuffer(array.tobytes(), np.intp), size_hint=_FEW) for array in arrays]
    objects = [array[one_of_each(at, len(own))] for array, (at, own) in zip(arrays, by_address, strict=True)]
    codes, distinct = pd.factorize(np.concatenate(objects), sort=sort)
    tables = np.split(codes, np.cumsum([len(each) for each in objects[:-1]], dtype=np.intp))
    return np.concatenate([table[at] for table, (at, _) in zip(tables, by_address, strict=True)]), distinct


def one_of_each(codes: NDArray[np.integer], size: int) -> NDArray[np.intp]:
    """A position of each of the codes from 0 to `size`."""
    positions = np.zeros(size, dtype=np.intp)
    positions[codes] = np.arange(len(codes))
    return positions


def combined(columns: Iterable[tuple[NDArray[np.integer], int]], length: int) -> NDArray[np.int64]:
    """One number for each row, in the order of its codes. Each column comes with a bound on its codes."""
    number, bound = np.zeros(length, dtype=np.int64), 1
    for codes, size in columns:
        if bound * size >= 2**62:
            number, bound = pd.factorize(number, sort=True)[0].astype(np.int64), length
        number *= size
        number += codes
        bound *= size
    return number
