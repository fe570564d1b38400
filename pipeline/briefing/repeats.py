"""Repeat defects: several reports on one aircraft and ATA section within some days, or some flights."""

import math
from dataclasses import dataclass
from datetime import date

import pandas as pd

from pipeline.periods import Period
from pipeline.review.data.snapshot import SeriesKey, Snapshot
from pipeline.stats.arrays import Floats
from pipeline.store.records import evidence

_MONTHS_BACK = 3
_ROWS_AT_ONCE, _IDS_AT_ONCE = 30_000, 5000
_CABIN = ("11", "25", "332", "38", "44", "50")  # placards, furnishings, cabin lights, water and entertainment
_SAME = ["fleet", "tail", "section"]


@dataclass(frozen=True)
class Repeat:
    fleet: str
    operator: str
    tail: str
    section: str
    reports: int
    first: date
    last: date
    places: list[str]  # the file and row of each report
    descriptions: tuple[str, ...] = ()  # each different one, the latest first
    action: str = ""  # what was tried, in its order


def repeats_of(snapshot: Snapshot, period: Period) -> list[Repeat]:
    """Runs whose latest report falls in the period, the longest first. Those in the cabin come last."""
    rule, senders = snapshot.settings.programme, snapshot.names.shown(snapshot.senders)
    fleets = sorted(senders.loc[senders["kinds"].isin(snapshot.kinds_texts(["failure"])), "fleet"].unique())
    months = range(
        period.first_month - max(_MONTHS_BACK, math.ceil(rule.repeat_days / 28)), period.last_month + 1
    )
    repeats, waiting = [], []
    for fleet in fleets:
        waiting.append(_reports(snapshot, months, fleet))
        # Small fleets are judged together, which takes one pass over the daily usage.
        if fleet == fleets[-1] or sum(map(len, waiting)) > _ROWS_AT_ONCE:
            repeats += _runs(snapshot, period, months, pd.concat(waiting, ignore_index=True))
            waiting = []
    return sorted(repeats, key=lambda repeat: (repeat.section.startswith(_CABIN), -repeat.reports))


def _reports(snapshot: Snapshot, months: range, fleet: str) -> pd.DataFrame:
    key = SeriesKey(fleet=fleet, kind="failure")
    rows = snapshot.event_rows(months, key, columns=["id", "section", "count", "source"])
    return rows[
        ~snapshot.found_in_checks(rows)
        & (rows["grain"] == 0)
        & (rows["tail"] != "")
        & (rows["section"] != "")
    ]


def _runs(snapshot: Snapshot, period: Period, months: range, rows: pd.DataFrame) -> list[Repeat]:
    rule = snapshot.settings.programme
    rows = rows.assign(began=rows.groupby(_SAME)["day"].shift(rule.repeat_reports - 1))
    ends = rows[(rows["month"] >= period.first_month) & rows["began"].notna()]
    if ends.empty:
        return []
    close = ((ends["day"] - ends["began"]).dt.days <= rule.repeat_days).to_numpy(copy=True)
    if not close.all():
        close[~close] = _flights_between(snapshot, months, ends[~close]) <= rule.repeat_flights
    runs = ends[close].groupby(_SAME, as_index=False).agg(first=("began", "min"), last=("day", "max"))
    rows = rows.merge(runs, on=_SAME)
    rows = rows[rows["day"].between(rows["first"], rows["last"])]
    rows = rows.assign(place=rows["file"] + " row " + rows["row"].astype("str"))
    ids, texts = rows["id"].tolist(), ("id", "description", "action")
    told = (
        evidence.event_rows(snapshot.connection, months, {"id": ids[at : at + _IDS_AT_ONCE]}, texts)[
            list(texts)
        ]
        for at in range(0, len(ids) or 1, _IDS_AT_ONCE)
    )
    rows = rows.merge(pd.concat(told), on="id")
    return [
        Repeat(
            str(fleet),
            run["operator"].iloc[-1],
            str(tail),
            str(section),
            len(run),
            run["day"].min().date(),
            run["day"].max().date(),
            run["place"].tolist(),
            tuple(dict.fromkeys(filter(None, run["description"][::-1]))),
            "; ".join(dict.fromkeys(each.rstrip(".") for each in run["action"] if each)),
        )
        for (fleet, tail, section), run in rows.groupby(_SAME)
    ]


def _flights_between(snapshot: Snapshot, months: range, ends: pd.DataFrame) -> Floats:
    """Cycles from `began` to `day`; NaN unless the aircraft has daily cycles in each of those months."""
    usage = snapshot.daily_rows(months, set(ends["tail"])).dropna(subset="cycles")
    usage = usage.groupby(["tail", "month", "day"], as_index=False)[["cycles"]].max()
    pairs = (
        ends[["tail", "began", "day"]]
        .reset_index(names="end")
        .merge(usage, on="tail", suffixes=("", "_flown"))
    )
    pairs = pairs[pairs["day_flown"].between(pairs["began"], pairs["day"])]
    flown = (
        pairs.groupby("end").agg(cycles=("cycles", "sum"), months=("month", "nunique")).reindex(ends.index)
    )
    spanned = ends["month"] - (ends["began"].dt.year * 12 + ends["began"].dt.month - 1) + 1
    return flown["cycles"].where(flown["months"] == spanned).to_numpy(dtype=float)
