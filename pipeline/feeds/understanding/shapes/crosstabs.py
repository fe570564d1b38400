"""Proposals for tables with labels across the top, a row for each parameter, or two figures in a cell."""

import re
from collections.abc import Sequence
from typing import Any

from pipeline.feeds.layouts.roles import FIGURES, role_of
from pipeline.feeds.layouts.shape import Pivot, Unpivot
from pipeline.feeds.reshaping.captions import around_of, texts_around
from pipeline.feeds.reshaping.crosstabs import labels_of, totals_among, words_above
from pipeline.feeds.reshaping.rows import is_pair
from pipeline.feeds.understanding.shapes.sample import Sample
from pipeline.feeds.understanding.titled import means
from pipeline.feeds.values import words
from pipeline.feeds.values.titles import title_of

_TWO_TITLES = re.compile(r"([^\W\d]{2,})\.? ?/ ?([^\W\d]{2,})")


def split(samples: Sequence[Sample]) -> dict[str, Any]:
    for sample in samples:
        for column in (each for each in sample.columns if each.mostly(is_pair)):
            texts = [column.title, *(text for text, _ in texts_around(sample.block))]
            for titles in (found for text in texts for found in _TWO_TITLES.findall(text)):
                roles = {role_of(title_of(title))[0] for title in titles}
                if len(roles) == 2 and roles <= set(FIGURES):
                    return {"split": list(titles)}
    return {}


def unpivot(samples: Sequence[Sample]) -> dict[str, Any]:
    return {"unpivot": next(filter(None, map(_unpivot, samples)), None)}


def _unpivot(sample: Sample) -> Unpivot | None:
    (labels, rests), columns = labels_of(sample.block), sample.columns
    figures = [at for at in labels if columns[at].holds_numbers or not columns[at].cells]
    sums = totals_among(labels, rests, min(figures, default=0))
    if not (figures := [at for at in figures if at not in sums]):
        return None
    others = [column for column in columns if column.at not in labels and column.at not in sums]
    # Any figures beside the labelled ones would be repeated for each of them.
    left_out = [c for c in others if c.holds_numbers and (c.at > min(figures) or c.role in FIGURES)]
    monthly = re.fullmatch(r"\d{4}-\d\d", around_of(sample.block).get("date", ("", ""))[0])
    numbers = "day" if monthly or sample.with_role("month") else "month"  # 1, 2, 3
    across = dict.fromkeys(numbers if field == "number" else field for at in figures for field in labels[at])
    kept = sample.titles(*(column for column in others if column not in left_out))
    above = {word for at, word in enumerate(words_above(sample.block)) if at in figures}
    planned = sorted(
        word for word in above if len(above) > 1 and words.bare(word) in words.listed("not_flown")
    )
    return Unpivot.model_validate(
        {"across": list(across), "keep": kept, "leave_out": sample.titles(*left_out), "not_under": planned}
    )


def pivot(samples: Sequence[Sample]) -> dict[str, Any]:
    return {"pivot": next(filter(None, map(_pivot, samples)), None)}


def _pivot(sample: Sample) -> Pivot | None:
    """A measurement, an interval and the usage since a task all have their unit beside them."""
    of_tasks = any(means(column.title, "interval", "since") for column in sample.columns)
    if of_tasks or (sample.with_role("part") and sample.with_role("serial")):
        return None
    naming = [
        c
        for c in sample.columns
        if not c.holds_numbers
        and c.mostly(_names_a_figure, 0.5)
        and c.filled > 0.9
        and any(role_of(title_of(cell))[0] in ("hours", "cycles", "total_hours") for cell in c.distinct)
    ]
    roles = (None, "value", "count", "figure", *FIGURES)
    figures = [column for column in sample.columns if column.holds_numbers and column.role in roles]
    if not naming or not figures or 2 * len(sample.valid) > len(sample.block.lines):
        return None
    name = min(naming, key=lambda column: (column.role != "parameter", -len(column.distinct)))
    idle = [column for column in (*naming, *sample.with_role("serial_number")) if column is not name]
    return Pivot(names=sample.titles(name)[0], values=sample.titles(*figures), leave_out=sample.titles(*idle))


def _names_a_figure(cell: str) -> bool:
    title = title_of(cell)
    return title.known and (role_of(title)[0] in FIGURES or bool(title.kinds) or title.has("other"))
