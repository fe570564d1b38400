"""A digest of all that a period's verdict rests on. While it stays the same, so does the stored review."""

import hashlib
import json
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.periods import Period
from pipeline.review.coverage import Coverage
from pipeline.review.evaluate import Accepted
from pipeline.review.grid import row_in
from pipeline.review.ledger import Ledger
from pipeline.settings import Settings

# Raise this with any change to the formulas or rules, so that stored reviews are checked again.
METHOD_VERSION = 1


def deciding_settings(settings: Settings) -> dict[str, Any]:
    """The settings that figures depend on. None of them is a secret."""
    feeds = {"__all__": {"fleet", "operator", "reports", "expected", "until"}}
    parts: Any = dict.fromkeys(
        ("timezone", "review", "kinds", "references", "priors", "alerts", "aliases"), True
    )
    return settings.model_dump(mode="json", by_alias=True, include=parts | {"feeds": feeds})


def digests(
    ledger: Ledger, first: Period, last: Period, accepted: Accepted, today: Period
) -> dict[Period, str]:
    """Each period's digest covers the earlier ones, since a verdict builds on them."""
    by_tail = any("tail" in by for by in ledger.settings.review.by)
    start = [METHOD_VERSION, deciding_settings(ledger.settings), ledger.names.tails if by_tail else None]
    chain = hashlib.sha256(json.dumps(start, sort_keys=True).encode())
    months = (
        {} if ledger.empty else dict(zip(ledger.coverage.months, _by_month(ledger.coverage), strict=True))
    )
    chain.update(
        repr([value for month, value in months.items() if value and month < first.first_month]).encode()
    )
    found = {}
    for period in (first + n for n in range(last.number - first.number + 1)):
        data = [months.get(month, 0) for month in range(period.first_month, period.last_month + 1)]
        chain.update(repr((period.number, data, sorted(accepted.get(period, ())), period >= today)).encode())
        found[period] = chain.hexdigest()
    return found


def _by_month(coverage: Coverage) -> list[int]:
    """A sum of hashes for each month, which neither the order of rows nor other months' groups change."""
    sent = coverage.sent.round({"hours": 3, "cycles": 3})
    total = np.zeros(len(coverage.months), dtype=np.uint64)
    column = sent["month"].to_numpy() - coverage.months.start
    np.add.at(total, column, _hashes(sent))
    present = coverage.flown.copy()
    present[row_in(coverage.groups, sent), column] = True
    for index, kind in enumerate(coverage.kinds):
        weights = _hashes(coverage.groups.assign(kind=kind, in_hours=coverage.in_hours))
        known = present * (1 + coverage.reported[index] + 2 * coverage.doubt[index])
        total += weights @ (known + 16 * coverage.awaited).astype(np.uint64)
    return [int(value) for value in total]


def _hashes(rows: pd.DataFrame) -> NDArray[np.uint64]:
    return np.asarray(pd.util.hash_pandas_object(rows, index=False), dtype=np.uint64)
