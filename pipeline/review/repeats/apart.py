"""The reports of chronic aircraft, which count apart from their fleet once they are known."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress
from typing import Annotated, Self

import numpy as np
import pandas as pd

from pipeline.ata import code_of
from pipeline.columns import Columns
from pipeline.periods import Period
from pipeline.review.data.snapshot import SeriesKey, Snapshot, months_of
from pipeline.review.rates.series import Series
from pipeline.review.repeats.months import Month, fleets_with_reports, months_of_fleet
from pipeline.stats.arrays import Floats, Ints
from pipeline.stats.repeats import Defect, chronic_defects
from pipeline.store.reviewing import chronic

ApartRows = Annotated[pd.DataFrame, Columns(*chronic.MARKS, *chronic.EVENT)]


def no_rows() -> ApartRows:
    return pd.DataFrame({name: np.zeros(0, dtype=np.int64) for name in (*chronic.MARKS, *chronic.EVENT)})


def together(parts: Sequence[ApartRows]) -> ApartRows:
    filled = [part for part in parts if len(part)]
    return pd.concat(filled, ignore_index=True) if filled else no_rows()


def stored_apart(snapshot: Snapshot, first: Period, last: Period) -> ApartRows:
    """The reports from `first` on that the reviews up to `last` have set apart."""
    rows = chronic.marked(snapshot.connection, first, last)
    return snapshot.names.shown(rows) if len(rows) else no_rows()


def found_apart(snapshot: Snapshot, first: Period, last: Period) -> ApartRows:
    """What the periods from `first` to `last` bring to light. The reports may be of earlier ones."""
    months, least, parts = months_of(first, last), snapshot.settings.programme.repeat_reports, []
    for fleet in fleets_with_reports(snapshot, months):
        for month in months_of_fleet(snapshot, fleet, months):
            defects = chronic_defects(month.reports, *month.days, month.flying, least)
            known = Period.of_month(month.period.number, first.every).number
            parts += [_marked(month, defect, known) for defect in defects if not defect.whole_fleet]
    return together(parts)


def _marked(month: Month, defect: Defect, known: int) -> pd.DataFrame:
    """A repeat is easily filed in other words, so all that the aircraft had in its chapters goes with it."""
    reports, members = month.reports, np.array(sorted(defect.rows))
    aircraft = np.flatnonzero(
        (reports.aircraft == reports.aircraft[members[0]]) & (reports.day >= reports.day[members[0]])
    )
    rows = month.rows.iloc[month.offset + aircraft].assign(member=np.isin(aircraft, members))
    rows = rows[rows["member"] | rows["ata"].isin(set(rows.loc[rows["member"], "ata"]) - {""})]
    marks = {
        "known": known,
        "defect": rows["id"].min(),
        "since": pd.Timestamp(date.fromordinal(defect.since)),
    }
    return rows.assign(**marks)[[*chronic.MARKS, *chronic.EVENT]]


@dataclass(frozen=True)
class Apart:
    """Where such reports lie in the matrices of some series, and the period from which each is known."""

    row: Ints
    column: Ints
    known: Ints
    events: Ints

    @classmethod
    def of(cls, series: Series, rows: ApartRows) -> Self:
        found = []
        if len(rows):
            rows = rows.sort_values("known", kind="stable").drop_duplicates("id")
        events = rows.to_dict("records")
        kinds = [event["kinds"].split(";") for event in events]
        for (by, kind), counted in series.counted.items():
            of_kind = np.array([kind in own for own in kinds], dtype=bool)
            for event in compress(events, of_kind & counted.covers(rows)) if of_kind.any() else ():
                code = code_of(event["ata"], event["section"] * ("section" in by))
                named = {"ata" if level == "section" else level for level in by.split(",") if level}
                key = SeriesKey(**{n: code if n == "ata" else event[n] for n in named}, kind=kind)
                if key in series.row_of and ",".join(key.by) == by:
                    column = event["month"] // series.first.months - series.first.number
                    found.append((series.row_of[key], column, event["known"], event["count"]))
        return cls(*np.array(found, dtype=np.int64).reshape(-1, 4).T)

    def as_of(self, period: Period, shape: tuple[int, ...]) -> Floats:
        events, known = np.zeros(shape), self.known <= period.number
        np.add.at(events, (self.row[known], self.column[known]), self.events[known])
        return events
