"""Values as numbers, which sort, group and compare many times faster than texts."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

_FEW = 500


def factorized(values: ArrayLike, sort: bool = False) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """As `pandas.factorize`: a code for each value, −1 for an unknown one, and the distinct values.

    Equal texts in a long column are mostly one object, so they are first told apart by their addresses.
    """
    array = np.asarray(values)
    if array.dtype != object or len(array) < _FEW:
        return pd.factorize(array, sort=sort)
    at, addresses = pd.factorize(np.frombuffer(array.tobytes(), dtype=np.intp))
    codes, distinct = pd.factorize(array[one_of_each(at, len(addresses))], sort=sort)
    return codes[at], distinct


def one_of_each(codes: NDArray[np.integer], size: int) -> NDArray[np.intp]:
    """A position of each of the codes from 0 to `size`."""
    positions = np.zeros(size, dtype=np.intp)
    positions[codes] = np.arange(len(codes))
    return positions


def combined(columns: list[tuple[NDArray[np.integer], int]], length: int) -> NDArray[np.int64]:
    """One number for each row, in the order of its codes. Each column comes with a bound on its codes."""
    number, bound = np.zeros(length, dtype=np.int64), 1
    for codes, size in columns:
        if bound * size >= 2**62:
            number, bound = pd.factorize(number, sort=True)[0].astype(np.int64), length
        number, bound = number * size + codes, bound * size
    return number
