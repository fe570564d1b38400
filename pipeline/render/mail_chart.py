"""A series' chart as a PNG, since mail programs drop SVG. Its title is left to the mail."""

import io
from functools import cache, lru_cache

from PIL import Image, ImageDraw, ImageFont

from pipeline.periods import Period
from pipeline.render.course import Course, course_of
from pipeline.render.svg import Axis
from pipeline.review.revisions.views import View
from pipeline.stats.arrays import Floats

_WIDTH, _HEIGHT = 1160, 380  # twice the size that the mail shows it at
_LEFT, _RIGHT, _TOP, _FLOOR = 90, 1030, 20, 330
_INK, _MUTED, _RULE = "#1c2530", "#566271", "#e3e8ee"
_BARS = {"bar": "#b7c4d3", "bar watch": "#eab959", "bar alert": "#df7a72", "bar doubtful": "#eef1f4"}
_DASH, _GAP = 12, 7


def series_picture(view: View, since: Period, expected: Floats | None = None, tone: str = "alert") -> bytes:
    """A bar and an interval for each period, against what is expected. The rise from `since` on is marked."""
    line = "required" if view.method == "requirement" else "expected"
    return _picture(course_of(view, since, expected, tone), line)


@lru_cache(16)  # each audience asks for the same ones
def _picture(course: Course, line: str) -> bytes:
    image = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
    pen, axis, slot = ImageDraw.Draw(image), Axis.linear(0, course.top), (_RIGHT - _LEFT) / len(course.rates)

    def x(at: float) -> float:
        return _LEFT + (at + 0.5) * slot

    def y(rate: float) -> float:
        return _FLOOR - axis.share(rate) * (_FLOOR - _TOP)

    for rate, label in axis.ticks:
        pen.line([_LEFT, y(rate), _RIGHT, y(rate)], _RULE, 2)
        pen.text((_LEFT - 12, y(rate)), label, _MUTED, _font(), "rm")
    for at, label in course.ticks:
        pen.text((x(at), _FLOOR + 14), label, _MUTED, _font(), "mt")
    bars = zip(course.rates, course.checks, course.lower, course.upper, course.styles, strict=True)
    for at, (height, checks, lower, upper, style) in enumerate(bars):
        if height is None:
            pen.text((x(at), _FLOOR - 6), "x", _MUTED, _font(), "ms")
            continue
        pen.rectangle([x(at - 0.35), y(height), x(at + 0.35), _FLOOR], _BARS[style])
        if checks:
            pen.rectangle([x(at - 0.35), y(height), x(at + 0.35), y(height - checks)], _RULE)
        if lower is not None and upper is not None:
            pen.line([x(at), y(lower), x(at), y(upper)], _MUTED, 2)
    for left in range(_LEFT, _RIGHT - _DASH, _DASH + _GAP):
        if (level := course.expected[int((left + _DASH / 2 - _LEFT) / slot)]) is not None:
            pen.line([left, y(level), left + _DASH, y(level)], _INK, 3)
    if (level := course.expected[-1]) is not None:
        pen.text((_RIGHT + 10, y(level)), line, _INK, _font(), "lm")
    pen.line([_LEFT, _FLOOR, _RIGHT, _FLOOR], _MUTED, 2)
    stream = io.BytesIO()
    image.save(stream, "png", compress_level=3)
    return stream.getvalue()


@cache
def _font() -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(24)
