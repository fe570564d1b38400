"""What a table's rows leave to its title, its sheet's name or its file's: figures, aircraft and dates."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from pipeline.feeds.formats.cells import plain, quoted
from pipeline.feeds.formats.table import is_aside
from pipeline.feeds.layouts.roles import FIGURES, role_of
from pipeline.feeds.layouts.shape import ASK, FILE_NAME, TITLE, Dates, Shape
from pipeline.feeds.reshaping.block import Block
from pipeline.feeds.reshaping.captions import YEAR, around_of, said_in, texts_around
from pipeline.feeds.reshaping.crosstabs import UNNAMED
from pipeline.feeds.values import looks
from pipeline.feeds.values.titles import Title, title_of

_COLUMNS = {  # the title of the column that each adds, and its note
    "tail": ("tail", "The aircraft was taken from {where}."),
    "fleet": ("fleet", "The fleet was taken from {where}."),
    "day": ("date", "The counters were read on {value}, as {where} says."),
    "period": ("period", "All rows were taken for {value}."),
}


def stated(block: Block, shape: Shape, name: str) -> tuple[str, str]:
    """The value of one part of the context, and the place that says it. Empty if that place does not."""
    how = {str(key): value for key, value in shape.context.items()}.get(name, ASK)
    if how not in (TITLE, FILE_NAME):
        return ("", "") if how == ASK else (how, "the layout")
    stem = PurePosixPath(block.sheet.file).stem.replace("_", " ")
    if name == "figures":
        corner = [(title, "the header") for title in block.header[: next(iter(block.at(UNNAMED)), 0)]]
        texts = [*corner, *texts_around(block)] if how == TITLE else [(stem, "the file's name")]
        return next(
            ((found, where) for text, where in texts if (found := figures_in(title_of(text)))), ("", "")
        )
    in_name = {field: (value, "the file's name") for field, value in said_in(stem, block.names).items()}
    said = around_of(block) if how == TITLE else in_name
    if name not in ("period", "month"):
        return said.get(name, ("", ""))
    value, where = said.get("date", ("", ""))
    if value and not YEAR.match(value):  # a month's name alone
        year = stated(block, shape, "year")[0]
        return (f"{year}-{looks.month_in(value):02d}", where) if year else ("", "")
    return (value, where) if name == "period" or len(value) == 7 else ("", "")


def take_context(block: Block, shape: Shape) -> Block | None:
    """None if the sheet does not say what the layout expects of it."""
    for name in shape.context:
        value, where = stated(block, shape, name)
        if name == "figures" and not block.at(UNNAMED):
            continue
        if not value:
            return None
        if name == "figures":
            note = f"The figures were taken for {value}, as {where} says."
            block = block.with_title(block.at(UNNAMED)[0], value, note)
        elif name in _COLUMNS:
            title, note = _COLUMNS[name]
            cells = (value * (len(line.texts) > 1 or not is_aside(line.cells)) for line in block.lines)
            block = block.with_column(title, cells, note.format(value=value, where=where))
    return block


def complete_dates(block: Block, shape: Shape, dates: Dates) -> Block:
    for at in block.at(dates.column) if block.lines else ():
        beside = block.at(*dates.beside)
        outer = stated(block, shape, "month" if "month" in shape.context else "year")[0]
        if beside or dates.holds == "day" or not YEAR.match(outer):
            outers = [
                " ".join([*(plain(line.cells[n]) for n in beside), outer]).strip() for line in block.lines
            ]
        else:
            outers = [str(int(outer[:4]) + turns) for turns in turns_of_the_year(block, at)]
        cells = [
            (_day_of(cell, text) if dates.holds == "day" else completed(cell, text, dates.holds == "month"))
            or cell
            for cell, text in zip(block.column(at), outers, strict=True)
        ]
        note = f"The dates under {quoted(block.titles[at])} were completed, as in {plain(cells[0])}."
        block = block.with_cells(at, cells, note).with_title(at, "date")
        block = block.changed("", levels=[[] if n in beside else own for n, own in enumerate(block.levels)])
    return block


def turns_of_the_year(block: Block, at: int) -> Iterator[int]:
    """For each row. Months' names that go on from December to January go on into the next year."""
    if "date" in block.across:
        yield from (line.turns for line in block.lines)
        return
    running = "years" in around_of(block) or bool(block.across) or len(set(block.column(at)[:13])) > 11
    turns, last = 0, 0
    for month in (looks.month_in(cell) or 0 for cell in block.column(at)):
        turns += running and 0 < month < last - 6
        turns -= running and turns > 0 and month > last + 6  # the next aircraft starts again
        last = month or last
        yield turns


def _day_of(cell: str, month: str) -> str | None:
    when = looks.date_in(month) or looks.date_in(month.replace(" ", "/"))
    number = plain(cell).rstrip(".")
    return f"{when.day:%Y-%m}-{int(number):02d}" if when and when.grain == 1 and number.isdecimal() else None


def completed(cell: str, outer: str, is_month: bool) -> str | None:
    """With the year of `outer`. The order of day and month is left to be read as in any date."""
    text, year = plain(cell).rstrip("."), found[0] if (found := YEAR.search(outer)) else ""
    if is_month and text.isdecimal():
        return f"{year}-{int(text):02d}" if year and 0 < int(text) <= 12 else None
    joint = found[0] if (found := re.search(r"(?<=\d)[-/.](?=\d)", text)) else " "
    return whole if year and looks.date_in(whole := f"{text}{joint}{year}") else None


def figures_in(title: Title) -> str | None:
    """The title of a column for what these words speak of, if they speak of one thing."""
    flown = [
        name
        for name, words in (("hours", ("hours", "time")), ("cycles", ("cycles", "flights")))
        if title.has(*words)
    ]
    if len(flown) == 2 and not title.has("hours"):  # utilisation in cycles
        flown = ["cycles"]
    if title.has("other") or len(flown) + len(title.kinds) != 1 or (title.kinds and title.has("minutes")):
        return None
    if title.kinds:
        return title.kinds[0]
    if flown == ["hours"] and not title.has("hours", "flight", "block", "minutes") and not title.unit:
        return None  # `Utilisation` may as well be cycles
    unit = (
        f"({title.unit})"
        if title.unit in ("h.mm", "hhmm")
        else "(min)" * (title.has("minutes") and not title.has("hours"))
    )
    words = (
        "cumulative" * title.has("lifetime", "meter"),
        "block" * title.has("block"),
        "time" if unit else flown[0],
        unit,
    )
    named = " ".join(filter(None, words))
    return (
        f"flight {named}"
        if unit and role_of(title_of(named))[0] in FIGURES and not title.has("block")
        else named
    )
