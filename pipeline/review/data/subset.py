"""Some of a log's reports: those of pilots or of maintenance, or those with a symptom."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from pipeline.coding import factorized
from pipeline.errors import InputError, suggest
from pipeline.periods import Period
from pipeline.review.data.coverage import GROUP
from pipeline.review.data.grid import by_kind, numbered, pooled, row_in, summed
from pipeline.review.data.snapshot import Snapshot, months_of
from pipeline.settings import Settings
from pipeline.settings.programme import Symptom
from pipeline.settings.reports import SOURCES
from pipeline.stats.arrays import Bools
from pipeline.stats.symptoms.phrases import says


@dataclass(frozen=True)
class Subset:
    """With neither, it is the whole log."""

    source: str = ""
    symptom: str = ""

    def __bool__(self) -> bool:
        return bool(self.source or self.symptom)

    @classmethod
    def named(cls, settings: Settings, source: str | None, symptom: str | None) -> Self:
        for what, name, known in (("source", source, SOURCES), ("symptom", symptom, settings.symptoms)):
            if name and name not in known:
                raise InputError(f"'{name}' is not a {what}. {suggest(name, known)}")
        return cls(source or "", symptom or "")

    def events(
        self, snapshot: Snapshot, first: Period, last: Period, by: Sequence[str], kinds: Sequence[str]
    ) -> pd.DataFrame:
        """As `Snapshot.events`. `picked` rows are its own, and `telling` ones say whether they are.

        `shown` ones prove that their log has such reports.
        """
        settings = snapshot.settings
        picked: Any = True
        telling: Any = True
        if self.symptom:
            columns = ("id", "kinds", "count", "ata", "section", "source", "description")
            rows = snapshot.event_rows(months_of(first, last), kinds=kinds, columns=columns)
            rows = by_kind(rows[rows["grain"] <= first.months])
            rows = rows.assign(events=rows["count"], check=snapshot.found_in_checks(rows))
            picked, telling = (
                saying(rows["description"], settings.symptoms[self.symptom]),
                rows["description"] != "",
            )
        else:
            rows = snapshot.events(first, last, by, kinds)
        shown = telling
        if self.source:
            source = for_each(rows["source"], settings.programme.source_of)
            picked, telling, shown = (
                picked & (source == self.source),
                telling & (source != ""),
                shown & (source == self.source),
            )
        return rows.assign(picked=picked, telling=telling, shown=shown)


def reported_in(events: pd.DataFrame, units: pd.DataFrame, months: range) -> Bools:
    """By unit and month. A log that never has such reports, or stops saying which they are, gives no zero."""
    groups = pd.concat([units[GROUP], events[GROUP]]).drop_duplicates(ignore_index=True)
    at, shape = (row_in(groups, events), events["month"] - months.start), (len(groups), len(months))
    logged, telling, shown = (
        summed(*at, each, shape) > 0 for each in (1, events["telling"], events["shown"])
    )
    fleet, ever = numbered(groups, ["fleet"]), shown.any(axis=1, keepdims=True)
    ever |= ~logged.any(axis=1, keepdims=True) & (pooled(ever, fleet, len(groups))[fleet] > 0)
    return np.asarray((ever & (telling | ~logged))[row_in(groups, units)])


def saying(texts: "pd.Series[str]", symptom: Symptom) -> Bools:
    return np.asarray(for_each(texts, lambda text: says(text, symptom.words, symptom.ignore)), dtype=bool)


def for_each(texts: "pd.Series[str]", function: Callable[[str], Any]) -> Any:
    """Each distinct text is looked at once."""
    codes, different = factorized(texts)
    return np.array([function(each) for each in different], dtype=object)[codes]
