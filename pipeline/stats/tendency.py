"""The paper's verdict on one period, and its score W (Borgoń and others, eq. 13 and 14)."""

import math
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from pipeline.errors import InputError
from pipeline.stats.arrays import Floats
from pipeline.stats.validation import measured


class Tendency(StrEnum):
    UNFAVOURABLE = "unfavourable"
    NONE = "none"
    FAVOURABLE = "favourable"


def score(lower: ArrayLike, upper: ArrayLike, reference: ArrayLike) -> Floats:
    """W: 1 while the interval holds the reference, and one point less or more per interval width away.

    The paper leaves W undefined beyond one width; it is held at 0 and 2 there.
    """
    low, high, w0 = measured("bound", lower), measured("bound", upper), measured("reference", reference)
    if (low > high).any():
        raise InputError("The lower bound is above the upper one. Swap them.")
    distance = w0 - np.clip(w0, low, high)
    with np.errstate(divide="ignore", invalid="ignore"):
        widths = np.where(distance == 0, 0.0, distance / (high - low))
    return np.asarray(np.clip(1 + widths, 0.0, 2.0))


def tendency(w: float) -> Tendency | None:
    """None where W is unknown."""
    if math.isnan(w):
        return None
    return Tendency.UNFAVOURABLE if w < 1 else Tendency.FAVOURABLE if w > 1 else Tendency.NONE
