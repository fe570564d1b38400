"""The charts of the pages. Each shows its values to the pointer."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from pipeline.periods import Period, periods_between
from pipeline.render.svg import Axis, Plot
from pipeline.service.explore import Line
from pipeline.service.fleet.aircraft import Happening
from pipeline.stats.arrays import Floats
from pipeline.text import count, figure

Values = Sequence[float | None] | Floats


def period_chart(
    names: Sequence[object],
    values: Values,
    title: str,
    *,
    expected: Values | float | None = None,
    against: str = "expected",
    lower: Values | None = None,
    upper: Values | None = None,
    notes: Sequence[str] = (),
    doubtful: Sequence[bool] = (),
    scale: tuple[float, float] | None = None,
    small: bool = False,
) -> Markup:
    """A bar for each name, with a stroke from `lower` to `upper`, and a dashed line that is called `against`.

    With a `scale`, which need not start at zero, a line takes the bars' place. `notes` go with the values.
    """
    at = np.arange(len(names), dtype=float)
    own, line, low, high = (np.array(each, dtype=float) + 0 * at for each in (values, expected, lower, upper))
    highest = float(np.nan_to_num([own, line]).max(initial=0))
    top = max(highest, min(float(np.nan_to_num(high).max(initial=0)), 2 * highest))
    floor, top = scale or (0, top)
    y = Axis.linear(floor, top, "" if small else title)
    step = 1 + (len(at) - 1) // (3 if small else 5)
    ticks = [(float(n), str(names[n])) for n in range(len(at) - 1, -1, -step)]
    size: dict[str, Any] = {"width": 320, "height": 112, "left": 48, "top": 8} if small else {"height": 220}
    thinned = Axis(y.low, y.high, y.ticks[:: 1 + (small and len(y.ticks) > 4)], y.title)
    plot = Plot(Axis(-0.6, len(at) - 0.4, ticks), thinned, title, right=24, **size)
    if scale:
        plot.line(at, own)
        plot.points(at, own, "point small")
    else:
        styles = np.where(np.array(doubtful or 0 * at, dtype=bool), "bar doubtful", "bar")
        for style in np.unique(styles).tolist():
            plot.uprights(at[styles == style], 0 * at[styles == style], own[styles == style], style, 0.7)
    plot.uprights(at[own > 0], low[own > 0], high[own > 0], "interval")
    plot.line(np.column_stack([at - 0.5, at + 0.5]).ravel(), line.repeat(2), "dashed")
    for column in at[np.isnan(own)].tolist():
        plot.label(column, y.low, "×", rise=3)

    def told(n: int) -> str:
        shown = (lambda value: f"{value:.2f}") if scale else _figure
        bounds = f" ({figure(low[n])} to {figure(high[n])})" * (not math.isnan(high[n]))
        value = "no figure" if math.isnan(own[n]) else shown(own[n]) + bounds
        usual = f"{against.capitalize()}: {shown(line[n])}" * (not math.isnan(line[n]))
        return "\n".join(filter(None, (f"{names[n]}: {value}", usual, *notes[n : n + 1])))

    plot.tips(at, map(told, range(len(at))))
    return plot.svg()


def course_chart(periods: list[Line], title: str, rated: bool, small: bool = False) -> Markup:
    """Of a view in Explore: each period's rate with its interval, or else its count, against their mean."""
    sound = [line for line in periods if line.rate >= 0 and not line.doubtful]
    flown = sum(line.exposure for line in sound)
    return period_chart(
        [line.name for line in periods],
        [line.rate if rated else line.events for line in periods],
        title,
        expected=sum(line.rate * line.exposure for line in sound) / flown if rated and flown else None,
        against="mean",
        lower=[line.lower for line in periods] if rated and not small else None,
        upper=[line.upper for line in periods] if rated and not small else None,
        notes=[
            f"{count(line.counted, 'event')} in {figure(line.exposure)} {line.basis}" * (line.rate >= 0)
            for line in periods
        ],
        doubtful=[line.doubtful for line in periods],
        small=small,
    )


def _figure(value: float) -> str:
    return count(value) if float(value).is_integer() else figure(value)


def timeline_chart(lanes: Mapping[str, Sequence[Happening]]) -> Markup:
    """A row for each lane, with a dot for each day on which something happened."""
    days = [each.day for own in lanes.values() for each in own]
    months = periods_between(Period.of(min(days)), Period.of(max(days)))
    ticks = [(float(each.first_day.toordinal()), str(each)) for each in months[:: 1 + len(months) // 10]]
    x = Axis(months[0].first_day.toordinal(), months[-1].last_day.toordinal(), ticks)
    y = Axis(0.5 - len(lanes), 0.5, [(-n, lane) for n, lane in enumerate(lanes)])
    plot = Plot(x, y, "What happened on which day", 980, 34 + 28 * len(lanes), left=110, top=8)
    for height, lane in y.ticks:
        told: dict[float, list[str]] = {}
        for each in lanes[lane]:
            unit = f" {each.unit.part}" if each.unit else ""
            told.setdefault(each.day.toordinal(), [str(each.day)]).append(each.text[:90] + unit)
        plot.points(told, [height] * len(told), "point")
        plot.tips(told, ("\n".join(lines[:6]) for lines in told.values()), (x.high - x.low) / 100, height)
    return plot.svg("wide")
