"""MTBUR, MTBF, the no-fault-found share and rogue units, for every part at once."""

from collections import defaultdict

import numpy as np
import pandas as pd

from pipeline.components.ageing.lists import most_held
from pipeline.components.findings import Bounded, RemovalFigures, RogueUnit
from pipeline.periods import Period
from pipeline.review.data.grid import over_months, row_in
from pipeline.review.data.snapshot import Snapshot
from pipeline.stats.life import mean_time_between
from pipeline.stats.survival import share_surviving

WINDOW_MONTHS = 12
_RECENT_MONTHS = 3

FleetPart = tuple[str, str]
_KEY = ["fleet", "part"]
_COUNTS = ["unscheduled", "scheduled", "confirmed", "no_fault_found"]


def removal_totals(snapshot: Snapshot, rows: pd.DataFrame, period: Period) -> pd.DataFrame:
    """A row for each fleet and part, over the last twelve months.

    Exposure is that of the operators who have records of the part, from the month of their first,
    or that in which their records of removals begin.
    Removals in a month without their usage are `unmatched`, and not in the other counts.
    `monthly` is their current usage.
    """
    first = Period.of_month(period.last_month - WINDOW_MONTHS + 1, period.every)
    tables = []
    for basis, own in rows.groupby("basis"):
        own, flown, cover = covered(snapshot, own, first, period, str(basis))
        usage = cover.groupby(_KEY).agg(
            exposure=("amount", "sum"), first=("month", "min"), last=("month", "max")
        )
        lately = cover[cover["month"] > cover.groupby(_KEY)["month"].transform("max") - _RECENT_MONTHS]
        usage["monthly"] = lately.groupby(_KEY)["amount"].sum() / lately.groupby(_KEY)["month"].nunique()

        recent = own["month"] >= first.first_month
        matched = row_in(flown[["fleet", "operator", "month"]], own) >= 0
        # With no usage at all there is no rate to spoil, and the counts are still worth showing.
        matched |= row_in(usage.reset_index()[_KEY], own) < 0
        counts = own[_COUNTS].mul(recent & matched, axis=0)
        counts["unmatched"] = own["unscheduled"] & recent & ~matched
        counts["unexplained"] = counts["unscheduled"] & (own["reason"] == "") & (own["finding"] == "")
        counts["fitted"] = own["fitted"]
        tables.append(counts.groupby([own["fleet"], own["part"]]).sum().join(usage).assign(basis=basis))
    totals = pd.concat(tables).fillna({"first": first.first_month, "last": period.last_month})
    return totals.join(_most_fitted(rows))


def covered(
    snapshot: Snapshot, rows: pd.DataFrame, first: Period, last: Period, basis: str
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The rows under the usage's operators; that usage by month; and the same for each of their parts."""
    flown = snapshot.exposure(first, last, basis).of_groups
    flown = over_months(flown.assign(amount=flown["amount"] / flown["grain"].clip(1)))
    flown = flown.groupby(["fleet", "operator", "month"], as_index=False)[["amount"]].sum()
    rows = rows.assign(operator=_as_in_usage(rows, flown))
    since = rows.groupby([*_KEY, "operator"], as_index=False)[["installed", "opened"]].min()
    listed = row_in(rows.loc[rows["undated"], [*_KEY, "operator"]].drop_duplicates(), since) >= 0
    since["installed"] = since["opened"].where(
        listed | (since["opened"] > since["installed"]), since["installed"]
    )
    cover = since.merge(flown, on=["fleet", "operator"])
    cover = cover[cover["month"] >= cover["installed"].dt.year * 12 + cover["installed"].dt.month - 1]
    return rows, flown, cover


def removal_figures(totals: dict[str, float], quantity: int, confidence: float) -> RemovalFigures:
    """From one row of `removal_totals`. Without a single shop finding the MTBF is not known."""
    unscheduled, scheduled, confirmed, sound = (int(totals[name]) for name in _COUNTS)
    exposure = totals["exposure"] if totals["exposure"] > 0 else None
    mtbur = mtbf = share = None
    if exposure:
        mtbur = Bounded(*mean_time_between(unscheduled, exposure * quantity, confidence))
        if confirmed or sound or not unscheduled:
            mtbf = Bounded(*mean_time_between(confirmed, exposure * quantity, confidence))
    if confirmed or sound:
        found = share_surviving(confirmed + sound, confirmed, confidence)
        share = Bounded(found.estimate, found.lower, found.upper)
    first, last = (str(Period.of_month(int(totals[end]))) for end in ("first", "last"))
    return RemovalFigures(
        first, last, exposure, unscheduled, scheduled, confirmed, sound, mtbur, mtbf, share, confidence
    )


def rogue_units(snapshot: Snapshot, rows: pd.DataFrame, period: Period) -> dict[FleetPart, list[RogueUnit]]:
    """Each is listed under the fleet that had it last, the most often removed first."""
    programme, unit = snapshot.settings.programme, ["part", "serial"]
    removed = rows[rows["unscheduled"] & (rows["month"] > period.last_month - programme.rogue_months)]
    counts = removed.groupby(unit, as_index=False).agg(
        removals=("removed", "size"), sound=("no_fault_found", "sum"), last=("removed", "max")
    )
    counts = counts[counts["removals"] >= programme.rogue_removals]
    found = counts.merge(rows.drop_duplicates(unit, keep="last"), on=unit)
    rogues = defaultdict(list)
    for row in found.sort_values("removals", ascending=False, kind="stable").to_dict("records"):
        place = (row["tail"], row["position"]) if row["fitted"] else ("", "")
        rogue = RogueUnit(row["serial"], row["removals"], row["sound"], f"{row['last']:%Y-%m-%d}", *place)
        rogues[row["fleet"], row["part"]].append(rogue)
    return rogues


def _as_in_usage(rows: pd.DataFrame, flown: pd.DataFrame) -> "pd.Series[str]":
    """The operator under which each aircraft's usage stands, where the register and the usage differ."""
    groups = flown[["fleet", "operator"]].drop_duplicates()
    only = rows["fleet"].map(groups.drop_duplicates("fleet", keep=False).set_index("fleet")["operator"])
    return rows["operator"].mask(only.notna() & ((only == "") | (rows["operator"] == "")), only)


def _most_fitted(rows: pd.DataFrame) -> pd.DataFrame:
    """`usual` is the commonest number of units that an aircraft has held at once; `tails` have records."""
    most = most_held(rows, [*_KEY, "tail"]).rename("usual").reset_index()
    votes = most.groupby([*_KEY, "usual"], as_index=False).agg(tails=("tail", "size"))
    found = votes.sort_values(["tails", "usual"]).groupby(_KEY).agg({"usual": "last", "tails": "sum"})
    # A list of removals shows a unit only once it comes off, so all the positions that it names count.
    first = rows[rows["undated"] & ~rows["added"]]
    named = first["position"].str.casefold().replace("", None).groupby([first[key] for key in _KEY]).nunique()
    found["from_list"] = found.index.isin(named.index)
    found["usual"] = np.maximum(found["usual"], named.reindex(found.index, fill_value=0))
    return found
