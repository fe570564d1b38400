"""The charts of a report."""

import math
from functools import lru_cache

import numpy as np
from markupsafe import Markup

from pipeline.briefing.funnels import Funnel
from pipeline.briefing.programme import Flying
from pipeline.findings.alert_groups import Raised
from pipeline.periods import Period
from pipeline.render import sentences
from pipeline.render.course import Course, chart_top, course_of
from pipeline.render.svg import Axis, Plot
from pipeline.review.deferrals import Deferral
from pipeline.review.rates.levels import Level
from pipeline.review.revisions.views import HISTORY, RecentPeriods, View
from pipeline.review.symptoms import RisingSymptom
from pipeline.stats.arrays import Floats

__all__ = [
    "chart_top",
    "deferral_chart",
    "dispatch_chart",
    "expected_rates",
    "funnel_chart",
    "level_chart",
    "series_chart",
    "sparkline",
    "symptom_chart",
]

_SPARK_HEIGHT = 18
_REMEMBERED = 128  # drawings, which each audience would ask for again


def series_chart(view: View, raised: Raised | None = None, tone: str = "alert") -> Markup:
    """A bar and an interval for each period, against what is expected. `raised` marks its rise in `tone`."""
    course = (
        course_of(view, raised.since, expected_rates(raised), tone)
        if raised
        else course_of(view, tone="watch")
    )
    line = "required" if view.method == "requirement" else "expected"
    return _course_chart(
        course, f"{sentences.capital(view.label)} {sentences.unit(view.per, view.basis)}", line
    )


@lru_cache(_REMEMBERED)
def _course_chart(course: Course, title: str, line: str) -> Markup:
    rates, checks, lower, upper, expected = (
        np.array(each, dtype=float)
        for each in (course.rates, course.checks, course.lower, course.upper, course.expected)
    )
    at, styles = np.arange(len(rates), dtype=float), np.array(course.styles)
    plot = Plot(
        Axis(-0.6, len(at) - 0.4, course.ticks),
        Axis.linear(0, course.top, title),
        f"{title} in each {course.first.every}, against the {line} rate",
        height=200,
        left=40,
        right=78,
    )
    for name in sorted(set(course.styles)):
        own = styles == name
        plot.uprights(at[own], 0 * at[own], rates[own], name, width=0.7)
    plot.uprights(at, np.where(checks > 0, rates - checks, np.nan), rates, "bar check", width=0.7)
    plot.uprights(at, lower, upper, "interval")
    plot.line(np.column_stack([at - 0.5, at + 0.5]).ravel(), expected.repeat(2), "dashed")
    if np.isfinite(expected[-1]):
        plot.label(len(at), expected[-1], f"\N{NO-BREAK SPACE}{line}", "strong", "start", -4)
    for column in np.flatnonzero(np.isnan(rates)).tolist():
        plot.label(column, 0, "×", rise=3)
    plot.period_tips(course.first, rates, expected)
    return plot.svg()


def expected_rates(raised: Raised) -> Floats:
    """An alert's baseline through the seasons; NaN where it is held against a requirement."""
    view = raised.view
    rate = np.nan if view.method == "requirement" else raised.alert.baseline * view.per
    return np.asarray(np.full(len(view.history.events), rate) * np.array(raised.weights or 1.0))


def deferral_chart(item: Deferral) -> Markup:
    """The days that were allowed, and those beyond."""
    allowed = ((item.due or item.raised) - item.raised).days
    end = allowed + item.days_overdue
    days = Axis.linear(0, end, "Days since it was raised")
    plot = Plot(days, Axis(0, 1, []), "The days allowed, and the days overdue", height=110, left=16, top=8)
    plot.uprights([allowed / 2], [0], [0.6], "bar", width=allowed)
    plot.uprights([(allowed + end) / 2], [0], [0.6], "bar alert", width=item.days_overdue)
    plot.label(0, 0.6, f"{allowed:,} allowed", anchor="start")
    plot.label(days.high, 0.6, f"{item.days_overdue:,} overdue", "strong", "end")
    return plot.svg()


def dispatch_chart(fleet: Flying, period: Period, width: int) -> Markup:
    shares = tuple(each and 100 * each.reliability for each in fleet.course)
    return _dispatch_chart(shares, fleet.target and 100 * fleet.target, period, width)


@lru_cache(_REMEMBERED)
def _dispatch_chart(
    shares: tuple[float | None, ...], target: float | None, period: Period, width: int
) -> Markup:
    """A line, since the scale does not start at zero. A period below the target has a square."""
    values, last = np.array(shares, dtype=float), len(shares) - 1
    low = min(float(np.nanmin(values)), target or 100)
    step = next((size for size in (0.1, 0.25, 0.5, 1, 2, 5, 10, 25) if (100 - low) / size < 2.9), 50)
    marks = [100 - step * at for at in range(math.floor((100 - low) / step + 0.1) + 2)]
    at = np.arange(len(shares), dtype=float)
    plot = Plot(
        Axis(-0.4, last + 0.4, [(float(n), str(period - (last - n))) for n in (0, last // 2, last)]),
        Axis(max(marks[-1], 0), 100, [(mark, f"{mark:g}%") for mark in marks if mark >= 0]),
        f"Dispatch reliability in each of {len(shares)} {period.every}s",
        width=width,
        height=104,
        left=42,
        right=20,
        top=7,
        bottom=24,
    )
    if target:
        plot.line([-0.4, last + 0.4], [target, target], "dashed")
    plot.line(at, values)
    below = values < (target or 0) - 1e-10
    plot.points(at[~below], values[~below], "point small")
    plot.points(at[below], values[below], "point short")
    return plot.svg()


def sparkline(past: RecentPeriods) -> Markup:
    """Bars of the rate, the latest at the right. No rate leaves a gap, and no events a dot."""
    top = np.nan_to_num(past.observed).max() or 1.0
    heights = np.nan_to_num(past.observed / top * (_SPARK_HEIGHT - 1) + 1).round().astype(int).tolist()
    left = 2 + 4 * (HISTORY - len(heights))
    bars = "".join(f"M{left + 4 * at} 19v-{height}" for at, height in enumerate(heights) if height)
    return Markup(f'<svg class="spark" viewBox="0 0 96 20" aria-hidden="true"><path d="{bars}"/></svg>')


def level_chart(level: Level) -> Markup:
    """Small bars of the rate, under the line of the level. One that exceeds it is dark."""
    top = float(np.nan_to_num([*level.rates, *level.limits]).max()) or 1.0
    paths = {"": "", "over": "", "level": ""}
    for at, (rate, limit, over) in enumerate(zip(level.rates, level.limits, level.over, strict=True)):
        if rate >= 0:
            paths["over" if over else ""] += f"M{4 + 8 * at} 19v-{1 + rate / top * (_SPARK_HEIGHT - 1):.0f}"
        if limit >= 0:
            paths["level"] += f"M{8 * at} {18 - limit / top * (_SPARK_HEIGHT - 1):.1f}h8"
    drawn = "".join(f'<path class="{name}" d="{steps}"/>' for name, steps in paths.items() if steps)
    return Markup(f'<svg class="spark fixed" viewBox="0 0 96 20" aria-hidden="true">{drawn}</svg>')


def symptom_chart(rise: RisingSymptom) -> Markup:
    at = np.arange(len(rise.counts), dtype=float)
    ticks = [(float(n), str(rise.first + n)) for n in range(len(at) - 1, -1, -(1 + len(at) // 5))]
    top = Axis.linear(0, max(*rise.counts, 4), "Reports in each month")
    plot = Plot(
        Axis(-0.6, len(at), ticks), top, "Reports with the symptom in each month", height=200, left=40
    )
    during = at >= rise.since.number - rise.first.number
    for style, own in (("bar", ~during), ("bar alert" if rise.name else "bar watch", during)):
        plot.uprights(at[own], 0 * at[own], rise.counts[own], style, width=0.7)
    plot.line(np.column_stack([at - 0.5, at + 0.5]).ravel(), rise.usual.repeat(2), "dashed")
    return plot.svg()


def funnel_chart(funnel: Funnel) -> Markup:
    members = funnel.members
    top = max(members[0].rate * 1.15, float(np.median(funnel.outer[1])) * 1.2)
    plot = Plot(
        Axis.linear(0, funnel.exposures[-1], sentences.capital(f"{funnel.basis} flown")),
        Axis.linear(0, top, f"{sentences.capital(funnel.label)} {sentences.unit(funnel.per, funnel.basis)}"),
        f"{funnel.fleet}: each operator's {funnel.label} against the rest of the fleet",
    )
    plot.band(funnel.exposures, *funnel.inner)
    for limit in funnel.outer:
        plot.line(funnel.exposures, np.where(limit <= plot.y.high, limit, np.nan), "dashed")
    plot.line([0, plot.x.high], [funnel.rate] * 2, "thin")
    for style, own in (
        ("point", [m for m in members if m.side < 1]),
        ("point bad", [m for m in members if m.side > 0]),
    ):
        plot.points([member.exposure for member in own], [member.rate for member in own], style)
    taken: list[tuple[float, float]] = []
    for member in sorted(members, key=lambda member: -abs(member.side)):
        x, y = plot.x.share(member.exposure), plot.y.share(member.rate)
        if (member.side or len(members) <= 6) and all(
            abs(x - u) > 0.25 or abs(y - v) > 0.09 for u, v in taken
        ):
            taken.append((x, y))
            anchor = "end" if x > 0.85 else "start" if x < 0.15 else "middle"
            plot.label(member.exposure, member.rate, member.operator[:24], "strong", anchor, 8)
    return plot.svg()
