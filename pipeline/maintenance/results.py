"""The results of tasks: whose they are, what each found, and how long after the one before."""

from collections.abc import Sequence
from datetime import date
from operator import attrgetter

import numpy as np
import pandas as pd

from pipeline.feeds.record_types.tasks import CLASSES
from pipeline.feeds.values.codes import task_key
from pipeline.maintenance.flown import flown_between
from pipeline.periods import Period
from pipeline.review.data.aircraft import fleets_at
from pipeline.review.data.snapshot import Snapshot
from pipeline.store.records import maintenance
from pipeline.store.records.maintenance import Decision
from pipeline.units import CALENDAR_DAYS

_IN_ONE_CHECK = pd.Timedelta(days=30)
_SERIES = ["task", "airframe"]
_GRADES = {name: grade for grade, name in enumerate(CLASSES)}


def results_of(
    snapshot: Snapshot, listed: pd.DataFrame, decisions: Sequence[Decision], day: date
) -> pd.DataFrame:
    """Oldest first. `listed` is the place of each row's task in the list, or -1.

    `finding` is the row's own, and `worst` takes in those of its cards. `since` is in its task's unit, and
    `derived` if it comes from the result before. `left_out` has a reason for a row that is no result.
    """
    rows = maintenance.results(snapshot.connection, day).sort_values("day", kind="stable", ignore_index=True)
    last = min(day, rows["day"].max().date()) if len(rows) else day
    rows = fleets_at(snapshot, Period.of(last, "month")).of_rows(rows)
    rows["number"], rows["task"] = rows["task"], rows["task"].map(task_key).astype("str")
    rows["listed"] = _places_in(listed, rows)
    rows["card"] = rows["card"].fillna(False).astype(bool)
    rows["mark"] = rows["key"].astype("str") + "/" + rows["digest"].astype("str")
    classed = {each.result: each for each in decisions if each.result}
    rows["classed"] = pd.Series([classed.get(mark) for mark in rows["mark"]], rows.index, dtype=object)
    rows["finding"] = (
        rows["classed"].map(attrgetter("finding"), "ignore").astype("str").fillna(rows["finding"])
    )
    _join_cards(rows)
    _add_since(snapshot, rows, rows["listed"].map(listed["unit"]))
    return rows


def _places_in(listed: pd.DataFrame, rows: pd.DataFrame) -> list[int]:
    """An aircraft of no known fleet has the task of that number, if only one fleet has."""
    tasks = listed["task"].map(task_key)
    places = dict(zip(zip(tasks, listed["fleet"].str.casefold(), strict=True), listed.index, strict=True))
    places |= {(task, ""): at for at, task in tasks.drop_duplicates(keep=False).items()}
    return [places.get(each, -1) for each in zip(rows["task"], rows["fleet"].str.casefold(), strict=True)]


def _join_cards(rows: pd.DataFrame) -> None:
    """A card belongs to the nearest result of its task on its aircraft, and else stands for one.

    Cards alone would make every result a finding, and results that leave their findings to cards would all
    be clean without them. So each counts only in the time that the other covers.
    """
    cards, done = (rows.loc[own, [*_SERIES, "day"]] for own in (rows["card"], ~rows["card"]))
    joined = pd.merge_asof(
        cards,
        done.assign(parent=done.index),
        on="day",
        by=_SERIES,
        direction="nearest",
        tolerance=_IN_ONE_CHECK,
    )
    parent = joined["parent"].set_axis(cards.index).reindex(rows.index)
    own = rows.index.to_series()
    together = own[rows["card"] & parent.isna()].groupby([rows[name] for name in (*_SERIES, "day")])
    parent = parent.fillna(together.transform("first")).fillna(own)
    grade = rows["finding"].map(_GRADES).fillna(0).groupby(parent).transform("max")
    rows["worst"] = grade.map(dict(enumerate(CLASSES)))

    def covered(by: "pd.Series[bool]", within: str) -> "pd.Series[bool]":
        days = rows["day"].where(by).groupby(rows[within])
        return rows["day"].between(
            days.transform("min") - _IN_ONE_CHECK, days.transform("max") + _IN_ONE_CHECK
        )

    reasons = {
        "it counts with its task's result": parent != own,
        "no results are loaded for its time": rows["card"] & ~covered(~rows["card"], "listed"),
        "no cards are loaded for its time": (rows["finding"] == "") & ~covered(rows["card"], "fleet"),
    }
    rows["left_out"] = np.select(list(reasons.values()), list(reasons), "")
    rows["done"] = ~rows["card"] | (rows["left_out"] == "")


def _add_since(snapshot: Snapshot, rows: pd.DataFrame, unit: "pd.Series[str]") -> None:
    days = unit.map(CALENDAR_DAYS).astype(float)
    stated = rows["since_days"] / days
    for basis in ("hours", "cycles"):
        stated = stated.mask(unit == basis, rows[f"since_{basis}"])
    rows["since"] = stated.fillna(rows["since"])
    rows["derived"] = rows["since"].isna()
    rows["before"] = rows[rows["done"]].groupby(_SERIES)["day"].shift()
    rows["since"] = rows["since"].fillna((rows["day"] - rows["before"]).dt.days / days)
    for basis in ("hours", "cycles"):
        asked = rows[rows["derived"] & (unit == basis)]
        rows["since"] = rows["since"].fillna(flown_between(snapshot, asked, basis)["amount"])
