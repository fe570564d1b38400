"""Installations as they stood on the last day of a period, each with its aircraft's fleet and operator."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from pipeline.components.ageing.lists import joined
from pipeline.components.ageing.logbook import months_of_days
from pipeline.feeds.values.codes import tail_key
from pipeline.periods import Period
from pipeline.review.data.aircraft import fleets_at
from pipeline.review.data.names import alias
from pipeline.review.data.snapshot import Snapshot
from pipeline.store.records import components

# Where two units share a position's name, about half are still there when the next arrives.
_IN_TURN = 0.8


def installations_at(
    snapshot: Snapshot, period: Period, whole: Mapping[str, str], others_since: date | None = None
) -> pd.DataFrame:
    """Each unit's installations in order. `whole` maps the stored parts to read in full to their names.

    `ended` is the removal, the aircraft's last day in the fleet or the period's, and `month` its month.
    A unit is `lost` from an aircraft if it was fitted again, or its position was, with no removal recorded.
    An unscheduled removal has `failed` unless the shop found no fault.
    """
    last_day = pd.Timestamp(period.last_day)
    rows = components.installations(snapshot.connection, period.last_day, whole, others_since)
    rows["part"] = rows["part"].replace(dict(whole))
    rows["tail"] = rows["tail"].map(snapshot.names.tails).fillna(rows["tail"]).astype("str")
    rows = rows.fillna({"mode": "", "position": "", "reason": "", "finding": ""})
    rows["removed"] = rows["removed"].where(rows["removed"] <= last_day)
    rows = joined(rows, snapshot.settings.parts)
    rows = rows.sort_values(["part", "serial", "installed", "removed", "tail"], ignore_index=True)

    removed = rows["removed"].notna()
    again = rows.groupby(["part", "serial"])["installed"].shift(-1)
    again = again.fillna(_position_refilled(rows))
    still = rows.loc[~removed, ["installed"]].assign(tail=rows["tail"][~removed].map(tail_key))
    left = fleets_at(snapshot, period).of_rows(still, "installed")["left"].reindex(rows.index)
    rows["lost"] = ~removed & again.notna() & ~(again > left)
    rows["fitted"] = ~removed & again.isna() & left.isna()
    rows["ended"] = rows["removed"].fillna(again.mask(again > left, left)).fillna(left).fillna(last_day)
    rows["month"] = months_of_days(rows["ended"].to_numpy())
    rows["unscheduled"] = removed & (rows["reason"] != "scheduled")
    rows["scheduled"] = removed & ~rows["unscheduled"]
    rows["confirmed"] = rows["unscheduled"] & (rows["finding"] == "confirmed")
    rows["no_fault_found"] = rows["unscheduled"] & (rows["finding"] == "no_fault_found")
    rows["failed"] = rows["unscheduled"] & ~rows["no_fault_found"]
    return rows


def _position_refilled(rows: pd.DataFrame) -> "pd.Series[pd.Timestamp]":
    """When the next unit took each one's position, for the parts whose positions hold one unit at a time."""
    placed = rows[rows["position"] != ""].sort_values(["installed", "removed"], kind="stable")
    refilled = placed.groupby(["part", "tail", "position"])["installed"].shift(-1).dropna()
    before = placed.loc[refilled.index]
    # A numbered position is one unit's, unless the records show otherwise. `Main` may be that of several.
    doubtful = (before["installed"] == refilled) | ~before["position"].str.contains(r"\d")
    shared = (before["removed"] > refilled) | (before["removed"].isna() & doubtful)
    return pd.to_datetime(refilled.where((~shared).groupby(before["part"]).transform("mean") >= _IN_TURN))


def with_owners(snapshot: Snapshot, rows: pd.DataFrame, first: Period, last: Period) -> pd.DataFrame:
    """With the `fleet` and `operator` of each aircraft when the installation ended; empty where unknown."""
    columns = ["tail", "month", "fleet", "operator"]
    register = components.register(snapshot.connection)
    register["tail"] = register["tail"].map(snapshot.names.tails).fillna(register["tail"])
    register["month"] = months_of_days(register["first_day"].fillna(pd.Timestamp(1900, 1, 1)).to_numpy())
    for level in ("fleet", "operator"):
        table = getattr(snapshot.settings.aliases, level)
        register[level] = register[level].map({name: alias(name, table) for name in register[level].unique()})
    flown = (snapshot.exposure(first, last, basis).of_tails[columns] for basis in ("hours", "cycles"))
    owners = pd.concat([register[register["month"] <= last.last_month][columns], *flown])
    owners = owners.astype({"tail": "str", "fleet": "str", "operator": "str", "month": "int64"})
    owners = owners.drop_duplicates().sort_values("month", kind="stable")
    ends = rows[["tail", "month"]].sort_values("month")
    before, after = (
        pd.merge_asof(ends, owners, on="month", by="tail", direction=side).set_axis(ends.index)
        for side in ("backward", "forward")
    )
    return rows.join(before.fillna(after)[["fleet", "operator"]].fillna("").astype("str"))
