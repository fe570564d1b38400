"""Usage from running counters: each step between two readings is shared evenly among its days."""

from typing import Any

import numpy as np
import pandas as pd

from pipeline.feeds.layouts.layout import COUNTERS
from pipeline.feeds.rows.register import SAID, Register, ordinals
from pipeline.feeds.settling.readings import Judged, day_numbers, judged
from pipeline.feeds.settling.versions import Touched
from pipeline.feeds.values.column import Column, objects
from pipeline.store import Connection
from pipeline.store.loading import aside, bulk, derived

BACKWARDS, TOO_FAST = "counter runs backwards", "counter gains over 24 hours a day"
TOO_MANY, SWAPPED = "counter gains more cycles than the days can hold", "counter starts anew"
_TAILS_AT_ONCE = 50
_COUNTER = ["feed", "airframe"]


def derive_usage(connection: Connection, register: Register, touched: Touched) -> None:
    """Work out again the usage of the touched tails, from the first month that may have changed."""
    airframes = register.airframes
    tails = touched.tails | airframes.linked(touched.tails)
    counted = tails & derived.tails_with_counters(connection) if tails else set()
    linked = airframes.linked(counted)  # the tails of one airframe must be judged together
    changed = min(touched.months["counters"] | touched.months["usage"], default=0)
    for some in filter(None, [sorted(linked), *bulk.batches(sorted(counted - linked), _TAILS_AT_ONCE)]):
        stored = _with_airframes(derived.readings_of(connection, some), register)
        by_counter = stored.groupby(_COUNTER)
        readings = pd.concat([judged(own) for _, own in by_counter] or [judged(stored)])
        moved = aside.hold(connection, (BACKWARDS, TOO_FAST, TOO_MANY, SWAPPED), some, _entries(readings))
        sound = readings[readings["sound"]]
        since = 0 if moved else _last_firm_month(sound, changed)
        touched.add("usage", derived.drop_shares(connection, some, since))
        shares = [_shares(own, since) for _, own in sound.groupby(_COUNTER)]
        if shares and len(days := pd.concat(shares, ignore_index=True)):
            days = _not_reported(
                days, _with_airframes(derived.days_reported(connection, some, since), register)
            )
            bulk.append_records(connection, "usage", _columns(days, register))
            touched.add("usage", days["month"].unique().tolist())


def _with_airframes(rows: pd.DataFrame, register: Register) -> pd.DataFrame:
    return rows.assign(airframe=pd.array(register.airframes.on(rows["tail"], rows["day"]), dtype="str"))


def _not_reported(days: pd.DataFrame, reported: derived.DaysReported) -> pd.DataFrame:
    """A day's own hours or cycles take the place of its share of them."""
    reported = reported.groupby([*_COUNTER, "day"], as_index=False)[["hours", "cycles"]].sum()
    own = days[[*_COUNTER, "day"]].merge(reported, how="left")
    stated = {name: own[name].fillna(0).to_numpy() > 0 for name in ("hours", "cycles")}
    days = days.assign(**{name: days[name].mask(there) for name, there in stated.items()})
    return days[days["hours"].notna() | days["cycles"].notna()]


def _entries(readings: Judged) -> list[dict[str, Any]]:
    totals = readings[list(COUNTERS)]
    trusted = totals.where(readings["sound"]).groupby([readings[name] for name in _COUNTER])
    backwards = ((totals < trusted.ffill()) | (totals > trusted.bfill())).any(axis=1)
    apart = (totals - trusted.ffill().fillna(trusted.bfill())).abs().fillna(0)
    by_cycles = apart["total_cycles"] > apart["total_hours"]
    entries = []
    for at in readings.index[~readings["sound"] | (readings["gap"] > 0)]:
        reading = readings.loc[at].to_dict()
        reason = BACKWARDS if backwards[at] else TOO_MANY if by_cycles[at] else TOO_FAST
        advice = "Send the right reading. If the column holds each row's own flying, name it hours or cycles."
        if reading["sound"]:
            reason = SWAPPED
            advice = (
                f"The flying of the {reading['gap']} days before is unknown. If the meter was replaced, "
                "send the readings of both meters for the day of the change."
            )
        detail = f"{reading['tail']} on {reading['day']:%Y-%m-%d}: the {reason}. {advice}"
        place = {name: reading[name] for name in ("sheet_id", "row", "tail", "cells")}
        entries.append({**place, "rows": 1, "reason": reason, "detail": detail})
    return entries


def _last_firm_month(readings: Judged, changed: int) -> int:
    """Steps that end before the month `changed` are as they were. The next ones may start long before it."""
    earlier = readings[readings["month"] < changed]
    starts = [earlier[earlier[name].notna()].groupby(_COUNTER)["month"].max() for name in COUNTERS]
    return min([changed, *(int(months.min()) for months in starts if len(months))])


def _shares(readings: Judged, since: int) -> pd.DataFrame:
    """One row for each day after the first reading, traced to the reading that ends its step."""
    days = day_numbers(readings)
    each = np.arange(days[0] + 1, days[-1] + 1).astype("datetime64[D]")
    month = each.astype("datetime64[M]").astype(np.int64) + 1970 * 12
    each, month = each[month >= since], month[month >= since]
    ends = np.searchsorted(days, each.astype(np.int64))
    shares = readings.iloc[ends][[*_COUNTER, "tail", "sheet_id", "row", "fleet", "operator", *SAID]]
    shares = shares.assign(day=each.astype("datetime64[s]"), month=month, spread=0)
    for name in COUNTERS:
        figure = name.removeprefix("total_")
        known = readings[readings[name].notna()].groupby("day")[[figure]].sum(skipna=False).reset_index()
        steps = np.diff(day_numbers(known))
        at = np.searchsorted(day_numbers(known), each.astype(np.int64))
        shares[figure] = np.r_[np.nan, known[figure].to_numpy()[1:] / steps, np.nan][at]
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
