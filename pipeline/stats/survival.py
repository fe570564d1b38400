"""Bounds on the share of units that survives, from a count of failures alone (Rehman)."""

from dataclasses import dataclass

from scipy import special

from pipeline.errors import InputError, suggest
from pipeline.stats.validation import require_share

METHODS = ("exact", "chi-square")


@dataclass(frozen=True)
class Share:
    """Each bound is one-sided at `confidence`: at 0.95 the two span 90%."""

    estimate: float
    lower: float
    upper: float
    confidence: float
    method: str


def share_surviving(units: int, failed: int, confidence: float = 0.95, method: str = "exact") -> Share:
    """1 − failed/units, with Clopper-Pearson bounds or the paper's chi-square approximation of them."""
    if method not in METHODS:
        raise InputError(f"There is no method '{method}'. {suggest(method, METHODS)}")
    if not (1 <= units <= 2**53 and units % 1 == 0):
        raise InputError(f"The number of units must be a whole number from 1 to 9e15, not {units}.")
    if not (0 <= failed <= units and failed % 1 == 0):
        raise InputError(f"The number failed must be a whole number from 0 to {units}, not {failed}.")
    require_share("confidence", confidence, above=0.5)

    if failed == 0:
        lower, upper = (1 - confidence) ** (1 / units), 1.0
    elif method == "exact":
        lower = special.betaincinv(units - failed, failed + 1, 1 - confidence) if failed < units else 0.0
        upper = float(special.betaincinv(units - failed + 1, failed, confidence))
    else:
        # The paper's text gives both quantiles 2n degrees of freedom; its own R2 = 0.7 needs 2n + 2.
        lower = _chi_square_bound(units, failed, 2 * failed + 2, confidence) if failed < units else 0.0
        upper = _chi_square_bound(units, failed, 2 * failed, 1 - confidence)
    return Share(1 - failed / units, float(lower), float(upper), confidence, method)


def _chi_square_bound(units: int, failed: int, freedom: int, level: float) -> float:
    quantile = float(special.chdtri(freedom, 1 - level))
    return max(0.0, 1 - quantile / (2 * units - failed + quantile / 2))
