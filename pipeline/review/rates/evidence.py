"""From a rate to its evidence: each event and each row of usage, with its file and row."""

from typing import Annotated, Any

import numpy as np
import pandas as pd

from pipeline.columns import Columns
from pipeline.errors import InputError
from pipeline.periods import Period
from pipeline.review.data.exposure import Exposure
from pipeline.review.data.grid import distinct, row_in
from pipeline.review.data.snapshot import LEVELS, SeriesKey, Snapshot, months_of
from pipeline.review.rates.matching import series_of
from pipeline.stats.arrays import Bools
from pipeline.store.records.evidence import DETAILS, EVENT_COLUMNS

COLUMNS = [
    *("record", "date", "fleet", "operator", "tail", "events", "exposure", "basis", "counted", "left_out"),
    *("ata", "section", "part", "serial", "description", "id", "feed", "file", "sheet", "row"),
    *("source", "action", "station", "flight", "cost", "extra"),
]
EvidenceRows = Annotated[pd.DataFrame, Columns(*COLUMNS)]
_SOURCE = ["feed", "month", "grain", "fleet", "operator", "tail"]


def evidence_of(
    snapshot: Snapshot, key: SeriesKey, first: Period, last: Period, basis: str | None = None
) -> EvidenceRows:
    """`key` is as a user types it. The rows marked `counted` add up to the rate's events and exposure."""
    if first.every != last.every or first > last:
        raise InputError(
            f"{first} to {last} is no stretch of periods. Give two of one length, the earlier first."
        )
    named = {
        level: snapshot.names.find(level, getattr(key, level)) for level in LEVELS if getattr(key, level)
    }
    key = SeriesKey(**named, kind=snapshot.kind(key.kind))
    by, months = (
        ["fleet", *(level for level in ("operator", "tail") if level in key.by)],
        months_of(first, last),
    )
    series = series_of(snapshot, first, last, by, [key.kind], basis)
    counted = series.counted[",".join(by), key.kind]
    bases = distinct(series.keys, ["fleet", "basis"])

    events = snapshot.event_rows(months, key, columns=(*EVENT_COLUMNS, *DETAILS))
    coarse = "a total for a longer period"
    events = events.assign(
        record="event",
        events=events["count"],
        left_out=np.select(
            [events["grain"] > first.months, ~counted.covers(events)],
            [coarse, "no usage, or an incomplete log"],
            "",
        ),
    )
    usage = snapshot.usage_rows(months, key, details=True).merge(bases, on="fleet")
    in_hours = usage["basis"] == "hours"
    usage = usage.assign(record="usage", exposure=usage["hours"].where(in_hours, usage["cycles"]))
    kept = [_kept(snapshot.exposure(first, last, each), usage, "tail" in by) for each in ("hours", "cycles")]
    reasons: dict[str, Any] = {
        coarse: usage["grain"] > first.months,
        "not given": usage["exposure"].isna(),
        "overlaps a fuller source, or the month is incomplete": ~np.where(in_hours, *kept),
        "the kind is not reported, or its log is incomplete": ~counted.covers(usage),
    }
    usage["left_out"] = np.select(list(reasons.values()), list(reasons), "")

    rows = pd.concat([events, usage], ignore_index=True)
    rows = rows.assign(
        date=rows["day"].dt.strftime("%Y-%m-%d"), id=rows["ref"], counted=rows["left_out"] == ""
    )
    return rows[COLUMNS].replace("", None).astype({"events": "Int64"})


def _kept(exposure: Exposure, usage: pd.DataFrame, by_tail: bool) -> Bools:
    kept = exposure.of_tails if by_tail else exposure.of_groups
    if "day" not in kept:
        return row_in(distinct(kept, _SOURCE), usage) >= 0
    # Where two feeds share a month, the choice between them is made day by day.
    whole, daily = kept[kept["day"].isna()], kept[kept["day"].notna()]
    return (row_in(distinct(whole, _SOURCE), usage) >= 0) | (
        row_in(distinct(daily, [*_SOURCE, "day"]), usage) >= 0
    )
