"""The spares for a part, from its removals of the last twelve months and from what its models foresee."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from pipeline.components.findings import RemovalRise, Spares
from pipeline.components.models.spells import fitted_of
from pipeline.components.proposals import DAYS_A_MONTH, failure_demand, spares_of
from pipeline.stats import life


def part_spares(
    totals: Mapping[Any, Any],
    lead_time: float,
    confidence: float,
    rise: RemovalRise | None = None,
    by_age: life.Demand | None = None,
    worn: Iterable[life.Demand] = (),
) -> Spares | None:
    """`totals` are from `removal_totals`. `by_age` are the failures to come, and `worn` the worn-out units.

    Each model covers one cause of removal, so the others are added at their rate. None without usage.
    """
    if not totals["exposure"] > 0:
        return None
    ahead = totals["monthly"] * lead_time / DAYS_A_MONTH

    def steady(removals: float) -> life.Demand:
        return life.steady_demand(removals, totals["exposure"], ahead)

    def others(removals: float) -> life.Demand:
        return steady(removals) if removals else life.Demand()

    unscheduled, scheduled = totals["unscheduled"], totals["scheduled"]
    demands = [(steady(unscheduled + scheduled), "at the rate of the last twelve months")]
    if by_age:
        demands = [(by_age + others(scheduled + totals["no_fault_found"]), "from the fitted units' ages")]
    if rise:
        risen = life.steady_demand(rise.removals, rise.exposure, ahead)
        demands.append((risen + others(scheduled), "at the rate since the rise"))
    demands += [(each + others(unscheduled), "from the fitted units' wear") for each in worn]
    return spares_of(demands, lead_time, confidence)


def demand_by_age(fit: life.LifeFit, rows: pd.DataFrame, lead_time: float) -> life.Demand | None:
    """A few fitted units of unknown age are taken to be like the others. With many there is no answer."""
    fitted = fitted_of(rows)
    demand = failure_demand(fit, fitted, lead_time) if fitted.unknown <= fitted.ages.size / 4 else None
    scale = rows["fitted"].sum() / max(fitted.ages.size, 1)
    return life.Demand(demand.expected * scale, demand.variance * scale**2) if demand else None
