"""New combinations: an alert's excess by season and flight phase."""

from dataclasses import dataclass, replace

import pandas as pd

from pipeline.cases.tree import split
from pipeline.review.alerts.excess import Rise

_SEASONS = ("Dec–Feb", "Mar–May", "Jun–Aug", "Sep–Nov")
_WHOLE_YEAR = "All year"
_MOST_PHASES = 10


@dataclass(frozen=True)
class Combinations:
    """`cells` has the observed and expected events of each phase and season. An unlogged phase is ''."""

    seasons: list[str]  # those that the rise has seen
    phases: list[str]  # largest excess first
    cells: dict[tuple[str, str], tuple[float, float]]
    totals: dict[str, tuple[float, float]]  # by season

    @property
    def largest(self) -> tuple[str, str]:
        return max(self.cells, key=lambda cell: self.cells[cell][0] - self.cells[cell][1])


def combinations_of(rise: Rise) -> Combinations:
    """A season expects its share of the flying, and a phase the share of the events that it had before."""
    usage = rise.usage[rise.usage["month"] >= rise.first.first_month]
    # A total for a quarter or a year cannot be put into seasons.
    by_month = not any((rows["grain"] > 1).any() for rows in (usage, rise.during))

    def season(rows: pd.DataFrame) -> list[str]:
        return [_SEASONS[(month + 1) % 12 // 3] if by_month else _WHOLE_YEAR for month in rows["month"]]

    common = rise.during.groupby(_phases(rise.during))["count"].sum().nlargest(_MOST_PHASES).index

    def placed(rows: pd.DataFrame) -> pd.DataFrame:
        phases = _phases(rows)
        return rows.assign(phase=phases.where(phases.isin([*common, ""]), "other"), season=season(rows))

    rise = replace(rise, during=placed(rise.during), before=placed(rise.before))
    flown = (
        usage.assign(season=season(usage)).sort_values("month").groupby("season", sort=False)["amount"].sum()
    )
    seasons, phases = flown.index.tolist(), split(rise, "phase")
    observed = rise.during.groupby(["phase", "season"])["count"].sum().to_dict()
    cells = {
        (phase, name): (float(observed.get((phase, name), 0)), expected * flown[name] / rise.exposure)
        for phase, (_, expected) in phases.items()
        for name in seasons
    }
    totals = {
        name: (sum(cells[phase, name][0] for phase in phases), sum(cells[phase, name][1] for phase in phases))
        for name in seasons
    }
    return Combinations(seasons, list(phases), cells, totals)


def _phases(rows: pd.DataFrame) -> "pd.Series[str]":
    return rows["phase"].str.strip().str.lower()
