"""Repeated defects as people ask for them: each with its aircraft, its days, its sections and its words."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from pipeline.ata import code_of
from pipeline.periods import Period
from pipeline.review.data.snapshot import SeriesKey, Snapshot
from pipeline.review.repeats.apart import stored_apart
from pipeline.review.repeats.months import KIND, REPORT_COLUMNS, fleets_with_reports, months_of_fleet
from pipeline.stats.repeats import chronic_defects, days_in, joined, linked_runs, merged, telling_words

_BEGAN_UP_TO = 12  # months before those asked for, to give a defect its beginning
_QUIET_DAYS = 45  # without a report, after which a chronic defect is no longer a finding


@dataclass(frozen=True)
class RepeatedDefect:
    tail: str
    fleet: str
    operator: str
    first: date
    last: date
    reports: int  # days with a report, since one occurrence is often reported twice
    sections: list[str]
    words: list[str]
    chronic: bool
    chronic_since: date | None
    places: list[str]  # the file and row of each report


def repeated_defects(snapshot: Snapshot, months: range, fleet: str | None = None) -> list[RepeatedDefect]:
    """Those with a report in `months`, as known at their end. Chronic ones come first, and the latest."""
    since = Period.of_month(months.start).first_day
    found = [
        defect
        for name in fleets_with_reports(snapshot, months)
        if fleet in (None, name)
        for defect in _of_fleet(snapshot, name, range(months.start - _BEGAN_UP_TO, months.stop))
        if defect.last >= since
    ]
    return sorted(found, key=lambda each: (not each.chronic, -each.last.toordinal(), each.tail, each.first))


def chronic_in(snapshot: Snapshot, period: Period) -> list[RepeatedDefect]:
    """The chronic defects that the stored reviews know by `period`, and that have not gone quiet."""
    if snapshot.empty:
        return []
    marks = stored_apart(snapshot, Period.of_month(period.first_month - _BEGAN_UP_TO, period.every), period)
    marks = marks[marks["member"].astype(bool)]
    runs = [run for _, run in marks.groupby(["known", "defect"])]
    found = []
    for group in joined([run["id"].tolist() for run in runs]):
        own = pd.concat([runs[at] for at in group])
        if own["day"].max().date() >= min(period.first_day, period.last_day - timedelta(_QUIET_DAYS)):
            key = SeriesKey(tail=own["tail"].iloc[0], kind=KIND)
            months = range(int(own["month"].min()), period.last_month + 1)
            rows = snapshot.event_rows(months, key, columns=REPORT_COLUMNS)
            if reports := rows[rows["id"].isin(own["id"])].to_dict("records"):
                found.append(_defect(reports, own["since"].min().toordinal()))
    return sorted(found, key=lambda each: (-each.reports, each.tail, each.first))


def _of_fleet(snapshot: Snapshot, fleet: str, wanted: range) -> list[RepeatedDefect]:
    """A report of a chronic defect counts for no ordinary one."""
    rule, months = snapshot.settings.programme, list(months_of_fleet(snapshot, fleet, wanted))
    chronic = [
        (set(month.ids[list(defect.rows)].tolist()), defect.since)
        for month in months
        for defect in chronic_defects(month.reports, *month.days, month.flying, rule.repeat_reports)
    ]
    taken = [each for ids, _ in chronic for each in ids]

    def ordinary() -> Iterator[set[int]]:
        for month in months:
            free = ~np.isin(month.ids, taken)
            for run in linked_runs(month.reports, month.days[0], rule.repeat_days):
                if days_in(month.reports, left := run[free[run]]) >= rule.repeat_reports:
                    yield set(month.ids[left].tolist())

    found = [*merged(ids for ids, _ in chronic), *merged(ordinary())]
    if not found:
        return []
    used = [each for ids in found for each in ids]
    parts = [month.rows.iloc[month.offset + np.flatnonzero(np.isin(month.ids, used))] for month in months]
    rows = {row["id"]: row for row in pd.concat(parts).drop_duplicates("id").to_dict("records")}
    return [
        _defect(
            [rows[each] for each in ids], min((since for own, since in chronic if own <= ids), default=None)
        )
        for ids in found
    ]


def _defect(rows: list[dict[Hashable, Any]], since: int | None) -> RepeatedDefect:
    rows = sorted(rows, key=lambda row: (row["day"], row["id"]))
    daily = {row["day"]: row["description"] for row in rows}
    return RepeatedDefect(
        tail=rows[-1]["tail"],
        fleet=rows[-1]["fleet"],
        operator=rows[-1]["operator"],
        first=rows[0]["day"].date(),
        last=rows[-1]["day"].date(),
        reports=len(daily),
        sections=sorted({code_of(row["ata"], row["section"]) for row in rows} - {""}),
        words=telling_words(daily.values()),
        chronic=since is not None,
        chronic_since=None if since is None else date.fromordinal(since),
        places=[f"{row['file']} row {row['row']}" for row in rows],
    )
