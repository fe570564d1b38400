"""The spares that cover the removals within a lead time."""

from dataclasses import dataclass

from pipeline.stats.life.planning.removals import count_at
from pipeline.stats.validation import require_share


@dataclass(frozen=True)
class Demand:
    """The number of removals to come. Its `variance` holds both chance and the error of the estimate."""

    expected: float = 0.0
    variance: float = 0.0

    def __add__(self, other: "Demand") -> "Demand":
        return Demand(self.expected + other.expected, self.variance + other.variance)


def steady_demand(removals: float, exposure: float, ahead: float) -> Demand:
    """At a constant rate: negative binomial, from the same Gamma(m + 1) as any other rate."""
    expected = (removals + 1) * ahead / exposure
    return Demand(expected, expected * (1 + ahead / exposure))


def spares_for(demand: Demand, confidence: float) -> int:
    """The least stock that the removals do not exceed, at this confidence."""
    require_share("confidence", confidence)
    return count_at(demand.expected, demand.variance, confidence)
