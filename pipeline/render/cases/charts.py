"""The charts of a case: its series with the actions marked, and the network of interactions."""

import cmath
import math
from textwrap import wrap

import numpy as np
from markupsafe import Markup, escape

from pipeline.cases.dossier import Dossier, Trace
from pipeline.cases.matrix import Matrix
from pipeline.cases.states import AlertState
from pipeline.periods import Period
from pipeline.render import sentences
from pipeline.render.cases import sentences as case_sentences
from pipeline.render.svg import Axis, Plot

_WIDTH, _HEIGHT, _RING, _NODE = 480, 370, 128, 15
_MOST_LABELLED_ARROWS = 30


def course_chart(dossier: Dossier, trace: Trace) -> Markup:
    alert, summary = dossier.case.alert, dossier.summary
    at, reference = np.arange(len(trace.observed), dtype=float), alert.baseline * trace.per
    ticks = [(float(n), str(trace.first + n)) for n in range(len(at) - 1, -1, -(1 + (len(at) - 1) // 5))]
    bars = max(float(np.nanmax(trace.observed)), reference)
    plot = Plot(
        Axis(-0.6, len(at) - 0.1 + len(at) / 30, ticks),
        Axis.linear(
            0,
            max(bars, min(float(np.nanmax(trace.upper)), 3 * bars)) * 1.08,
            f"{sentences.capital(summary.label)} {sentences.unit(trace.per, alert.basis)}",
        ),
        f"{case_sentences.subject(summary)}, period by period, with the actions",
    )
    numbers, rise = at + trace.first.number, dossier.rise
    risen = (numbers >= rise.first.number) & (numbers <= rise.last.number) if rise else at < 0
    risen &= trace.observed > reference
    tone = "alert" if summary.alert_state == AlertState.OPEN else "watch"
    for style, own in (("bar", ~risen), (f"bar {tone}", risen)):
        plot.uprights(at[own], 0 * at[own], trace.observed[own], style, width=0.7)
    plot.uprights(at, np.where(trace.observed > 0, trace.lower, np.nan), trace.upper, "interval")
    plot.line([-0.5, len(at) - 0.5], [reference] * 2, "dashed")
    for column in np.flatnonzero(np.isnan(trace.observed)).tolist():
        plot.label(column, 0, "×", rise=3)
    marks: dict[Period, list[tuple[float, int]]] = {}
    for action in dossier.case.actions:
        if day := action.checked_from:
            period = Period.of(day, trace.first.every)
            passed = (day - period.first_day).days / ((period.last_day - period.first_day).days + 1)
            marks.setdefault(period, []).append(
                (period.number - trace.first.number - 0.5 + passed, action.number)
            )
    for own_marks in marks.values():
        if -0.5 <= (x := min(own_marks)[0]) <= len(at) - 0.5:
            plot.uprights([x], [0], [plot.y.high], "line")
            plot.label(x, plot.y.high, ",".join(str(number) for _, number in own_marks), "strong", rise=4)
    plot.period_tips(trace.first, trace.observed, reference + 0 * at)
    return plot.svg()


def network_chart(matrix: Matrix) -> Markup:
    """Elements on a ring. Each arrow bends to its own side, so that both directions of a pair show."""
    size, centre = len(matrix.elements), complex(_WIDTH, _HEIGHT) / 2
    outward = [cmath.rect(1, 2 * math.pi * at / size - math.pi / 2) for at in range(size)]
    places = [centre + _RING * direction for direction in outward]
    links = [(w, i, j) for i, row in enumerate(matrix.weights) for j, w in enumerate(row) if w and i != j]
    arrows, labels = [], []
    for weight, source, target in sorted(links):
        start, end = places[source], places[target]
        bend = (start + end) / 2 + (end - start) * 0.14j
        leaving, arriving = ((bend - point) / abs(bend - point) for point in (start, end))
        start, tip = start + _NODE * leaving, end + (_NODE + 1) * arriving
        neck, barb = tip + (7 + weight) * arriving, (3 + weight * 0.6) * arriving * 1j
        arrows.append(
            f'<path class="link" stroke-width="{weight * 0.8:.1f}" '
            f'd="M{_at(start)}Q{_at(bend)} {_at(neck)}"/>'
            f'<path class="head" d="M{_at(tip)}L{_at(neck + barb)}L{_at(neck - barb)}Z"/>'
        )
        if len(links) <= _MOST_LABELLED_ARROWS:
            labels.append(_text(0.09 * start + 0.42 * bend + 0.49 * neck, str(weight), "middle strong"))
    for at, (name, place, direction) in enumerate(zip(matrix.elements, places, outward, strict=True)):
        labels.append(f'<circle cx="{place.real:.0f}" cy="{place.imag:.0f}" r="{_NODE}"/>')
        labels.append(_text(place, str(matrix.weights[at][at] or ""), "middle strong"))
        anchor = "middle" if abs(direction.real) < 0.1 else "start" if direction.real > 0 else "end"
        lines = wrap(name, 11, max_lines=2, placeholder="…")
        top = place + (_NODE + 6) * direction + 7.5j * (direction.imag * len(lines) - len(lines) + 1)
        labels += [_text(top + 15j * row, line, f"{anchor} strong") for row, line in enumerate(lines)]
    return Markup(
        f'<svg class="plot network" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="The matrix of interactions as a network">{"".join(arrows + labels)}</svg>'
    )


def _at(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"


def _text(point: complex, text: str, style: str) -> str:
    return f'<text x="{point.real:.0f}" y="{point.imag + 4:.0f}" class="{style}">{escape(text)}</text>'
