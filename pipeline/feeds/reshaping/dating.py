"""Whole dates for a table whose rows lack their year or month. The file's name only suggests them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import repeat
from pathlib import PurePosixPath

from pipeline.feeds.formats.cells import plain, quoted
from pipeline.feeds.layouts.layout import COUNTERS
from pipeline.feeds.questions import Choice, Interview, Question, choices
from pipeline.feeds.reshaping.block import Block
from pipeline.feeds.reshaping.captions import YEAR, around_of, said_in
from pipeline.feeds.values import looks
from pipeline.periods import Period, month_number

_DATES = ("date", "month", "day", "year", "quarter", "day_of_year")


def take_dates(block: Block, interview: Interview, today: date, scope: str) -> Block:
    """Whole dates, from those that lack their year or their month, or from none."""
    if any(column.title == "number" for column in block.columns) and block.across:
        block = _numbers_across(block)
    columns = {role: found[0] for role in _DATES if (found := block.with_role(role))}
    period = next((column for column in block.columns if column.title == "period"), None)
    dates = [c for c in block.with_role("date", "month", "day", "quarter") if c is not period and c.cells]
    if not block.lines or any(column.holds_dates for column in dates) or "day_of_year" in columns:
        return block
    if (
        "year" in columns
        and all(column.role != "date" for column in dates)
        and ("month" in columns or "day" not in columns)
    ):
        return block
    own = min(
        dates, key=lambda column: ("day", "date", "month", "quarter").index(column.role or ""), default=None
    )
    if own is None:
        counters = [column for column in block.with_role(*COUNTERS) if column.words.has("lifetime")]
        if counters and not period and block.with_role("tail") and "day" in around_of(block):
            day, where = around_of(block)["day"]
            if not block.with_role("hours", "cycles", "serial", "installed"):
                return block.with_column(
                    "date", repeat(day), f"The counters were read on {day}, as {where} says."
                )
        timed = any(column.holds_dates for column in block.with_role("start"))
        timed = timed or bool(block.with_role("other_date") and block.with_role("ata", "description"))
        whose = block.with_role("tail", "fleet", "operator", "msn", "ata") or "date" in around_of(block)
        if block.titled or timed or not whose or block.with_role("installed"):
            return block
        if period or not any(
            c.role in ("hours", "cycles", "count", "kind_count", "figure", "total") or c.words.has("total")
            for c in block.columns
            if c.holds_numbers
        ):
            return block
        if (
            block.with_role("fleet")
            and block.with_role("tail")
            and not block.with_role("hours", "cycles", "kind_count")
            and "date" not in around_of(block)
        ):
            return block  # a register, with each aircraft's age
        stated = _period(block, interview, today, scope, "period")
        return (
            block.with_column("period", repeat(stated), f"All rows were taken for {stated}.")
            if stated
            else block
        )
    days = own.role != "month" and own.mostly(lambda cell: bool(re.fullmatch(r"[0-3]?\d\.?", plain(cell))))
    if not days and not own.mostly(lambda cell: bool(_completed(cell, "2000", own.role == "month"))):
        return block
    outer = period or columns.get("month" if days else "year")
    if outer and outer is not own:
        year = columns.get("year") if days and outer.role == "month" and not outer.holds_dates else None
        stated = (
            ""
            if year or not days or outer.holds_dates
            else _period(block, interview, today, scope, "year") or ""
        )
        outers = [
            f"{plain(line.cells[outer.at])} {plain(line.cells[year.at]) if year else stated}".strip()
            for line in block.lines
        ]
    elif stated := _period(block, interview, today, scope, "month" if days else "year"):
        outers = [stated] * len(block.lines) if days else list(_years(block, own.at, stated))
    else:
        return block
    cells = [
        (
            _day_of(line.cells[own.at], text)
            if days
            else _completed(line.cells[own.at], text, own.role == "month")
        )
        or line.cells[own.at]
        for line, text in zip(block.lines, outers, strict=True)
    ]
    block = block.with_cells(
        own.at, cells, f"The dates under {quoted(own.title)} were completed, as in {plain(cells[0])}.", "date"
    )
    used = [column.at for column in (period, *columns.values()) if column and column.at != own.at]
    return replace(block, levels=[[] if at in used else levels for at, levels in enumerate(block.levels)])


def _numbers_across(block: Block) -> Block:
    """1, 2, 3 across the top are days under a month, and else months."""
    named = around_of(block).get("date", ("", ""))[0]
    title = "day" if re.fullmatch(r"\d{4}-\d\d", named) or block.with_role("month") else "month"
    return replace(block, levels=[[title] if levels == ["number"] else levels for levels in block.levels])


def _day_of(cell: str, month: str) -> str | None:
    when = looks.date_in(month) or looks.date_in(month.replace(" ", "/"))
    number = plain(cell).rstrip(".")
    return f"{when.day:%Y-%m}-{int(number):02d}" if when and when.grain == 1 and number.isdecimal() else None


def _completed(cell: str, outer: str, is_month: bool) -> str | None:
    """With the year of `outer`. The order of day and month is left to be read as in any date."""
    text, year = plain(cell).rstrip("."), found[0] if (found := YEAR.search(outer)) else ""
    if is_month and text.isdecimal():
        return f"{year}-{int(text):02d}" if year and 0 < int(text) <= 12 else None
    joint = found[0] if (found := re.search(r"(?<=\d)[-/.](?=\d)", text)) else " "
    return whole if year and looks.date_in(whole := f"{text}{joint}{year}") else None


def _years(block: Block, at: int, stated: str) -> Iterator[str]:
    """Months' names that go on from December to January go on into the next year."""
    year, last = int(stated[:4]), 0
    for before, line in zip([None, *block.lines], block.lines, strict=False):
        month = looks.month_in(line.cells[at]) or 0
        if block.across and before and before.number != line.number and "date" in block.across:
            year, last = int(stated[:4]), 0
        year += 0 < month < last - 6 and (
            bool(block.across) or len({each.cells[at] for each in block.lines[:13]}) > 11
        )
        last = month or last
        yield str(year)


def _period(block: Block, interview: Interview, today: date, scope: str, wanted: str) -> str | None:
    """The `year`, the `month` or any `period` that the table is for: from around it, or by a question."""
    named, year = around_of(block).get("date", ("", ""))[0], around_of(block).get("year", ("", ""))[0]
    if wanted == "year" and year:
        return year
    if YEAR.match(named) and (wanted == "period" or len(named) == 7):
        return named
    in_name = said_in(PurePosixPath(block.sheet.file).stem.replace("_", " "), block.names)
    if named and not YEAR.match(named):  # a month's name alone
        return f"{year or _period(block, interview, today, scope, 'year')}-{looks.month_in(named):02d}"
    last = Period.of_month(month_number(today) - 1)
    hinted = in_name.get("year" if wanted == "year" else "date", "")
    hinted = hinted if YEAR.match(hinted) else ""
    if wanted == "year":
        months = [looks.month_in(cell) or 0 for column in block.columns for cell in column.distinct]
        guess = str(today.year - (max([*months, looks.month_in(named) or 0]) > today.month))
    else:
        guess = str(last)
    noun, example = ("year", "2025") if wanted == "year" else ("month", "2025-03")
    text = (
        f"{block.sheet.place}, row {block.header_row}: "
        f"nothing in the sheet says which {noun} its figures are for. "
        f"Which is it? Write it like {example}."
    )
    options = choices(file_name=hinted and f"That in the file's name, {hinted}; and so for later files.")
    options.append(Choice(guess, f"The latest that is possible, {guess}."))
    name = f"{noun}{scope}"
    lasting = bool(hinted) and interview.given.get(name, "file-name") == "file-name"
    if not hinted:
        interview.forget(name)
    answer = interview.ask(Question(name, text, options, options[0].id, free=True, lasting=lasting))
    return hinted if answer == "file-name" else _checked(answer, name, wanted)


def _checked(answer: str, name: str, wanted: str) -> str:
    period = Period.parse(answer)
    return str(period.first_day.year) if wanted == "year" else str(period)
