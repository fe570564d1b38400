"""Each fleet's flying, and its dispatch reliability against its target."""

import math
from dataclasses import dataclass

import pandas as pd

from pipeline.briefing.programme.interruptions import Dispatch, Interruptions
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot


@dataclass(frozen=True)
class Flying:
    """One fleet in the period reviewed. What the data do not give is NaN."""

    fleet: str
    operators: int
    aircraft: float
    hours: float
    cycles: float
    daily_hours: float  # for each aircraft that flew
    daily_cycles: float
    dispatch: dict[int, Dispatch]  # by window
    course: tuple[Dispatch | None, ...] = ()  # period by period, ending with the one reviewed
    dispatch_year_before: Dispatch | None = None
    target: float | None = None
    hours_year_before: float = math.nan
    cycles_year_before: float = math.nan

    @property
    def shortfall(self) -> float:
        """By how much the period's dispatch reliability is known to miss the target, or 0."""
        now = self.dispatch.get(1)
        return max(round(self.target - now.reliability, 12), 0) if now and self.target else 0


def flying_of(snapshot: Snapshot, period: Period, interruptions: Interruptions | None = None) -> list[Flying]:
    hours, cycles = (snapshot.exposure(period, period, basis) for basis in ("hours", "cycles"))
    groups = pd.concat([hours.of_groups, cycles.of_groups])
    days, year = (period.last_day - period.first_day).days + 1, 12 // period.months
    dispatch = (interruptions or Interruptions.of(snapshot, period)).dispatch()
    before = [
        snapshot.exposure(period - year, period - year, basis).of_groups.groupby("fleet")["amount"].sum()
        for basis in ("hours", "cycles")
    ]
    found = []
    for fleet in sorted(groups["fleet"].unique()):
        whole = [each.of_groups.loc[each.of_groups["fleet"] == fleet, "amount"] for each in (hours, cycles)]
        tails = [
            rows[(rows["fleet"] == fleet) & (rows["tail"] != "") & (rows["amount"] > 0)]
            for rows in (hours.of_tails, cycles.of_tails)
        ]
        daily = [rows["amount"].sum() / (rows["tail"].nunique() * days or math.nan) for rows in tails]
        windows, course = dispatch.get(fleet, ({}, ()))
        found.append(
            Flying(
                fleet=fleet,
                operators=groups.loc[groups["fleet"] == fleet, "operator"].nunique(),
                aircraft=pd.concat(tails)["tail"].nunique() or math.nan,
                hours=float(whole[0].sum(min_count=1)),
                cycles=float(whole[1].sum(min_count=1)),
                daily_hours=float(daily[0]),
                daily_cycles=float(daily[1]),
                dispatch=windows,
                course=course,
                dispatch_year_before=course[-1 - year] if course else None,
                target=snapshot.settings.of_fleet(snapshot.settings.programme.dispatch_target, fleet),
                hours_year_before=float(before[0].get(fleet, math.nan)),
                cycles_year_before=float(before[1].get(fleet, math.nan)),
            )
        )
    return found
