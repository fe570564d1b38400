"""Usage from running counters: each step between two readings is shared evenly among its days."""

from typing import Any

import numpy as np
import pandas as pd

from pipeline.feeds.layouts.layout import COUNTERS
from pipeline.feeds.loads.versions import Touched
from pipeline.feeds.rows.plausibility import HOURS_IN_A_DAY
from pipeline.feeds.rows.register import SAID, Register, ordinals
from pipeline.feeds.values.column import Column, Mask, objects
from pipeline.store import Connection
from pipeline.store.loading import aside, bulk, derived

BACKWARDS, TOO_FAST = "counter runs backwards", "counter gains over 24 hours a day"
_TAILS_AT_ONCE = 50


def derive_usage(connection: Connection, register: Register, touched: Touched) -> None:
    """Work out again the usage of the touched tails, from the first month that may have changed."""
    tails = sorted(touched.tails & derived.tails_with_counters(connection)) if touched.tails else []
    changed = min(touched.months["counters"] | touched.months["usage"], default=0)
    for some in bulk.batches(tails, _TAILS_AT_ONCE):
        readings = derived.readings_of(connection, some)
        readings = readings.sort_values(["day", "total_hours", "total_cycles", "id"], ignore_index=True)
        readings["sound"] = True
        for _, own in readings.groupby(["feed", "tail"]):
            readings.loc[own.index, "sound"] = _longest_run(own)
        moved = aside.hold(connection, (BACKWARDS, TOO_FAST), some, _entries(readings))
        sound = readings[readings["sound"]]
        since = 0 if moved else _last_firm_month(sound, changed)
        touched.add("usage", derived.drop_shares(connection, some, since))
        shares = [_shares(own, since) for _, own in sound.groupby(["feed", "tail"])]
        if shares and len(days := pd.concat(shares, ignore_index=True)):
            own_rows = derived.days_reported(connection, some, since).assign(reported=True)
            days = days[days.merge(own_rows, how="left")["reported"].isna().to_numpy()]
            bulk.append_records(connection, "usage", _columns(days, register))
            touched.add("usage", days["month"].unique().tolist())


def _day_numbers(rows: pd.DataFrame) -> Any:
    return rows["day"].to_numpy().astype("datetime64[D]").astype(np.int64)


def _longest_run(readings: pd.DataFrame) -> Mask:
    """The most readings that agree with each other, so that one slip of the pen costs one reading.

    Of two runs of equal length the earlier readings are believed.
    """
    days = _day_numbers(readings)
    sound = np.ones(len(days), dtype=bool)
    for name, most in (("total_hours", HOURS_IN_A_DAY), ("total_cycles", np.inf)):
        known = np.flatnonzero(readings[name].notna().to_numpy() & sound)
        totals, when = readings[name].to_numpy()[known], days[known]
        if ((np.diff(totals) >= 0) & (np.diff(totals) <= most * np.diff(when).clip(1))).all():
            continue
        length, previous = np.ones(len(known), dtype=int), np.full(len(known), -1)
        for at in range(1, len(known)):
            gain = totals[at] - totals[:at]
            reach = length[:at] * ((gain >= 0) & (gain <= most * (when[at] - when[:at]).clip(1)))
            if reach.any():
                previous[at], length[at] = reach.argmax(), reach.max() + 1
        sound[known], at = False, int(length.argmax())
        while at >= 0:
            sound[known[at]], at = True, previous[at]
    return sound


def _entries(readings: pd.DataFrame) -> list[dict[str, Any]]:
    totals = readings[["total_hours", "total_cycles"]]
    trusted = totals.where(readings["sound"]).groupby([readings["feed"], readings["tail"]])
    backwards = ((totals < trusted.ffill()) | (totals > trusted.bfill())).any(axis=1)
    entries = []
    for at in readings.index[~readings["sound"]]:
        reading, reason = readings.loc[at].to_dict(), BACKWARDS if backwards[at] else TOO_FAST
        detail = (
            f"{reading['tail']} on {reading['day']:%Y-%m-%d}: the {reason}. "
            "Send the right reading. If the column holds each row's own flying, name it hours or cycles."
        )
        place = {name: reading[name] for name in ("sheet_id", "row", "tail", "cells")}
        entries.append({**place, "rows": 1, "reason": reason, "detail": detail})
    return entries


def _last_firm_month(readings: pd.DataFrame, changed: int) -> int:
    """Steps that end before the month `changed` are as they were. The next ones may start long before it."""
    earlier = readings[readings["month"] < changed]
    starts = [earlier[earlier[name].notna()].groupby(["feed", "tail"])["month"].max() for name in COUNTERS]
    return min([changed, *(int(months.min()) for months in starts if len(months))])


def _shares(readings: pd.DataFrame, since: int) -> pd.DataFrame:
    """One row for each day after the first reading, traced to the reading that ends its step."""
    days = _day_numbers(readings)
    each = np.arange(days[0] + 1, days[-1] + 1).astype("datetime64[D]")
    month = each.astype("datetime64[M]").astype(np.int64) + 1970 * 12
    each, month = each[month >= since], month[month >= since]
    ends = np.searchsorted(days, each.astype(np.int64))
    shares = readings.iloc[ends][["feed", "tail", "sheet_id", "row", "fleet", "operator", *SAID]]
    shares = shares.assign(day=each.astype("datetime64[s]"), month=month, spread=0)
    for name in COUNTERS:
        known = readings[readings[name].notna()].drop_duplicates("day", keep="last")
        steps = np.diff(_day_numbers(known))
        at = np.searchsorted(_day_numbers(known), each.astype(np.int64))
        shares[name.removeprefix("total_")] = np.r_[np.nan, np.diff(known[name]) / steps, np.nan][at]
        shares["spread"] = np.maximum(shares["spread"], np.r_[0, steps, 0][at])
    return shares[shares["spread"] > 0]


def _columns(days: pd.DataFrame, register: Register) -> bulk.Columns:
    when = ordinals(days["day"].to_numpy())
    said = {name: days[name].to_numpy(dtype=object) for name in SAID}
    tails = days["tail"].to_numpy(dtype=object)
    fleet, operator = register.place(Column.of(tails), when, when, said)
    return {
        **{name: days[name].to_numpy() for name in ("sheet_id", "row", "month", "spread")},
        **{
            name: objects(None if np.isnan(share) else share for share in days[name])
            for name in ("hours", "cycles")
        },
        "day": days["day"].to_numpy().astype("datetime64[D]").astype(str),
        "grain": np.zeros(len(days), dtype=int),
        "tail": tails,
        "fleet": np.where(fleet == "", days["fleet"].to_numpy(dtype=object), fleet),
        "operator": np.where(fleet == "", days["operator"].to_numpy(dtype=object), operator),
    }
