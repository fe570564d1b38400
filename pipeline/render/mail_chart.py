"""A series' chart as a PNG, since mail programs drop SVG."""

import io
import warnings

import numpy as np
from matplotlib.figure import Figure

from pipeline.briefing.views import View
from pipeline.periods import Period
from pipeline.render import sentences
from pipeline.render.charts import chart_top, check_rates
from pipeline.stats.arrays import Floats
from pipeline.text import figure

_INCHES, _DOTS_PER_INCH = (5.8, 1.9), 200  # twice the size that the mail shows it at
_INK, _MUTED, _RULE, _BAR, _ALERT = "#1c2530", "#566271", "#d9dee4", "#a9b6c4", "#b3261e"
_EXPECTED = "#1f4e82"
_LEAST_SLOTS = 6


def series_picture(view: View, since: Period, expected: Floats | None = None) -> bytes:
    """A bar and an interval for each period, against W0. The rise from `since` on is marked."""
    past = view.history
    at, rise = np.arange(len(past.observed)), since.number - past.first.number
    start = min(int(np.argmax(np.isfinite(past.observed))), max(0, len(at) - _LEAST_SLOTS))
    top = 1.12 * chart_top(past) or 1.0
    picture = Figure(figsize=_INCHES, dpi=_DOTS_PER_INCH, layout="constrained")
    axes = picture.add_subplot(xlim=(start - 0.6, len(at) - 0.4), ylim=(0, top), axisbelow=True)
    colours = np.where(past.doubtful, _RULE, np.where(at >= rise, _ALERT, _BAR)).tolist()
    axes.bar(at, np.nan_to_num(past.observed), 0.7, color=colours)
    checks = np.nan_to_num(check_rates(view))
    axes.bar(
        at,
        checks,
        0.7,
        np.nan_to_num(past.observed) - checks,
        color="white",
        edgecolor=_BAR,
        linewidth=0.5 * (checks > 0),
    )
    if expected is not None:
        axes.plot(at, expected, color=_EXPECTED, linewidth=1.2)
    axes.vlines(at, past.lower, np.minimum(past.upper, top), color=_INK, linewidth=0.7)
    steps = np.column_stack([at - 0.5, at + 0.5]).ravel()
    axes.plot(steps, past.reference.repeat(2), color=_INK, linewidth=1, linestyle="--")
    if np.isfinite(past.reference[-1]):
        axes.text(len(at) - 0.3, past.reference[-1], "W0", va="center", size=8, weight="bold", color=_INK)
    axes.axvline(max(rise, start) - 0.5, color=_MUTED, linewidth=0.8, linestyle=":")
    axes.text(max(rise, start) - 0.5, top, "rise", ha="center", va="bottom", size=8, color=_INK)
    for column in (np.flatnonzero(np.isnan(past.observed[start:])) + start).tolist():
        axes.text(column, 0, "×", ha="center", va="bottom", size=8, color=_MUTED)

    ticks = range(len(at) - 1, start - 1, -(1 + (len(at) - start - 1) // 5))
    axes.set_xticks(list(ticks), [str(past.first + column) for column in ticks])
    axes.yaxis.set_major_formatter(lambda value, _: figure(value) if value >= 1000 else f"{value:g}")
    axes.locator_params(axis="y", nbins=4)
    axes.tick_params(labelsize=8, colors=_MUTED, length=0)
    axes.grid(axis="y", color=_RULE, linewidth=0.5)
    axes.spines[["top", "right", "left"]].set_visible(False)
    title = f"{sentences.capital(view.label[:50])} {sentences.unit(view.per, view.basis)}"
    axes.set_title(title, loc="left", size=8, color=_MUTED, pad=12, parse_math=False)
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a label in a script that the font lacks
        picture.savefig(stream, format="png", facecolor="white", metadata={"Software": None})
    return stream.getvalue()
