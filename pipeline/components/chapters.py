"""The ATA chapter of a part, as the technical log shows it."""

import numpy as np
import pandas as pd
from scipy import special

from pipeline.periods import Period
from pipeline.review.data.snapshot import SeriesKey, Snapshot

_MONTHS_BACK = 12
_DAYS_BEFORE, _DAYS_AFTER = 3, 1  # a defect is reported so near to the removal that it causes
_LEVEL = 0.001


def chapter_of_removals(snapshot: Snapshot, removals: pd.DataFrame, period: Period) -> str:
    """Of one part on one fleet: where the reports that name it are filed, or else those that go with it."""
    fleet, part, first = removals["fleet"].iloc[0], removals["part"].iloc[0], int(removals["month"].min())
    months = range(first - _MONTHS_BACK, period.last_month + 1)
    events = snapshot.event_rows(months, SeriesKey(fleet=fleet), columns=["ata", "part", "count"])
    events = events[events["ata"] != ""]
    if len(named := events[events["part"].str.casefold() == part.casefold()]):
        return str(named["ata"].mode().iloc[0])
    days = (period.last_day - Period.of_month(first).first_day).days + 1
    return coinciding_chapter(removals, events[(events["month"] >= first) & (events["grain"] == 0)], days)


def coinciding_chapter(removals: pd.DataFrame, events: pd.DataFrame, days: int) -> str:
    """Half of the removals or more have a report in it, on their aircraft, and chance does not explain it."""
    events = events.loc[events["tail"].isin(removals["tail"]), ["tail", "day", "ata"]]
    pairs = removals[["tail", "removed"]].reset_index(names="removal").merge(events, on="tail")
    near = pairs[(pairs["removed"] - pairs["day"]).dt.days.between(-_DAYS_AFTER, _DAYS_BEFORE)]
    hits = near.groupby("ata")["removal"].nunique()
    hits = hits[2 * hits >= len(removals)]
    daily = pairs.groupby("ata").size()[hits.index].to_numpy() / (len(removals) * days)
    by_chance = -np.expm1(-daily * (_DAYS_BEFORE + _DAYS_AFTER + 1))
    chance = special.bdtrc(hits.to_numpy() - 1, len(removals), by_chance)
    return str(hits.index[chance.argmin()]) if len(hits) and chance.min() < _LEVEL else ""
