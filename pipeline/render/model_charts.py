"""The plots of the life, wear and growth models, as inline SVG with a key in words."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from markupsafe import Markup

from pipeline.components import plots
from pipeline.render.svg import Axis, Plot
from pipeline.text import figure, percent

# Above the limit, so that the units which passed it can be seen.
_HEADROOM = 1.15
_TIPS = 20  # places on the curve whose values the pointer shows


@lru_cache(64)  # each audience asks for the same ones
def model_chart(plot: plots.Plot) -> Markup:
    """A figure with its title and caption. Each kind of mark differs in form, not only in colour."""
    x, y = _x_axis(plot), _y_axis(plot)
    chart = Plot(x, y, f"{plot.title}: {plot.y_label} against {plot.x_label}", height=250)
    if plot.band:
        chart.band(*_xy(plot.band), [point[2] for point in plot.band])
    for path in plot.paths:
        chart.line(*_xy(path), "thin" if len(plot.paths) > 1 else "dashed")
    # The kit holds a point beyond an axis at its end, which would bend the model's line.
    if curve := [point for point in plot.curve if y.low <= point[1] <= y.high]:
        chart.line(*_xy(curve))
    taken: list[float] = []
    for name, points in plot.named:
        chart.line(*_xy(points), "thin" if len(plot.named) > 4 else "line")
        height = points[-1][1]
        while any(abs(height - other) < (y.high - y.low) / 16 for other in taken):
            height -= (y.high - y.low) / 50
        taken.append(height)
        chart.label(points[-1][0], height, name[:30], "strong", "end")
    if plot.marks:
        chart.points(*_xy(plot.marks))
    if plot.limit is not None:
        chart.line((x.low, x.high), (plot.limit, plot.limit), "limit")
        chart.label(x.low, plot.limit, f"\N{NO-BREAK SPACE}Limit {plot.limit:g}", "strong", "start")
    on_paper = any(abs(100 * height - float(label[:-1])) > 0.5 for height, label in plot.y_ticks)
    if len(curve) > 1 and not (plot.log_x or on_paper):  # on probability paper a height is no share
        ages, step = np.linspace(curve[0][0], curve[-1][0], _TIPS, retstep=True)
        heights = map(percent if plot.y_ticks else figure, np.interp(ages, *_xy(curve)))
        told = zip(map(figure, ages), heights, strict=True)
        chart.tips(ages, (f"{plot.x_label}: {at}\n{plot.y_label}: {own}" for at, own in told), float(step))
    seen = "Dots" if plot.marks else "Thin lines" if len(plot.paths) > 1 else "Dashed line"
    key = {"Solid line": plot.curve_label, "Shaded": plot.band_label, seen: plot.seen_label}
    caption = " ".join(f"{mark}: {meaning}." for mark, meaning in key.items() if meaning)
    caption = caption or "Each line is named at its end."
    return Markup("<figure><h4>{}</h4>{}<figcaption>{}</figcaption></figure>").format(
        plot.title, chart.svg(), caption
    )


def _xy(points: Sequence[Sequence[float]]) -> tuple[list[float], list[float]]:
    return [point[0] for point in points], [point[1] for point in points]


def _x_axis(plot: plots.Plot) -> Axis:
    ages = [
        point[0]
        for points in (plot.curve, plot.marks, *plot.paths, *dict(plot.named).values())
        for point in points
    ] or [1.0]
    oldest = max(ages)
    if plot.x_ticks:
        return Axis(0, 1.04 * plot.x_ticks[0][0], plot.x_ticks, plot.x_label)
    axis = (
        Axis.logarithmic(min(ages), oldest, plot.x_label)
        if plot.log_x
        else Axis.linear(0, oldest, plot.x_label)
    )
    ticks = [tick for tick in axis.ticks if tick[0] <= oldest]
    return replace(axis, high=1.03 * oldest, ticks=ticks) if len(ticks) > 2 else axis


def _y_axis(plot: plots.Plot) -> Axis:
    seen = [point[1] for points in (plot.marks, *plot.paths) for point in points]
    if not plot.y_ticks:
        tops = [point[1] for point in plot.curve] if plot.limit is None else [_HEADROOM * plot.limit]
        return Axis.linear(0, max(*seen, *tops, 0.0), plot.y_label)
    heights = [*seen, *(height for height, _ in plot.y_ticks)]
    low, high = min(heights), max(heights)
    ticks = [plot.y_ticks[0]]
    for tick in plot.y_ticks[1:]:
        if tick[0] - ticks[-1][0] > (high - low) / 13:
            ticks.append(tick)
    return Axis(low, high if high > low else low + 1, ticks, plot.y_label)
