"""Everything that the survival curve and the probability plot draw."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.stats.arrays import Floats, Ints
from pipeline.stats.life.bounds import height_band
from pipeline.stats.life.fit import LifeFit
from pipeline.stats.life.lives import Lives
from pipeline.stats.life.ranks import height, log_survival_at, median_ranks
from pipeline.stats.validation import require_share

_MOST_MARKS = 500
_KNOTS = 20
_MOST_SPANS = 200
_TICKS = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999])


@dataclass(frozen=True)
class Curve:
    ages: Floats
    value: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class ProbabilityPlot:
    """Failures at (`ages`, `heights`) and the fit as `line`, on an axis whose ticks are shares failed."""

    ages: Floats
    shares: Floats
    heights: Floats
    line: Curve
    tick_shares: Floats
    tick_heights: Floats
    log_ages: bool


@np.errstate(divide="ignore", invalid="ignore")
def kaplan_meier(lives: Lives, confidence: float = 0.95) -> Curve:
    """Survival without a model, as steps that hold until the next age, with Greenwood's log-log bounds.

    The curve starts at 1 at the earliest entry, so it is the survival of units that reached that age.
    For failures found at inspections it is Turnbull's estimate, which has no bounds.
    """
    require_share("confidence", confidence)
    if not lives.units:
        return Curve(np.zeros(1), np.ones(1), np.ones(1), np.ones(1))
    if lives.after is not None:
        return _turnbull(lives, lives.after)
    ages = np.unique(np.concatenate(([lives.entry.min()], lives.time[lives.failed], [lives.time.max()])))
    failures = np.bincount(
        np.searchsorted(ages, lives.time[lives.failed]), lives.count[lives.failed], minlength=ages.size
    )
    at_risk = np.maximum(_below(ages, lives.entry, lives.count) - _below(ages, lives.time, lives.count), 1)
    log = np.cumsum(np.log1p(-failures / at_risk))
    error = np.sqrt(np.cumsum(failures / at_risk / (at_risk - failures))) / -log
    power = np.exp(special.ndtri((1 + confidence) / 2) * np.where(np.isfinite(error), error, 0.0))
    return Curve(ages, np.exp(log), np.exp(log * power), np.exp(log / power))


def survival_curve(fit: LifeFit, until: float | None = None) -> Curve:
    """The fitted survival and its bounds, by default to a little beyond the oldest unit."""
    ages = np.linspace(0, until or 1.1 * fit.lives.time.max(), 200)
    value, upper, lower = np.exp(log_survival_at(fit.distribution, _smooth_band(fit, ages)))
    return Curve(ages, value, lower, upper)


def probability_plot(fit: LifeFit) -> ProbabilityPlot:
    """Normal or lognormal paper for those fits, and Weibull paper for the others."""
    ages, shares = _positions(fit)
    marks = _thinned(ages.size)
    ages, shares = ages[marks], shares[marks]
    heights = height(fit.distribution, np.log1p(-shares))
    log_ages = fit.distribution != "normal"
    failure_ages = fit.lives.time[fit.lives.failed]
    along = (np.geomspace if log_ages else np.linspace)(
        0.8 * failure_ages.min(), 1.2 * fit.lives.time.max(), 200
    )
    band = _smooth_band(fit, along)
    drawn = np.isfinite(band[0])
    line = Curve(along[drawn], *np.clip(band[:, drawn], -50, 50))

    ticks = height(fit.distribution, np.log1p(-_TICKS))
    seen = heights if heights.size else line.value
    first, last = np.searchsorted(ticks, [seen.min(), seen.max()])
    shown = slice(max(first - 1, 0), last + 1)
    return ProbabilityPlot(ages, shares, heights, line, _TICKS[shown], ticks[shown], log_ages)


@np.errstate(invalid="ignore")
def _smooth_band(fit: LifeFit, ages: Floats) -> Floats:
    """The line on probability paper. Its bounds are slow to find, so most are read off between a few."""
    value = height(fit.distribution, fit.model.log_survival(ages))
    drawn = np.flatnonzero(np.isfinite(value))
    if not drawn.size:
        return np.array([value] * 3)
    # Evenly along the ages and along the line, which is steep at first where the ages start from zero.
    along = np.searchsorted(value[drawn], np.linspace(value[drawn[0]], value[drawn[-1]], _KNOTS // 2))
    knots = drawn[np.union1d(np.linspace(0, drawn.size - 1, _KNOTS // 2).astype(int), along)]
    centre, *ends = height_band(fit, ages[knots])
    margins = (np.interp(value, centre, np.clip(end - centre, -50, 50)) for end in ends)
    return np.array([value, *(value + margin for margin in margins)])


def _turnbull(lives: Lives, after: Floats) -> Curve:
    """By EM on the hazard of each span: a failure is shared among the spans in which it may have come."""
    ends = np.unique(lives.time[lives.failed])
    ends = ends[np.unique(np.linspace(0, ends.size - 1, _MOST_SPANS).astype(int))]
    size, count = ends.size + 1, lives.count[lives.failed]
    last = np.searchsorted(ends, lives.time[lives.failed])
    first = np.minimum(np.searchsorted(ends, after[lives.failed], side="right"), last)
    left = np.searchsorted(ends, lives.time[~lives.failed], side="right")
    watched = np.bincount(np.searchsorted(ends, lives.entry, side="right"), lives.count, size)
    watched = np.cumsum(watched - np.bincount(left, lives.count[~lives.failed], size))[:-1]
    surviving = np.linspace(1, 0.5, size)
    for _ in range(1000):
        share = count / np.maximum(surviving[first] - surviving[last + 1], 1e-12)
        reach = np.cumsum(np.bincount(first, share, size) - np.bincount(last + 1, share, size))[:-1]
        failures = -np.diff(surviving) * reach
        hazard = failures / np.maximum(watched - np.cumsum(failures) + failures, 1e-9)
        before, surviving = surviving, np.cumprod(np.append(1.0, 1 - np.clip(hazard, 0, 1 - 1e-9)))
        if np.abs(surviving - before).max() < 1e-8:
            break
    ages, value = np.append(lives.entry.min(), ends), surviving.round(6)
    return Curve(ages, value, np.full(size, np.nan), np.full(size, np.nan))


def _positions(fit: LifeFit) -> tuple[Floats, Floats]:
    """Median ranks; with late entry, the middles of Kaplan-Meier steps that start on the fitted curve.

    For inspections, the share found failed by each.
    """
    if not fit.lives.has_late_entry and fit.lives.after is None:
        ages, shares, _ = median_ranks(fit.lives, most_points=100_000)
        return ages, shares
    steps = kaplan_meier(fit.lives)
    start = np.exp(fit.model.log_survival(steps.ages[:1])) if steps.ages[0] else 1.0
    middles = (steps.value[1:] + steps.value[:-1]) / 2
    shares = 1 - start * (middles if fit.lives.after is None else steps.value[1:])
    drawn = (np.diff(steps.value) < 0) & (shares > 0) & (shares < 1)
    return steps.ages[1:][drawn], shares[drawn]


def _thinned(size: int) -> Ints:
    """The places of the marks to draw. Of many, more are kept toward the ends, where the paper stretches."""
    if size <= _MOST_MARKS:
        return np.arange(size)
    from_an_end = np.geomspace(1, size / 2, _MOST_MARKS // 2).astype(np.int64)
    return np.union1d(from_an_end - 1, size - from_an_end)


def _below(ages: Floats, values: Floats, counts: Floats) -> Floats:
    """How many units have a value below each age."""
    places = np.searchsorted(ages, values, side="right")
    return np.cumsum(np.bincount(places, counts, minlength=ages.size + 1), dtype=float)[:-1]
