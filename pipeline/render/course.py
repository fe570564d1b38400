"""What the chart of a series shows, in page and mail alike: bars, and one line to judge them by."""

from dataclasses import dataclass

import numpy as np

from pipeline.periods import Period
from pipeline.review.revisions.views import RecentPeriods, View
from pipeline.stats.arrays import Floats

_LEAST_SLOTS = 6

Rates = tuple[float | None, ...]


@dataclass(frozen=True)
class Course:
    """It holds no name and can be hashed, so that audiences who see the same chart share one drawing."""

    first: Period
    rates: Rates
    checks: Rates  # the part of each rate that scheduled checks found
    lower: Rates  # only of periods with events
    upper: Rates
    expected: Rates
    styles: tuple[str, ...]  # of the bars
    top: float

    @property
    def ticks(self) -> list[tuple[float, str]]:
        last = len(self.rates) - 1
        return [(float(at), str(self.first + at)) for at in range(last, -1, -(1 + last // 5))]


def course_of(
    view: View, since: Period | None = None, expected: Floats | None = None, tone: str = "alert"
) -> Course:
    """From `since` on, a bar above the line has the style `tone`. The line is by default the reference."""
    past = view.history
    if expected is None or np.isnan(expected).all():
        stated = view.method == "requirement" or not past.season.size
        expected = past.reference if stated else past.season * past.reference[-1]
    known = np.flatnonzero(np.isfinite(past.observed))
    start = min(int(known[0]) if known.size else 0, max(0, len(past.observed) - _LEAST_SLOTS))
    checks, at = np.nan_to_num(check_rates(view)), np.arange(len(past.observed))
    risen = (at >= since.number - past.first.number if since else at == at[-1]) & (
        past.observed - checks > expected
    )
    styles = np.where(past.doubtful, "bar doubtful", np.where(risen, f"bar {tone}".strip(), "bar"))
    bounds = (np.where(past.events > 0, bound, np.nan) for bound in (past.lower, past.upper))
    rates, checked, lower, upper, line = (
        tuple(None if value != value else value for value in each[start:].tolist())
        for each in (past.observed, checks, *bounds, expected)
    )
    top = max(chart_top(past), float(np.nan_to_num(expected).max()))
    return Course(past.first + start, rates, checked, lower, upper, line, tuple(styles[start:].tolist()), top)


def check_rates(view: View) -> Floats:
    """The part of each period's rate that scheduled checks found."""
    past = view.history
    return np.asarray(past.check_events * view.per / np.where(past.exposure > 0, past.exposure, np.nan))


def chart_top(past: RecentPeriods) -> float:
    """High enough for every bar, but not for the huge interval of one period with hardly any flying."""
    bars = float(np.nan_to_num(past.observed).max())
    upper = past.upper[np.isfinite(past.upper) & (past.events > 0)]
    return max(bars, min(float(upper.max()), 1.5 * bars)) if upper.size else bars
