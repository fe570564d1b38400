"""Lists of removals as installations. A row of such a list ends one installation and begins the next.

A unit that was fitted before the list began is `undated`. Its age is known only once it comes off, and
those that never do are in no row, so taking the former alone would make any part seem to wear out.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pipeline.components.ageing.logbook import Logbook
from pipeline.settings.parts import Part

Row = dict[Any, Any]

# A unit that no row names has a serial that starts so until it is aged, and then none.
UNNAMED = "\x1f"
MARKS = ("listed", "undated", "unplaced", "added")
_AT_REMOVAL = ("removed", "reason", "finding", "mode", "last_good", "hours_on_wing", "cycles_on_wing")
_FEWEST_WITNESSES, _NEARLY_ALL = 3, 0.9


def joined(rows: pd.DataFrame, parts: Mapping[str, Part]) -> pd.DataFrame:
    """Each listed removal closes the installation of its unit, or else stays as an `undated` one.

    Where the list names no unit fitted, an unnamed one takes the position. If it names no position
    either, the removal is `unplaced`. `listed` marks all the installations that a list ended.
    """
    listed = rows["listed"].fillna(False).to_numpy(bool)
    rows = rows.assign(**dict.fromkeys(MARKS, False))
    if not listed.any():
        return rows
    concerned = ~listed & rows["part"].isin(rows.loc[listed, "part"]).to_numpy()
    units: list[Row] = _records(rows[concerned].sort_values("installed", kind="stable"))
    # The unit fitted may have another part number, and is then known only by its row in the file.
    followed = set(zip(rows.loc[~listed, "sheet_id"], rows.loc[~listed, "row"], strict=True))
    refilled = {(u["part"], u["tail"], u["position"], u["installed"]) for u in units}
    closed = {(u["part"], u["serial"], u["removed"]): u for u in units if u["removed"]}
    single = {name for name, part in parts.items() if set(part.quantity.values()) == {1}}
    fitted: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for unit in (unit for unit in units if not unit["removed"]):
        fitted[unit["part"], unit["tail"]].append(unit)

    for off in _records(rows[listed].sort_values(["removed", "sheet_id", "row"])):
        day, here = off["removed"], fitted[off["part"], off["tail"]]
        if known := closed.get((off["part"], off["serial"], day)):
            known |= {name: off[name] for name in _AT_REMOVAL if pd.isna(known[name]) or known[name] == ""}
            continue
        if (place := _place_of(off, here)) is None:
            units.append(ended := off | {"undated": True})
        else:
            ended = here.pop(place)
            ended |= {name: off[name] for name in ("serial", *_AT_REMOVAL)}
        ended["listed"] = True
        if (off["sheet_id"], off["row"]) in followed or (
            off["part"],
            off["tail"],
            off["position"],
            day,
        ) in refilled:
            continue
        if off["position"] or off["part"] in single:
            here.append(_unnamed(off, len(units)))
            units.append(here[-1])
        else:
            ended["unplaced"] = True
    return pd.concat([rows[~listed & ~concerned], pd.DataFrame(units).astype(rows.dtypes)], ignore_index=True)


def _records(rows: pd.DataFrame) -> list[Row]:
    """With plain dates, and None for a missing one. Timestamps would take most of the time."""
    columns = (each.to_numpy("M8[D]") if each.dtype.kind == "M" else each for _, each in rows.items())
    names = list(rows.columns)
    return [
        dict(zip(names, row, strict=True)) for row in zip(*(each.tolist() for each in columns), strict=True)
    ]


def _place_of(off: Row, here: list[Row]) -> int | None:
    """Among the units on its aircraft. One fitted that very day counts only if it was so by another row."""
    day, line = off["removed"], (off["sheet_id"], off["row"])
    named = [
        at for at, unit in enumerate(here) if unit["serial"] == off["serial"] and unit["installed"] < day
    ]
    in_position = [
        at
        for at, unit in enumerate(here)
        if unit["position"] == off["position"]
        and unit["installed"] <= day
        and (unit["sheet_id"], unit["row"]) != line
        and (unit["serial"] == off["serial"] or unit["serial"].startswith(UNNAMED))
    ]
    return named[-1] if named else next(iter(in_position), None)


def _unnamed(like: Row, number: int) -> Row:
    texts = {"serial": f"{UNNAMED}{number}", "reason": "", "finding": "", "mode": ""}
    return like | dict.fromkeys(_AT_REMOVAL) | texts | dict.fromkeys(MARKS, False)


def openings(rows: pd.DataFrame, parts: Mapping[str, Part]) -> "pd.Series[pd.Timestamp]":
    """For each installation, the first day from which its removal would be on record, if that is known.

    It is the settings' `removals_from`, or the month in which the operator's lists begin. A part that came
    in a list of its own begins with that, and one with earlier removals outside the lists has no such day.
    """
    stated = pd.to_datetime(rows["part"].map({name: part.removals_from for name, part in parts.items()}))
    listed, owner = rows[rows["listed"]].sort_values("removed"), ["fleet", "operator"]
    if listed.empty:
        return stated
    sheets = listed.groupby("sheet_id")["part"]
    alone = (sheets.transform("nunique") == 1) & (sheets.transform("size") >= _FEWEST_WITNESSES)
    first = listed["removed"].where(alone, listed.groupby(owner)["removed"].transform("min"))
    first = first.groupby([listed[name] for name in (*owner, "part")]).first().dt.to_period("M").dt.start_time
    opened = rows[[*owner, "part"]].join(first.rename("opened"), on=[*owner, "part"])["opened"]
    earlier = (rows["removed"] < opened).groupby([rows[name] for name in (*owner, "part")]).transform("any")
    return stated.fillna(opened.mask(earlier))


def with_originals(rows: pd.DataFrame, part: Part, logbook: Logbook) -> pd.DataFrame:
    """One part's installations, with an `added` one for each unit that never came off.

    The first units get an age only where those that
    came off show that all were new when their aircraft's usage began.
    """
    undated = rows[rows["undated"]].drop_duplicates(["fleet", "operator"])
    slots = undated.drop(columns="tail").merge(logbook.aircraft, on=["fleet", "operator"])
    held = slots["tail"].map(most_held(rows, ["tail"])).fillna(0)
    missing = slots["fleet"].map(part.quantity_on).astype(float).fillna(0) - held
    slots = slots.loc[slots.index.repeat(missing.clip(0).astype(int))]
    last_day = logbook.last_day
    marks = {"position": "", "undated": True, "added": True, "ended": last_day, "month": logbook.last_month}
    outcomes = dict.fromkeys(
        ("lost", "unscheduled", "scheduled", "confirmed", "no_fault_found", "failed"), False
    )
    added = [_unnamed(row, -at - 1) | marks | outcomes for at, row in enumerate(slots.to_dict("records"))]
    if added:
        table = pd.DataFrame(added).astype(rows.dtypes)
        table["fitted"] = logbook.monthly(table["tail"]) > 0
        rows = pd.concat([rows, table], ignore_index=True)
    return pd.concat(_dated(own, part, logbook) for _, own in rows.groupby(["fleet", "operator"]))


def _dated(rows: pd.DataFrame, part: Part, logbook: Logbook) -> pd.DataFrame:
    rows, undated, basis = rows.copy(), rows["undated"], logbook.basis
    first = rows[undated]
    start = np.maximum(
        first["opened"].fillna(first["installed"]).to_numpy("M8[D]"), logbook.first_days(first["tail"])
    )
    installed = np.minimum(start - 1, first["ended"].to_numpy("M8[D]"))
    rows.loc[undated, "installed"] = installed
    before = logbook.flown(first["tail"], logbook.first_days(first["tail"]) - 1, installed)[0]
    whole, known = logbook.flown(
        first["tail"], logbook.first_days(first["tail"]) - 1, first["ended"].to_numpy()
    )
    stated = first[f"{basis}_on_wing"].to_numpy(float)
    witnesses = agree(stated, whole, logbook.monthly(first["tail"]))[known & ~np.isnan(stated)]
    complete = part.quantity_on(rows["fleet"].iloc[0]) and not rows["unplaced"].any()
    if complete and witnesses.size >= _FEWEST_WITNESSES and witnesses.mean() >= _NEARLY_ALL:
        rows.loc[undated, f"{basis}_at_install"] = before
    return rows


def agree(stated: Any, flown: Any, monthly: Any) -> Any:
    """Usage that came as a month's total dates a removal only to within a part of that month."""
    return np.abs(stated - flown) <= 0.02 * flown + monthly / 2


def most_held(rows: pd.DataFrame, keys: list[str]) -> "pd.Series[int]":
    """The most units that each group of rows has had fitted at once."""
    # One that was there before the list began was there before all others.
    on = rows[keys].assign(day=rows["installed"].mask(rows["undated"], pd.Timestamp(1900, 1, 1)), change=1)
    off = rows[keys].assign(day=rows["ended"], change=-1)[~rows["fitted"]]
    changes = pd.concat([on, off], ignore_index=True).sort_values(["day", "change"])
    return changes.assign(held=changes.groupby(keys)["change"].cumsum()).groupby(keys)["held"].max().clip(1)
