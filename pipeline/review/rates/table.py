"""The table of rates for any periods and groups, on demand and without storing anything."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeline.errors import InputError, suggest
from pipeline.periods import Every, Period
from pipeline.review.data.coverage import GROUP
from pipeline.review.data.snapshot import KEY, LEVELS, Snapshot
from pipeline.review.rates.figures import RATES, figures_of
from pipeline.review.rates.matching import series_of
from pipeline.review.rates.references import earliest_needed

COLUMNS = [
    *("period", *KEY, "basis", "events", "exposure", "per", *RATES, "reference", "tendency", "w"),
    *("method", "unmatched", "doubtful", "provisional", "against_prior"),
]


def rate_table(
    snapshot: Snapshot,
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
    kinds = list(dict.fromkeys(snapshot.kind(kind) for kind in kinds))
    nothing = pd.DataFrame(columns=COLUMNS)
    if (span := snapshot.span(every)) is None:
        return nothing
    typed = {"fleet": fleet, "operator": operator, "ata": ata, "tail": tail}
    named = {level: snapshot.names.find(level, name) for level, name in typed.items() if name}
    first = max(span[0], Period.of_month(start.first_month, every)) if start else span[0]
    last = min(span[1], Period.of_month(end.last_month, every)) if end else span[1]
    if first > last:
        return nothing

    # A filter is a grouping, picked from afterwards, so that an operator keeps its peers and references.
    began = earliest_needed(first, span[0], snapshot.settings)
    series = series_of(snapshot, began, last, [*by, *named], kinds, basis, every_chapter=True)
    wanted = series.present.copy()
    wanted[:, : first.number - series.first.number] = False
    for level in named:
        wanted[series.keys[level] != named[level]] = False
    rows, columns = np.nonzero(wanted)
    table = pd.DataFrame(figures_of(series, snapshot.settings).cells(rows, columns, snapshot.settings))
    table["period"] = np.array([str(period) for period in series.periods])[columns]
    table = table.sort_values(["period", *LEVELS], kind="stable", ignore_index=True)
    table[LEVELS] = table[LEVELS].where((table[LEVELS] != "") & np.isin(LEVELS, [*by, *named.keys() - GROUP]))
    return table[COLUMNS].astype({"events": "Int64", "unmatched": "Int64"})
