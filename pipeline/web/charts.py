"""The chart of the Explore page."""

import numpy as np
from markupsafe import Markup

from pipeline.render.svg import Axis, Plot
from pipeline.service.explore import Line


def course_chart(periods: list[Line], title: str, rated: bool) -> Markup:
    """A bar for each period: its rate with the interval, or else its count."""
    at = np.arange(len(periods), dtype=float)
    bars, lower, upper = (
        np.array([getattr(line, name) for line in periods], dtype=float)
        for name in ("rate" if rated else "events", "lower", "upper")
    )
    highest = float(np.nan_to_num(bars).max())
    top = max(highest, min(float(np.nan_to_num(upper).max()), 2 * highest)) if rated else max(highest, 5)
    ticks = [(float(n), periods[n].name) for n in range(len(at) - 1, -1, -(1 + (len(at) - 1) // 5))]
    plot = Plot(
        Axis(-0.6, len(at) - 0.2 + len(at) / 30, ticks), Axis.linear(0, top, title), title, height=220
    )
    doubtful = np.array([line.doubtful for line in periods])
    for style, own in (("bar", ~doubtful), ("bar doubtful", doubtful)):
        plot.uprights(at[own], 0 * at[own], bars[own], style, width=0.7)
    if rated:
        plot.uprights(at[bars > 0], lower[bars > 0], upper[bars > 0], "interval")
    for column in np.flatnonzero(np.isnan(bars)).tolist():
        plot.label(column, 0, "×", rise=3)
    return plot.svg()
