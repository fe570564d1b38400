"""From usage to exposure: flying that two sources describe is counted once, from the fuller source."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from pipeline.columns import Columns
from pipeline.review.data.grid import distinct, over_months, row_in
from pipeline.stats.arrays import Bools
from pipeline.store.records import totals

_GRAINS = {0: "daily rows", 1: "a month's total", 3: "a quarter's total", 12: "a year's total"}
_OVERLAP = ["month", "fleet", "operator", "tail", "kept", "dropped", "contested"]
_ROUNDED_TOTAL = 0.98  # of its parts: a total may fall this far short of them

# `total` marks a row without a tail that contains its aircraft's rows. The rest is left from the sums.
_LEFT = ("hours", "cycles", "rows", "spread", "named", "day")
ExposureRows = Annotated[
    pd.DataFrame,
    Columns("feed", "month", "grain", "fleet", "operator", "tail", "amount", "total", optional=_LEFT),
]
Overlaps = Annotated[pd.DataFrame, Columns(*_OVERLAP)]
DailyRows = Callable[[range, Collection[str]], pd.DataFrame]
Transfers = Collection[tuple[str, int]]  # a tail, and a month in which it changed operator


@dataclass(frozen=True)
class Exposure:
    """Hours or cycles in the column `amount`, by month, grain, fleet, operator and tail."""

    of_groups: ExposureRows
    of_tails: ExposureRows  # differs where a fleet's own total outweighs its aircraft's rows
    overlaps: Overlaps  # `kept` and `dropped` describe two sources, `contested` if their operators differ


def exposure_of(
    usage: pd.DataFrame, basis: str, period_months: int, daily_rows: DailyRows, transfers: Transfers
) -> Exposure:
    """`usage` is by feed, month and tail; `daily_rows` is asked only where two feeds share a month."""
    known = usage[usage[basis].notna()].rename(columns={basis: "amount"})
    fine = known["grain"].to_numpy() <= period_months
    rows = (
        known
        if fine.all() and not known["spread"].any()
        else _without_months_left_open(known[fine], known[~fine])
    )
    found: list[pd.DataFrame] = []
    rows = _one_feed_a_day(rows, basis, daily_rows, found)
    for grain in sorted(set(rows["grain"].unique()) - {0}) if _several_sources(rows) else ():
        source = _sources(rows).where(rows["grain"] == grain, "finer rows")
        owner = [_unit(rows), rows["operator"].where(_handed_over(rows, grain, transfers), "")]
        rows = _fullest(rows, owner, grain, source, rows["grain"] <= grain, found)

    # A flight whose tail was not recorded stands beside the others of its feed; any other row
    # without a tail is a total that contains them.
    loose = rows["tail"] == ""
    same = ["feed", "month", "grain", "fleet", "operator"]
    flight = (rows["grain"] == 0) & (row_in(distinct(rows[~loose], same), rows) >= 0)
    rows = rows.assign(total=loose & ~flight)
    of_tails = rows[~rows["total"]]
    # Totals of one source that all name their operator contain nothing else.
    contained = _several_sources(rows) or len(of_tails) or (rows["operator"] == "").any()
    for keys in (["fleet", "operator"], ["fleet"]) if contained and len(of_tails) < len(rows) else ():
        for grain in (1, 3, 12):
            total = rows["total"] & (rows["grain"].clip(1) == grain)
            if "operator" not in keys and total.any():
                total &= _of_the_whole_fleet(rows)
            if total.any():
                source = (_sources(rows) + " for the fleet").where(total, "finer rows")
                rows = _fullest(rows, [rows[key] for key in keys], grain, source, rows["grain"] <= 12, found)
    overlaps = pd.concat(found) if found else pd.DataFrame(columns=_OVERLAP)
    return Exposure(rows, of_tails, overlaps)


def without_restated_totals(stored: totals.UsageByTail) -> totals.UsageByTail:
    """Before rows without an operator go to a fleet's only one: drop a total that just repeats its row."""
    loose = stored[(stored["tail"] == "") & (stored["grain"] > 0)]
    blank = loose["operator"] == ""
    if blank.all() or not blank.any():
        return stored
    same = ["feed", "month", "grain", "fleet", "hours", "cycles"]
    alone = loose.groupby(same[:4])["operator"].transform("size") == 2
    return stored.drop(loose.index[blank & alone & loose.duplicated(same, keep=False)])


def _of_the_whole_fleet(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Rows without an operator, unless they are too small to contain the named ones of their own source."""
    blank, source = rows["operator"] == "", [rows[name] for name in ("feed", "month", "grain", "fleet")]
    unnamed, named = (
        (rows["amount"] * own).groupby(source).transform("sum") for own in (blank & rows["total"], ~blank)
    )
    return blank & (unnamed >= _ROUNDED_TOTAL * named)


def _several_sources(rows: pd.DataFrame) -> bool:
    return rows["feed"].nunique() > 1 or rows["grain"].nunique() > 1


def _unit(rows: pd.DataFrame) -> "pd.Series[str]":
    """What a row is about: its aircraft, or else its fleet and operator."""
    return rows["tail"].where(rows["tail"] != "", "\0" + rows["fleet"] + "\0" + rows["operator"])


def _handed_over(rows: pd.DataFrame, grain: int, transfers: Transfers) -> Bools:
    """Rows of a period in which their aircraft changed operator, if each total is one operator's own."""
    if not transfers:
        return np.zeros(len(rows), dtype=bool)
    cells = rows[["tail"]].assign(period=rows["month"] // grain)
    moved = pd.DataFrame(sorted({(tail, month // grain) for tail, month in transfers}), columns=list(cells))
    whole = cells[(rows["grain"] == grain) & (rows["named"] == 0)].drop_duplicates()
    return np.asarray((row_in(moved, cells) >= 0) & (row_in(whole, cells) < 0))


def _sources(rows: pd.DataFrame) -> "pd.Series[str]":
    return rows["grain"].map(_GRAINS).astype("str") + " in feed " + rows["feed"]


def _without_months_left_open(rows: pd.DataFrame, coarse: pd.DataFrame) -> pd.DataFrame:
    """Drop a group's month if some aircraft's flying is known only for a longer stretch."""
    cell = ["month", "fleet", "operator"]
    open_months = [rows.iloc[:0][cell]]
    if len(coarse := over_months(coarse[coarse["tail"] != ""])):
        open_months.append(coarse.loc[row_in(distinct(rows, ["month", "tail"]), coarse) < 0, cell])
    if rows["spread"].any():
        counts = rows.groupby(cell, as_index=False)[["rows", "spread"]].sum()
        open_months.append(counts.loc[2 * counts["spread"] > counts["rows"], cell])
    dropped = distinct(pd.concat(open_months), cell)
    return rows[row_in(dropped, rows) < 0] if len(dropped) else rows


def _one_feed_a_day(
    rows: pd.DataFrame, basis: str, daily_rows: DailyRows, found: list[pd.DataFrame]
) -> pd.DataFrame:
    daily = rows[rows["grain"] == 0]
    if daily["feed"].nunique() < 2:
        return rows
    daily = daily.assign(unit=_unit(daily))
    shared = daily[daily.groupby(["month", "unit"])["feed"].transform("nunique") > 1]
    settled = [rows.drop(shared.index)]
    for month, part in shared.groupby("month"):
        days = daily_rows(range(int(str(month)), int(str(month)) + 1), set(part["tail"]))
        days = days[days[basis].notna() & _unit(days).isin(part["unit"])].rename(columns={basis: "amount"})
        days = days.assign(grain=0)
        settled.append(
            _fullest(days, [_unit(days), days["day"]], 1, _sources(days), days["grain"] == 0, found)
        )
    return pd.concat(settled, ignore_index=True)


def _fullest(
    rows: pd.DataFrame,
    keys: "list[pd.Series[str]]",
    grain: int,
    source: "pd.Series[str]",
    competing: "pd.Series[bool]",
    found: list[pd.DataFrame],
) -> pd.DataFrame:
    """Among competing rows with the same keys in one period of `grain` months, keep one source's."""
    cell = rows.groupby([*keys, rows["month"] // grain]).ngroup()
    field = rows.assign(cell=cell, source=source)[competing]
    field = field[field.groupby("cell")["source"].transform("nunique") > 1]
    if field.empty:
        return rows
    # Rounded, so that a tie is one on either database; it goes to the finer rows.
    sums = field.groupby(["cell", "source"], as_index=False)[["amount"]].sum().round(6)
    sums["finer"] = sums["source"] == "finer rows"
    best = sums.sort_values(["amount", "finer", "source"]).groupby("cell")["source"].last()
    field = field.assign(kept=field["cell"].map(best), dropped=field["source"])
    won = np.asarray(field["kept"] == field["dropped"])
    owners = distinct(field[won], ["cell", "operator"])
    named = (
        (field["tail"] != "")
        & (field["operator"] != "")
        & ~field["cell"].isin(owners["cell"][owners["operator"] == ""])
    )
    lost = field.assign(contested=named & (row_in(owners, field) < 0))[~won]
    found.append(lost[_OVERLAP].drop_duplicates())
    return rows.drop(lost.index)
