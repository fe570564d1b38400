"""A small kit for plots as inline SVG.

A plotting library's charts are each some twenty times larger, and far slower to draw.
Colours and strokes come from the stylesheet, by class.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

from markupsafe import Markup, escape

from pipeline.periods import Period
from pipeline.text import figure

_TITLE_ROOM = 18


@dataclass(frozen=True)
class Axis:
    """`warp` makes the scale: the logarithm, say. It is given values from `low` to `high` only."""

    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    title: str = ""
    warp: Callable[[float], float] = float

    @classmethod
    def linear(cls, low: float, high: float, title: str = "") -> Self:
        """From at most `low` to at least `high`, in round steps."""
        high = high if high > low else low + 1
        size = 10.0 ** math.floor(math.log10((high - low) / 5))
        step = next(size * times for times in (1, 2, 2.5, 5, 10) if (high - low) / (size * times) <= 5)
        ticks = [n * step for n in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]
        return cls(ticks[0], ticks[-1], [(tick, _short(tick)) for tick in ticks], title)

    @classmethod
    def logarithmic(cls, low: float, high: float, title: str = "") -> Self:
        first, last = math.floor(math.log10(low)), math.floor(math.log10(high)) + 1
        times = (1, 2, 5) if last - first <= 2 else (1,)
        marks = [each * 10.0**power for power in range(first, last + 1) for each in times]
        low, high = max(m for m in marks if m <= low * 1.000001), min(m for m in marks if m > high * 1.000001)
        ticks = [mark for mark in marks if low <= mark <= high]
        return cls(low, high, [(t, _short(t)) for t in ticks[:: 1 + len(ticks) // 8]], title, math.log)

    def share(self, value: float) -> float:
        """How far along a value lies, from 0 to 1. One beyond the ends is held at them."""
        start, end = self.warp(self.low), self.warp(self.high)
        return (self.warp(min(max(value, self.low), self.high)) - start) / (end - start)


@dataclass
class Plot:
    """Marks are drawn in the order they are added. A point with a NaN is left out, and breaks a line."""

    x: Axis
    y: Axis
    description: str
    width: int = 520
    height: int = 240
    marks: list[str] = field(default_factory=list)
    left: int = 54  # the margins
    right: int = 16
    top: int = 26
    bottom: int = 26

    def line(self, xs: Iterable[float], ys: Iterable[float], style: str = "line") -> None:
        steps, pen = [], "M"
        for x, y in zip(xs, ys, strict=True):
            if known := not math.isnan(x + y):
                steps.append(f"{pen}{self._at(x, y)}")
            pen = "L" if known else "M"
        self._path(steps, style)

    def band(
        self, xs: Iterable[float], lows: Iterable[float], highs: Iterable[float], style: str = "band"
    ) -> None:
        rows = [row for row in zip(xs, lows, highs, strict=True) if not math.isnan(sum(row))]
        edge = [self._at(x, high) for x, _, high in rows] + [self._at(x, low) for x, low, _ in rows[::-1]]
        self._path(["M", "L".join(edge), "Z"] if edge else [], style)

    def points(self, xs: Iterable[float], ys: Iterable[float], style: str = "point") -> None:
        known = ((x, y) for x, y in zip(xs, ys, strict=True) if not math.isnan(x + y))
        self._path(list(dict.fromkeys(f"M{self._at(x, y)}h.01" for x, y in known)), style)

    def uprights(
        self, xs: Iterable[float], lows: Iterable[float], highs: Iterable[float], style: str, width: float = 0
    ) -> None:
        """Vertical strokes: intervals, or bars when given a `width` in units of x."""
        rows = (row for row in zip(xs, lows, highs, strict=True) if not math.isnan(sum(row)))
        steps = [f"M{self._at(x, low)}V{self._y(high):.0f}" for x, low, high in rows]
        thick = self._x(self.x.low + width) - self.left
        self._path(steps, style, f' stroke-width="{thick:.1f}"' if width else "")

    def label(
        self, x: float, y: float, text: str, style: str = "", anchor: str = "middle", rise: float = 6
    ) -> None:
        """Text that stands `rise` pixels above a point."""
        self.marks.append(_text(self._x(x), self._y(y) - rise, text, anchor, style))

    def tips(
        self, xs: Iterable[float], texts: Iterable[str], width: float = 1, y: float | None = None
    ) -> None:
        """What the pointer shows over strips of `width` units: of the whole height, or about `y`."""
        top, bottom = (self.y.high, self.y.low) if y is None else (y + 0.5, y - 0.5)
        for x, text in zip(xs, texts, strict=True):
            left, right = self._x(x - width / 2), self._x(x + width / 2)
            self.marks.append(
                f'<rect class="tip" fill="transparent" x="{left:.1f}" y="{self._y(top):.0f}" '
                f'width="{right - left:.1f}" height="{self._y(bottom) - self._y(top):.0f}">'
                f"<title>{'&#10;'.join(map(escape, text.splitlines()))}</title></rect>"
            )

    def period_tips(self, first: Period, values: Iterable[float], expected: Iterable[float]) -> None:
        """For a plot whose x counts the periods from `first`."""
        pairs = list(zip(values, expected, strict=True))
        told = (
            f"{first + n}: {figure(own)}\nExpected: {figure(usual)}" for n, (own, usual) in enumerate(pairs)
        )
        self.tips(range(len(pairs)), told)

    def svg(self, style: str = "") -> Markup:
        floor, right = self._y(self.y.low), self.width - self.right
        grid = "".join(f"M{self.left} {self._y(tick):.0f}H{right}" for tick, _ in self.y.ticks)
        notches = "".join(f"M{self._x(tick):.0f} {floor:.0f}v4" for tick, _ in self.x.ticks)
        parts = [
            f'<svg class="{f"plot {style}".strip()}" viewBox="0 0 {self.width} {self.height}" role="img" '
            f'aria-label="{escape(self.description)}"><path class="grid" d="{grid}"/>',
            *self.marks,
            f'<path class="axis" d="M{self.left} {floor:.0f}H{right}{notches}"/>',
            *(_text(self.left - 6, self._y(tick) + 4, text, "end") for tick, text in self.y.ticks),
            *(_text(self._x(tick), floor + 18, text, "middle") for tick, text in self.x.ticks),
            _text(2, 13, self.y.title, "start"),
            _text((self.left + right) / 2, self.height - 5, self.x.title, "middle"),
        ]
        return Markup("".join(parts) + "</svg>")

    def _x(self, value: float) -> float:
        return self.left + self.x.share(value) * (self.width - self.left - self.right)

    def _y(self, value: float) -> float:
        floor = self.height - self.bottom - (_TITLE_ROOM if self.x.title else 0)
        return floor - self.y.share(value) * (floor - self.top)

    def _at(self, x: float, y: float) -> str:
        return f"{round(self._x(x), 1):g} {round(self._y(y), 1):g}"

    def _path(self, steps: list[str], style: str, more: str = "") -> None:
        if steps:
            self.marks.append(f'<path class="{style}"{more} d="{"".join(steps)}"/>')


def _text(x: float, y: float, text: str, anchor: str, style: str = "") -> str:
    classes = f"{anchor} {style}".strip()
    return f'<text x="{x:.0f}" y="{y:.0f}" class="{classes}">{escape(text)}</text>' if text else ""


def _short(tick: float) -> str:
    if 1e6 <= abs(tick) < 1e9:
        return f"{tick / 1e6:g}M"
    return f"{tick / 1e3:g}k" if 1e5 <= abs(tick) < 1e6 else f"{tick:,.6g}"
