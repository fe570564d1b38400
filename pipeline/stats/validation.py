"""Refusals of values that the statistics cannot use."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pipeline.errors import InputError
from pipeline.stats.arrays import Bools, Floats


def column(name: str, values: ArrayLike, size: int | None = None) -> Floats:
    """`values` as a flat array of numbers; with `size`, one number stands for every row."""
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"Every {name} must be a number.") from None
    if numbers.ndim == 0:
        return np.full(1 if size is None else size, numbers)
    if numbers.ndim > 1 or size not in (None, numbers.size):
        raise InputError(f"Give one {name} for each row; there are {numbers.size}.")
    return numbers


def require(valid: Bools, name: str, values: Floats, rule: str, rows: Sequence[int] | None) -> None:
    """Refuse the first row that is not valid, by its number in `rows` or else counting from 1."""
    if valid.all():
        return
    first, *others = np.flatnonzero(~valid).tolist()
    shown = "empty" if np.isnan(values[first]) else f"{values[first]:.10g}"
    more = f" The same goes for {len(others):,} more." if others else ""
    raise InputError(
        f"Row {first + 1 if rows is None else rows[first]}: the {name} is {shown}; {rule}.{more}"
    )


def amounts(name: str, values: ArrayLike, size: int | None = None) -> Floats:
    """Ages or usage to evaluate a model at."""
    numbers = column(name, values, size)
    for wrong in numbers[~(np.isfinite(numbers) & (numbers >= 0))][:1]:
        raise InputError(f"The {name} must be zero or more, not {wrong:g}.")
    return numbers


def measured(name: str, values: ArrayLike) -> Floats:
    """Counts, exposures or rates, in an array of any shape. NaN stands for one that is not known."""
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be a number.") from None
    for wrong in numbers[(numbers < 0) | np.isinf(numbers)][:1]:
        raise InputError(f"The {name} must be zero or more, not {wrong:g}.")
    return numbers


def require_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"The {name} must be above zero, not {value:g}.")


def require_share(name: str, value: float, above: float = 0.0) -> None:
    if not above < value < 1:
        raise InputError(f"The {name} must lie between {above:g} and 1, such as 0.95, not {value:g}.")


def known(value: float) -> float | None:
    """A plain number, or None in place of infinity and NaN, which JSON cannot hold."""
    return float(value) if math.isfinite(value) else None
