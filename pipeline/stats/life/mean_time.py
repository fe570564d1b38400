"""Mean time between removals or failures, with the exact bounds of a Poisson count."""

from scipy import special

from pipeline.stats.validation import measured, require_share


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
