"""The charts of a report."""

import numpy as np
from markupsafe import Markup

from pipeline.briefing.findings import Raised
from pipeline.briefing.funnels import Funnel
from pipeline.briefing.views import HISTORY, RecentPeriods, View
from pipeline.render import sentences
from pipeline.render.svg import Axis, Plot
from pipeline.stats.arrays import Floats

_LEAST_SLOTS = 6
_SPARK_HEIGHT = 18


def series_chart(view: View, raised: Raised | None = None) -> Markup:
    """The paper's chart: a bar and an interval for each period, against W0. `raised` adds its rise."""
    past = view.history
    known = np.flatnonzero(np.isfinite(past.observed))
    start = min(int(known[0]) if known.size else 0, max(0, len(past.observed) - _LEAST_SLOTS))
    at = np.arange(len(past.observed), dtype=float)
    step = 1 + (len(at) - start - 1) // 5
    ticks = [(float(column), str(past.first + column)) for column in range(len(at) - 1, start - 1, -step)]
    plot = Plot(
        Axis(start - 0.6, len(at) - 0.1 + (len(at) - start) / 30, ticks),
        Axis.linear(
            0, chart_top(past), f"{sentences.capital(view.label)} {sentences.unit(view.per, view.basis)}"
        ),
        f"{sentences.subject(view, view.label)}. {sentences.one_period(view)}",
        height=220,
    )
    style = np.where(
        past.doubtful, "bar doubtful", np.where((past.w < 1) & (past.events > 0), "bar watch", "bar")
    )
    left = max(raised.since.number - past.first.number, start) - 0.5 if raised else len(at)
    style[(at > left) & ~past.doubtful] = "bar alert"
    for name in sorted(set(style)):
        own = style == name
        plot.uprights(at[own], 0 * at[own], past.observed[own], name, width=0.7)
    checks = np.where(check_rates(view) > 0, check_rates(view), np.nan)
    plot.uprights(at, past.observed - checks, past.observed, "bar check", width=0.7)
    plot.uprights(at, past.lower, past.upper, "interval")
    plot.line(
        np.column_stack([at - 0.5, at + 0.5])[start:].ravel(), past.reference[start:].repeat(2), "dashed"
    )
    if raised:
        plot.uprights([left], [0], [plot.y.high], "dotted")
        plot.label(left, plot.y.high, "rise ▸", "strong", "middle", 4)
        plot.line(at[start:], expected_rates(raised)[start:])
    elif (past.season != 1).any():
        plot.line(at[start:], past.season[start:] * past.reference[-1])
    if np.isfinite(past.reference[-1]):
        plot.label(len(at) - 0.4, past.reference[-1], "W0", "strong", "start", -4)
    for column in (np.flatnonzero(np.isnan(past.observed[start:])) + start).tolist():
        plot.label(column, 0, "×", rise=3)
    return plot.svg()


def check_rates(view: View) -> Floats:
    """The part of each period's rate that scheduled checks found."""
    past = view.history
    return np.asarray(past.check_events * view.per / np.where(past.exposure > 0, past.exposure, np.nan))


def expected_rates(raised: Raised) -> Floats:
    """An alert's baseline through the seasons. A requirement needs no second line."""
    view = raised.view
    rate = np.nan if view.method == "requirement" else raised.alert.baseline * view.per
    return np.asarray(np.full(len(view.history.events), rate) * np.array(raised.weights or 1.0))


def chart_top(past: RecentPeriods) -> float:
    """High enough for every bar, but not for the huge interval of one period with hardly any flying."""
    bars = np.nan_to_num(np.concatenate([past.observed, past.reference])).max()
    upper = past.upper[np.isfinite(past.upper)]
    return (
        float(max(bars, min(upper.max(), max(3 * bars, 2 * np.median(upper))))) if upper.size else float(bars)
    )


def sparkline(past: RecentPeriods) -> Markup:
    """Bars of the rate, the latest at the right. No rate leaves a gap, and no events a dot."""
    top = np.nan_to_num(past.observed).max() or 1.0
    heights = np.nan_to_num(past.observed / top * (_SPARK_HEIGHT - 1) + 1).round().astype(int).tolist()
    left = 2 + 4 * (HISTORY - len(heights))
    bars = "".join(f"M{left + 4 * at} 19v-{height}" for at, height in enumerate(heights) if height)
    return Markup(f'<svg class="spark" aria-hidden="true"><path d="{bars}"/></svg>')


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
