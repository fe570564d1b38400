"""Mean time between removals or failures, with the exact bounds of a Poisson count."""

from dataclasses import dataclass
from enum import StrEnum

from scipy import special

from pipeline.stats.validation import measured, require_positive, require_share


class Standing(StrEnum):
    MET = "met"
    MISSED = "missed"
    TOO_EARLY = "too early"


@dataclass(frozen=True)
class Guarantee:
    """An MTBUR with its one-sided bounds, against the `guaranteed` one, which `allowed` so many removals."""

    guaranteed: float
    standing: Standing
    mtbur: float | None
    lower: float
    upper: float | None
    confidence: float
    removals: int
    allowed: float
    excess: float


def mean_time_between(
    count: int, exposure: float, confidence: float = 0.95
) -> tuple[float | None, float, float | None]:
    """Estimate, lower and upper bound, each one-sided. With a count of zero only the lower exists."""
    measured("count", count)
    measured("exposure", exposure)
    require_share("confidence", confidence)
    lower = exposure / float(special.gammaincinv(count + 1, confidence))
    if not count:
        return None, lower, None
    return exposure / count, lower, exposure / float(special.gammainccinv(count, confidence))


def against_guarantee(count: int, exposure: float, guaranteed: float, confidence: float = 0.95) -> Guarantee:
    """Met or missed only when both bounds lie on one side of it. `exposure` is that of all units."""
    require_positive("guaranteed MTBUR", guaranteed)
    mtbur, lower, upper = mean_time_between(count, exposure, confidence)
    missed = upper is not None and upper < guaranteed
    standing = Standing.MET if lower >= guaranteed else Standing.MISSED if missed else Standing.TOO_EARLY
    allowed = exposure / guaranteed
    excess = max(count - allowed, 0.0)
    return Guarantee(guaranteed, standing, mtbur, lower, upper, confidence, count, allowed, excess)
