"""Where a table's figures, aircraft and dates are named, if its columns do not: around it, or by a person."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from pipeline.feeds.formats.cells import plain, quoted
from pipeline.feeds.layouts.layout import COUNTERS, TableLayout
from pipeline.feeds.layouts.shape import FILE_NAME, TITLE, Dates, Shape
from pipeline.feeds.questions import Choice, Interview, Question, choices, slug
from pipeline.feeds.reshaping.block import Block
from pipeline.feeds.reshaping.captions import YEAR, around_of
from pipeline.feeds.reshaping.context import completed, stated, take_context, turns_of_the_year
from pipeline.feeds.reshaping.crosstabs import UNNAMED
from pipeline.feeds.understanding.shapes.sample import Sample
from pipeline.feeds.understanding.titled import means
from pipeline.feeds.values import looks
from pipeline.feeds.values.titles import KINDS
from pipeline.periods import Period, month_number

_DATES = ("date", "month", "day", "year", "quarter", "day_of_year")
Context = dict[str, str]


@dataclass(frozen=True)
class Asking:
    today: date
    interviews: Mapping[int, Interview]  # by the `id` of a sheet
    several: bool  # sheets

    def of(self, block: Block) -> Interview:
        return self.interviews[id(block.sheet)]


def with_context(shape: TableLayout, sample: Sample, asking: Asking) -> TableLayout:
    context = _figures(sample, asking)
    if context.get("figures") == "skip":
        return shape.model_copy(update={"records": []})
    around = around_of(sample.block)
    if not sample.with_role("tail", "fleet"):
        context |= {
            name: TITLE
            for name in ("fleet", "tail")
            if name in around and (name == "tail" or "tail" not in around)
        }
    sample = sample.of(take_context(sample.block, _shape(context)) or sample.block)
    of_tasks = all(
        any(means(c.title, *own) for c in sample.columns) for own in (["task"], ["interval", "done"])
    )
    times, dates = ({}, None) if of_tasks else _dates(sample, asking)
    return shape.model_copy(update={"context": context | times, "dates": dates})


def _shape(context: Context) -> Shape:
    return Shape.model_validate({"context": context})


def _said(block: Block, name: str, how: str, **more: str) -> str:
    return stated(block, _shape({name: how, **more}), name)[0]


def _figures(sample: Sample, asking: Asking) -> Context:
    """Of a crosstab."""
    block, interview = sample.block, asking.of(sample.block)
    if not (block.across and block.at(UNNAMED)):
        return {}
    if _said(block, "figures", TITLE):
        return {"figures": TITLE}
    column = sample.columns[block.at(UNNAMED)[0]]
    whole, total = column.mostly(lambda cell: plain(cell).isdecimal(), 0.999), f"{sum(column.figures):,.10g}"
    options = choices(hours=f"{total} hours flown.", cycles=whole and f"{total} cycles.")
    options += [Choice(kind, f"{total} events of the kind {kind}.") for kind in KINDS if whole]
    options += choices(skip="Leave this table out.")
    hinted = next(
        (each.id for each in options if each.id in _said(block, "figures", FILE_NAME).split()), None
    )
    likely = hinted or ("hours" if not whole else "failure" if sample.with_role("ata") else None)
    scope = slug(re.sub(r"\d", "", block.sheet.name)) if asking.several or not sample.alone else ""
    name = f"{'counts' if whole else 'figures'}-{scope}".strip("-")
    if hinted and interview.kept.get(name, hinted) != hinted:
        interview.forget(name)
    text = (
        f"{block.sheet.place}, row {block.header_row}: nothing says what the figures are, such as "
        f"{', '.join(map(quoted, column.examples))}. What are they?"
    )
    return {"figures": interview.ask(Question(name, text, options, likely))}


def _dates(sample: Sample, asking: Asking) -> tuple[Context, Dates | None]:
    """For dates that lack their year or their month, or for rows that have none."""
    block, columns = sample.block, {role: found[0] for role in _DATES if (found := sample.with_role(role))}
    period = next((column for column in sample.columns if column.title == "period"), None)
    dates = [c for c in sample.with_role("date", "month", "day", "quarter") if c is not period and c.cells]
    in_parts = "year" in columns and ("month" in columns or "day" not in columns)
    if not block.lines or any(column.holds_dates for column in dates) or "day_of_year" in columns:
        return {}, None
    if in_parts and all(column.role != "date" for column in dates):
        return {}, None
    if not dates:
        return {} if period else _undated(sample, asking), None
    own = min(dates, key=lambda column: ("day", "date", "month", "quarter").index(column.role or ""))
    days = own.role != "month" and own.mostly(lambda cell: bool(re.fullmatch(r"[0-3]?\d\.?", plain(cell))))
    if not days and not own.mostly(lambda cell: bool(completed(cell, "2000", own.role == "month"))):
        return {}, None
    outer = period or columns.get("month" if days else "year")
    beside, context = [outer] if outer and outer is not own else [], {}
    if not beside:
        turns = any(turns_of_the_year(block, own.at))
        context = time_of(
            block, asking, "month" if days else "year", "years" in around_of(block) and not turns
        )
    elif days and not beside[0].holds_dates:
        beside += [columns["year"]] if "year" in columns and beside[0].role == "month" else []
        context = {} if beside[1:] else time_of(block, asking, "year")
    holds: Any = "day" if days else "month" if own.role == "month" else "day and month"
    return context, Dates(column=sample.titles(own)[0], holds=holds, beside=sample.titles(*beside))


def _undated(sample: Sample, asking: Asking) -> Context:
    around, has = around_of(sample.block), sample.with_role
    counters = any(column.words.has("lifetime") for column in has(*COUNTERS))
    if counters and has("tail") and "day" in around and not has("hours", "cycles", "serial", "installed"):
        return {"day": TITLE}
    timed = any(column.holds_dates for column in has("start")) or (
        has("other_date") and has("ata", "description")
    )
    whose = has("tail", "fleet", "operator", "msn", "ata") or "date" in around
    counts = any(
        c.role in ("hours", "cycles", "count", "kind_count", "figure") or c.words.has("total")
        for c in sample.columns
        if c.holds_numbers
    )
    register = (
        has("fleet") and has("tail") and not has("hours", "cycles", "kind_count") and "date" not in around
    )
    titled = sample.titled and not (
        has("hours", "cycles") and "date" in around
    )  # or its titles make it a register
    if titled or timed or has("installed") or register or not (whose and counts):
        return {}
    return time_of(sample.block, asking, "period")


def time_of(block: Block, asking: Asking, wanted: str, doubtful: bool = False) -> Context:
    """The `year`, the `month` or any `period` that the table is for. The file's name only suggests it."""
    if _said(block, wanted, TITLE) and not doubtful:
        return {wanted: TITLE}
    named = around_of(block).get("date", ("", ""))[0]
    if wanted != "year" and named and not YEAR.match(named):  # a month's name alone
        return {wanted: TITLE} | time_of(block, asking, "year")
    hinted = "" if doubtful else _said(block, wanted, FILE_NAME)
    noun, example = ("year", "2025") if wanted == "year" else ("month", "2025-03")
    months = [looks.month_in(cell) or 0 for cell in {named, *(c for line in block.lines for c in line.cells)}]
    last_year = str(asking.today.year - (max(months) > asking.today.month))
    latest = last_year if wanted == "year" else str(Period.of_month(month_number(asking.today) - 1))
    options = choices(file_name=hinted and f"That in the file's name, {hinted}; and so for later files.")
    options.append(Choice(latest, f"The latest that is possible, {latest}."))
    if doubtful:
        first = int(_said(block, "year", TITLE))
        options = [Choice(str(year), f"Its first month is in {year}.") for year in (first, first + 1)]
    text = (
        f"{block.sheet.place}, row {block.header_row}: nothing in the sheet says which {noun} its figures "
        f"are for. Which is it? Write it like {example}."
    )
    name, interview = noun + f"-{slug(block.sheet.name)}" * asking.several, asking.of(block)
    lasting = bool(hinted) and interview.given.get(name, "file-name") == "file-name"
    if not hinted:
        interview.forget(name)
    answer = interview.ask(Question(name, text, options, "file-name" if hinted else None, True, lasting))
    if answer == "file-name":
        return {wanted: FILE_NAME}
    period = Period.parse(answer)
    return {wanted: str(period.first_day.year if wanted == "year" else period)}
