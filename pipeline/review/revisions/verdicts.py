"""The table that a review stores: a row of figures and a state for each series."""

from typing import Annotated

import numpy as np
import pandas as pd

from pipeline import columns as declare
from pipeline.review.alerts.evaluate import ADJUSTMENTS
from pipeline.review.data.snapshot import KEY
from pipeline.review.rates.figures import RATES
from pipeline.store.reviewing.reviews import Columns

_TEXTS = (*KEY, "by", "basis", "method", "tendency", "state", "reason")
_FLAGS = ("doubtful", "provisional", "against_prior")
_NUMBERS = ("events", "exposure", "per", *RATES, "reference", "w", "unmatched", "span", "baseline", "level")
VERDICT_COLUMNS = (*_TEXTS, *_FLAGS, *_NUMBERS, *ADJUSTMENTS)
VerdictTable = Annotated[pd.DataFrame, declare.Columns(*VERDICT_COLUMNS)]


def verdict_table(columns: Columns) -> VerdictTable:
    """From stored columns, which lack the adjustments if release 0.1.0 made them."""
    columns = columns | {
        name: [value] * len(columns["state"]) for name, value in ADJUSTMENTS.items() if name not in columns
    }
    return pd.DataFrame(
        {
            name: pd.array(values, dtype="str")
            if name in _TEXTS
            else np.array(values, bool if name in _FLAGS else float)
            for name, values in columns.items()
        },
        copy=False,
    )
