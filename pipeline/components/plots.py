"""The plots of the life, wear and growth models, as points that need no further statistics."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from pipeline.periods import Period
from pipeline.privacy import Sentence
from pipeline.stats import life, wear
from pipeline.stats.arrays import Floats
from pipeline.stats.growth import Growth

Points = tuple[tuple[float, ...], ...]

_CURVE_POINTS = 60
_MOST_MARKS = 200
_MOST_PATHS = 40
_SHARE_TICKS = tuple((share / 100, f"{share}%") for share in range(0, 101, 25))


@dataclass(frozen=True)
class Plot:
    """`curve` is the model and `band` its (x, lower, upper); `marks` and `paths` are what was seen.

    The vertical axis spans `y_ticks` where there are any, and otherwise starts at zero.
    `named` are further curves, each with its name beside it.
    """

    title: Sentence[str]
    x_label: Sentence[str]
    y_label: Sentence[str]
    curve: Points
    curve_label: Sentence[str]
    band: Points = ()
    band_label: Sentence[str] = ""
    marks: Points = ()
    paths: tuple[Points, ...] = ()
    seen_label: Sentence[str] = ""
    limit: float | None = None
    log_x: bool = False
    y_ticks: Sentence[tuple[tuple[float, str], ...]] = ()
    named: tuple[tuple[str, Points], ...] = ()
    x_ticks: Sentence[tuple[tuple[float, str], ...]] = ()  # in place of numbers


class WhenShown(Sequence[Plot]):
    """Plots that are made only if somebody looks at them, since their bounds take time."""

    def __init__(self, make: Callable[[], Sequence[Plot]]) -> None:
        self._make = cache(make)

    def __len__(self) -> int:
        return len(self._make())

    def __getitem__(self, place: Any) -> Any:
        return self._make()[place]


def life_plots(fit: life.LifeFit, age: str) -> tuple[Plot, ...]:
    """The probability plot and the survival curve. `age` labels the horizontal axis."""
    paper, curve = life.probability_plot(fit), life.survival_curve(fit)
    model, bounds = f"fitted {life.TITLES[fit.distribution]}", f"{100 * fit.confidence:g}% bounds"
    ticks = zip(paper.tick_heights.tolist(), paper.tick_shares.tolist(), strict=True)
    inspected = fit.lives.after is not None
    return (
        Plot(
            "Probability plot",
            age,
            "Share failed",
            curve=_points(paper.line.ages, paper.line.value),
            curve_label=model,
            band=_points(paper.line.ages, paper.line.lower, paper.line.upper),
            band_label=bounds,
            marks=_points(paper.ages, paper.heights, most=_MOST_MARKS),
            seen_label="share found failed at inspections" if inspected else "failures",
            log_x=paper.log_ages,
            y_ticks=tuple((height, f"{100 * share:g}%") for height, share in ticks),
        ),
        Plot(
            "Survival",
            age,
            "Share still working",
            curve=_points(curve.ages, curve.value),
            curve_label=model,
            band=_points(curve.ages, curve.lower, curve.upper),
            band_label=bounds,
            paths=(_seen(fit, fit.lives),),
            seen_label=f"seen ({'Turnbull' if inspected else 'Kaplan-Meier'})",
            y_ticks=_SHARE_TICKS if curve.lower[-1] < 0.5 else _top_ticks(float(curve.lower[-1])),
        ),
    )


def comparison_plot(fits: Mapping[str, life.LifeFit], age: str) -> Plot:
    """The fitted survival of each group or mode, as far as its own oldest unit."""
    named = []
    for name, fit in fits.items():
        ages = np.linspace(0, fit.lives.time.max(), _CURVE_POINTS)
        named.append((name, _points(ages, np.exp(fit.model.log_survival(ages)))))
    ticks = _top_ticks(min(points[-1][1] for _, points in named))
    return Plot("Fitted survival", age, "Share still working", (), "", y_ticks=ticks, named=tuple(named))


def stand_out_plot(fit: life.LifeFit, member: life.Lives, rest: life.Lives, age: str) -> Plot:
    own, others = _seen(fit, member), _seen(fit, rest)
    return Plot(
        "Survival seen",
        age,
        "Share still working",
        curve=own,
        curve_label="the units that stand out",
        paths=(others,),
        seen_label="the rest",
        y_ticks=_top_ticks(min(own[-1][1], others[-1][1])),
    )


def replacement_plot(fit: life.LifeFit, policy: life.Policy, cost_ratio: float | None, age: str) -> Plot:
    """What each other age would bring, as a percentage of running to failure."""
    until = max(1.5 * policy.age, min(3 * policy.age, float(fit.model.age_at(np.log([0.05]))[0])))
    policies = life.policies_at(fit.model, np.linspace(until / 60, until, 60), cost_ratio)

    def point(each: life.Policy) -> tuple[float, float]:
        return each.age, 100 * (1 - (each.avoided if each.saving is None else each.saving))

    return Plot(
        "Cost by replacement age" if cost_ratio else "Failures by replacement age",
        age,
        "Percent of running to failure",
        curve=tuple(each for each in map(point, policies) if each[1] <= 150),
        curve_label="cost" if cost_ratio else "failures that still happen",
        marks=(point(policy),),
        seen_label="the age proposed",
    )


def rise_plot(rates: Floats, baseline: float, every: str, basis: str, last: Period | None = None) -> Plot:
    """`rates` end with `last`, the period reviewed, and are NaN where not known."""
    known = np.flatnonzero(np.isfinite(rates))
    places = (known - known[0] + 1).astype(float)
    end = int(len(rates) - known[0])
    return Plot(
        "Removal rate",
        every.capitalize(),
        f"Removals per 1,000 aircraft {basis}",
        curve=((1.0, 1000 * baseline), (places[-1], 1000 * baseline)),
        curve_label="the former rate",
        marks=_points(places, 1000 * rates[known]),
        seen_label=f"each {every}",
        x_ticks=tuple((float(end - ago), str(last - ago)) for ago in range(0, end, 1 + end // 5) if last),
    )


def wear_plots(
    model: wear.WearModel, limit: float, paths: Sequence[wear.WearPath], age: str, deviation: str
) -> tuple[Plot, ...]:
    """Paths, band and limit, and then the reliability of a new unit."""
    measured = [path for path in paths if path.ages.size > 1]
    band = wear.wear_band(model, limit, max((float(path.ages[-1]) for path in measured), default=0.0))
    drawn = [measured[place] for place in _spread(len(measured), _MOST_PATHS)]
    some = f" ({len(drawn)} of {len(measured):,})" if len(drawn) < len(measured) else ""
    return (
        Plot(
            "Wear",
            age,
            deviation,
            curve=_points(band.ages, band.mean),
            curve_label="mean wear",
            band=_points(band.ages, band.lower, band.upper),
            band_label=f"where the model puts {100 * band.share:g}% of units",
            paths=tuple(_points(path.ages, path.deviations) for path in drawn),
            seen_label=f"measured units{some}" if drawn else "",
            limit=limit,
        ),
        Plot(
            "Reliability of a new unit",
            age,
            "Share still serviceable",
            curve=_points(band.ages, band.reliability, most=_MOST_MARKS),
            curve_label="reliability",
            y_ticks=_SHARE_TICKS,
        ),
    )


def growth_plot(growth: Growth) -> Plot:
    return Plot(
        "Failures with age",
        "Age",
        "Failures so far, per unit",
        curve=((growth.start, 0.0), *_points(growth.ages, growth.fitted, most=_MOST_MARKS)),
        curve_label="fitted Crow-AMSAA" if growth.beta else "",
        marks=_points(growth.ages, growth.observed, most=_MOST_MARKS),
        seen_label="failures",
    )


def _top_ticks(lowest: float) -> tuple[tuple[float, str], ...]:
    """Five ticks down from 100%, for a part of which few have failed."""
    step = next((s for s in (0.01, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10) if 100 - 4 * s <= 100 * lowest), 25)
    return tuple((1 - n * step / 100, f"{100 - n * step:g}%") for n in range(4, -1, -1))


def _seen(fit: life.LifeFit, lives: life.Lives) -> Points:
    seen = life.kaplan_meier(lives)
    # Units that all entered late show only how those that got so far went on.
    reached = float(np.exp(fit.model.log_survival(seen.ages[:1]))[0]) if seen.ages[0] else 1.0
    return _steps(seen.ages, reached * seen.value)


def _steps(ages: Floats, values: Floats) -> Points:
    corners = _points(ages, values, most=_MOST_MARKS)
    return (corners[0], *(point for before, at in pairwise(corners) for point in ((at[0], before[1]), at)))


def _points(*columns: Floats, most: int = _CURVE_POINTS) -> Points:
    table = np.column_stack(columns)
    table = table[np.isfinite(table).all(axis=1)]
    return tuple(map(tuple, table[_spread(len(table), most)].tolist()))


def _spread(size: int, most: int) -> list[int]:
    """At most `most` places, evenly from the first to the last."""
    return [round(place) for place in np.linspace(0, size - 1, min(size, most)).tolist()]
