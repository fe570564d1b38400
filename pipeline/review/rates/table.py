"""The table of rates for any periods and groups, on demand and without storing anything."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
import pandas as pd

from pipeline.ata import chapter_of, is_section, stored_as
from pipeline.columns import Columns
from pipeline.errors import InputError, suggest
from pipeline.periods import Every, Period
from pipeline.review.data.coverage import GROUP
from pipeline.review.data.snapshot import GROUPINGS, KEY, LEVELS, Snapshot
from pipeline.review.data.subset import Subset
from pipeline.review.rates.figures import RATES, figures_of
from pipeline.review.rates.matching import series_of
from pipeline.review.rates.references import earliest_needed

COLUMNS = [
    *("period", *KEY, "basis", "events", "exposure", "per", *RATES, "reference", "tendency", "w"),
    *("method", "unmatched", "doubtful", "provisional", "against_prior", "section", "check_events"),
]
RateTable = Annotated[pd.DataFrame, Columns(*COLUMNS)]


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
    subset: Subset = Subset(),  # noqa: B008
) -> RateTable:
    """A row for each kind in each group and period that has usage or events."""
    for level in by:
        if level not in GROUPINGS:
            raise InputError(f"Rates cannot be grouped by '{level}'. {suggest(level, GROUPINGS)}")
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
    picked = [stored_as(name)[0] if level == "ata" else level for level, name in named.items()]
    series = series_of(snapshot, began, last, [*by, *picked], kinds, basis, every_chapter=True, subset=subset)
    wanted = series.present.copy()
    wanted[:, : first.number - series.first.number] = False
    for level, name in named.items():
        # A chapter picks its sections too.
        found = series.keys[level].str[: len(name)] if level == "ata" else series.keys[level]
        wanted[found != name] = False
    rows, columns = np.nonzero(wanted)
    settings = snapshot.settings.without_stated_rates() if subset else snapshot.settings
    table = pd.DataFrame(figures_of(series, settings).cells(rows, columns, settings))
    table["period"] = np.array([str(period) for period in series.periods])[columns]
    table["check_events"] = series.check_events[rows, columns]
    table = table.sort_values(["period", *LEVELS], kind="stable", ignore_index=True)
    shown = [*by, *named.keys() - GROUP, *["ata"] * ("section" in by)]
    table[LEVELS] = table[LEVELS].where((table[LEVELS] != "") & np.isin(LEVELS, shown))
    return with_sections(table)[COLUMNS].astype(
        dict.fromkeys(("events", "unmatched", "check_events"), "Int64")
    )


def with_sections(table: pd.DataFrame) -> pd.DataFrame:
    """As results show the codes of series: the chapter in `ata`, and any section in `section`."""
    codes = table["ata"].astype("str")
    sections = codes.where(codes.fillna("").map(is_section).astype(bool))
    return table.assign(ata=codes.map(chapter_of, na_action="ignore").astype("str"), section=sections)
