"""The table of rates for any periods and groups, on demand and without storing anything."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeline.errors import InputError, suggest
from pipeline.periods import Every, Period
from pipeline.review.coverage import GROUP
from pipeline.review.figures import RATES, figures_of
from pipeline.review.ledger import KEY, LEVELS, Ledger
from pipeline.review.matching import series_of
from pipeline.review.references import earliest_needed

COLUMNS = [
    *("period", *KEY, "basis", "events", "exposure", "per", *RATES, "reference", "tendency", "w"),
    *("method", "unmatched", "doubtful", "provisional", "against_prior"),
]


def rate_table(
    ledger: Ledger,
    every: Every,
    start: Period | None = None,
    end: Period | None = None,
    by: Sequence[str] = ("fleet",),
    kinds: Sequence[str] = (),
    fleet: str | None = None,
    operator: str | None = None,
    basis: str | None = None,
    ata: str | None = None,
    tail: str | None = None,
) -> pd.DataFrame:
    """A row for each kind in each group and period that has usage or events."""
    for level in by:
        if level not in LEVELS:
            raise InputError(f"Rates cannot be grouped by '{level}'. {suggest(level, LEVELS)}")
    if start and end and start.first_day > end.last_day:
        raise InputError(f"The first period, {start}, is after the last, {end}. Swap them.")
    kinds = list(dict.fromkeys(ledger.kind(kind) for kind in kinds))
    nothing = pd.DataFrame(columns=COLUMNS)
    if (span := ledger.span(every)) is None:
        return nothing
    typed = {"fleet": fleet, "operator": operator, "ata": ata, "tail": tail}
    named = {level: ledger.names.find(level, name) for level, name in typed.items() if name}
    first = max(span[0], Period.of_month(start.first_month, every)) if start else span[0]
    last = min(span[1], Period.of_month(end.last_month, every)) if end else span[1]
    if first > last:
        return nothing

    # A filter is a grouping, picked from afterwards, so that an operator keeps its peers and references.
    began = earliest_needed(first, span[0], ledger.settings)
    series = series_of(ledger, began, last, [*by, *named], kinds, basis, every_chapter=True)
    wanted = series.present.copy()
    wanted[:, : first.number - series.first.number] = False
    for level in named:
        wanted[series.keys[level] != named[level]] = False
    rows, columns = np.nonzero(wanted)
    table = pd.DataFrame(figures_of(series, ledger.settings).cells(rows, columns, ledger.settings))
    table["period"] = np.array([str(period) for period in series.periods])[columns]
    table = table.sort_values(["period", *LEVELS], kind="stable", ignore_index=True)
    table[LEVELS] = table[LEVELS].where((table[LEVELS] != "") & np.isin(LEVELS, [*by, *named.keys() - GROUP]))
    return table[COLUMNS].astype({"events": "Int64", "unmatched": "Int64"})
