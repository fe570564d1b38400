"""Whether the results of a maintenance task bear out a longer interval.

Rehman's one-sided 95% bounds are put on the share of results with a significant finding. A share p at the
mean yield y becomes 1 − (1 − p)^((K / y)^power) at K times the interval. Results at one age cannot show the
power, so the worse of a constant rate (1) and marked wear-out (3) decides.
"""

from bisect import bisect_left
from dataclasses import dataclass
from enum import StrEnum, auto

from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.survival import share_surviving

LEAST_YIELD, LEAST_MEAN_YIELD = 0.8, 0.9
_ROUNDING = 1e-9
_MOST_NEEDED = 100_000


class Verdict(StrEnum):
    """In the order of a list: what has to change, what may, and the rest."""

    SHORTEN = auto()
    EXTEND = auto()
    TOO_FEW = auto()
    KEEP = auto()
    RESTRICTED = auto()


@dataclass(frozen=True)
class Judgement:
    counted: int
    significant: int
    mean_yield: float | None
    lower: float | None
    upper: float | None
    upper_extended: float | None
    upper_constant: float | None  # the same at a constant rate
    verdict: Verdict
    more_needed: int | None  # clean results at full yield, for `extend`


def is_evidence(yields: Floats, found: Bools) -> Bools:
    """A finding always is, and a clean result only near the end of its interval. A yield may be NaN."""
    return found | (yields >= LEAST_YIELD - _ROUNDING)


def extended(share: float, mean_yield: float, times: float, powers: tuple[float, ...] = (1, 3)) -> float:
    return max(float(1 - (1 - share) ** ((times / mean_yield) ** power)) for power in powers)


def judge(
    yields: Floats,
    significant: int,
    times: float,
    acceptable: float,
    restricted: bool = False,
    alert: bool = False,
) -> Judgement:
    """`yields` are those of the results that count."""
    counted, stated = len(yields), yields[yields > 0]

    def figures(more: int) -> tuple[float, float | None]:
        """The upper bound and the mean yield, after so many more clean results."""
        upper = 1 - share_surviving(counted + more, significant).lower
        return upper, float(stated.sum() + more) / (len(stated) + more) if len(stated) + more else None

    def suffices(more: int) -> bool:
        upper, mean = figures(more) if counted + more else (1, None)
        return bool(
            mean and mean >= LEAST_MEAN_YIELD - _ROUNDING and extended(upper, mean, times) <= acceptable
        )

    upper, mean = figures(0) if counted else (None, None)
    lower = 1 - share_surviving(counted, significant).upper if counted else None
    if lower and lower > acceptable:
        verdict = Verdict.SHORTEN
    elif restricted:
        verdict = Verdict.RESTRICTED
    elif alert or (counted and extended(significant / counted, mean or 1, times) > acceptable):
        verdict = Verdict.KEEP
    else:
        verdict = Verdict.EXTEND if suffices(0) else Verdict.TOO_FEW
    needed = 0 if verdict == Verdict.EXTEND else None
    if verdict == Verdict.TOO_FEW and suffices(_MOST_NEEDED):
        needed = bisect_left(range(_MOST_NEEDED), True, key=suffices)
    bounds = (extended(upper, mean, times, powers) if upper and mean else None for powers in ((1, 3), (1,)))
    return Judgement(counted, significant, mean, lower, upper, next(bounds), next(bounds), verdict, needed)


def chance_of_rise(before: tuple[int, int], after: tuple[int, int]) -> float:
    """Fisher's exact test, one-sided. Each pair is the significant findings and the results."""
    from scipy.stats import hypergeom  # slow to import, and seldom needed

    return float(hypergeom.sf(after[0] - 1, before[1] + after[1], before[0] + after[0], after[1]))
