"""What a table takes from around it: its month, its aircraft, and what its figures are.

The nearest place wins: a heading row, the titles above, the sheet's name. The file's name only suggests.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import repeat
from pathlib import PurePosixPath

from pipeline.feeds.formats.cells import plain, quoted
from pipeline.feeds.layouts.profile import Names
from pipeline.feeds.layouts.roles import FIGURES, role_of
from pipeline.feeds.questions import Choice, Interview, Question, choices, slug
from pipeline.feeds.reshaping.block import Block, Line, is_figure, is_period
from pipeline.feeds.reshaping.crosstabs import UNNAMED
from pipeline.feeds.values import looks
from pipeline.feeds.values.titles import KINDS, Title, title_of
from pipeline.periods import Period, month_number

_DATES = ("date", "month", "day", "year", "quarter", "day_of_year")
_NOT_THE_PERIOD = ("later", "number", "page")  # printed on, report no.
_YEAR = re.compile(r"(?<![\d.])(?:19|20)\d\d(?!\d)")


def take_headings(block: Block) -> Block:
    """A row that only names an aircraft or a period stands for the rows below it."""
    for field, roles in (("tail", ("tail",)), ("date", ("year", "month"))):
        said = {
            line.number: value
            for line in block.lines
            if _is_heading(line, block) and (value := _said(" ".join(line.texts), block.names).get(field))
        }
        others = (
            replace(block, lines=[line for line in block.lines if line.number not in said]) if said else block
        )
        if not said or not others.lines:
            continue
        present = others.with_role(*roles) or (field == "date" and _is_dated(others))
        blank = [column for column in others.with_role(field) if not column.cells]
        if present and not blank:
            block = block.without(set(said))
            continue
        cells, current = [], _around(block).get(field, ("", ""))[0]
        for line in block.lines:
            current = said.get(line.number, current)
            cells.append(current)
        note = f"The {'aircraft' if field == 'tail' else 'period'} was taken from the heading rows."
        added = (
            block.with_cells(blank[0].at, cells, note)
            if blank
            else block.with_column(_title(field), cells, note)
        )
        block = added.without(set(said))
    return block


def take_outline(block: Block) -> Block:
    """A pivot table has periods and aircraft in one column: the outer head the inner, with their sums."""
    for column in block.columns[:2]:
        labels = [plain(line.cells[column.at]) for line in block.lines]
        tails = [block.names.is_tail(label) for label in labels]
        periods = [is_period(label) for label in labels]
        if not any(tails) or not any(periods) or len(block.with_role("tail", "date", "month")) > 1:
            continue
        outer, inner = (tails, "date") if tails.index(True) < periods.index(True) else (periods, "tail")
        if not outer[0] or outer[-1] or sum(outer) > len(labels) / 2:
            continue
        heads: list[str] = []
        for label, is_outer in zip(labels, outer, strict=True):
            heads.append(label if is_outer else heads[-1])
        added = block.with_column(
            "tail" if inner == "date" else "date", heads, "Each heading row was taken for the rows below it."
        )
        levels = [[inner] if at == column.at else each for at, each in enumerate(added.levels)]
        numbers = {line.number for line, is_outer in zip(block.lines, outer, strict=True) if is_outer}
        return replace(added, levels=levels).without(numbers)
    return block


def _is_heading(line: Line, block: Block) -> bool:
    texts = line.texts
    if len(texts) > 3 or len(texts) == len(line.cells) > 2:
        return False
    if len(texts) == 1:
        return True
    if any(column.filled > 0.5 and plain(line.cells[column.at]) for column in block.with_role("fleet")):
        return False  # an entry of a register
    labelled = title_of(texts[0]).known and not is_figure(texts[1])
    return labelled or (
        not any(is_figure(text) or looks.date_in(text) for text in texts)
        and block.names.is_tail(texts[0])
        and block.names.is_fleet(texts[1])
    )


def _title(field: str) -> str:
    return "period" if field == "date" else field


def _is_dated(block: Block) -> bool:
    return any(column.holds_dates for column in block.with_role("date", "month")) or bool(
        block.with_role("day_of_year")
    )


def take_names(block: Block) -> Block:
    """The aircraft, or else the fleet, where no column has either."""
    around = _around(block)
    for field in ("tail", "fleet"):
        if field in around and not block.with_role("tail", "fleet"):
            value, where = around[field]
            block = block.with_column(
                field,
                repeat(value),
                f"The {'aircraft' if field == 'tail' else field} was taken from {where}.",
            )
    return block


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
        timed = any(column.holds_dates for column in block.with_role("start"))
        whose = block.with_role("tail", "fleet", "operator", "msn", "ata") or "date" in _around(block)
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
            and "date" not in _around(block)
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
    named = _around(block).get("date", ("", ""))[0]
    title = "day" if re.fullmatch(r"\d{4}-\d\d", named) or block.with_role("month") else "month"
    return replace(block, levels=[[title] if levels == ["number"] else levels for levels in block.levels])


def _day_of(cell: str, month: str) -> str | None:
    when = looks.date_in(month) or looks.date_in(month.replace(" ", "/"))
    number = plain(cell).rstrip(".")
    return f"{when.day:%Y-%m}-{int(number):02d}" if when and when.grain == 1 and number.isdecimal() else None


def _completed(cell: str, outer: str, is_month: bool) -> str | None:
    """With the year of `outer`. The order of day and month is left to be read as in any date."""
    text, year = plain(cell).rstrip("."), found[0] if (found := _YEAR.search(outer)) else ""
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
    named, year = _around(block).get("date", ("", ""))[0], _around(block).get("year", ("", ""))[0]
    if wanted == "year" and year:
        return year
    if _YEAR.match(named) and (wanted == "period" or len(named) == 7):
        return named
    in_name = _said(PurePosixPath(block.sheet.file).stem.replace("_", " "), block.names)
    if named and not _YEAR.match(named):  # a month's name alone
        return f"{year or _period(block, interview, today, scope, 'year')}-{looks.month_in(named):02d}"
    last = Period.of_month(month_number(today) - 1)
    hinted = in_name.get("year" if wanted == "year" else "date", "")
    hinted = hinted if _YEAR.match(hinted) else ""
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


def name_the_figures(block: Block, interview: Interview, scope: str) -> Block | None:
    """The figures of a crosstab get their title from around it, or by a question. None leaves it out."""
    column = next((each for each in block.columns if each.title == UNNAMED and block.across), None)
    if column is None:
        return block
    corner = [(" ".join(levels), "the header") for levels in block.levels[: column.at]]
    for text, where in [*corner, *_texts_around(block)]:
        if title := _figures_in(title_of(text)):
            note = f"The figures were taken for {title}, as {where} says."
            return block.with_cells(column.at, [line.cells[column.at] for line in block.lines], note, title)
    whole = column.mostly(lambda cell: plain(cell).isdecimal(), 0.999)
    hinted = _figures_in(title_of(PurePosixPath(block.sheet.file).stem))
    by_chapter = bool(block.with_role("ata"))
    total = f"{sum(column.figures):,.10g}"
    options = choices(hours=f"{total} hours flown.", cycles=whole and f"{total} cycles.")
    options += [Choice(kind, f"{total} events of the kind {kind}.") for kind in KINDS if whole]
    options += choices(skip="Leave this table out.")
    likeliest = "failure" if by_chapter and whole else "hours"
    suggested = next((each.id for each in options if hinted and each.id in hinted.split()), likeliest)
    name = "-".join(
        filter(
            None,
            ("counts" if whole else "figures", slug(re.sub(r"\d", "", block.sheet.name)) if scope else ""),
        )
    )
    if hinted and interview.kept.get(name, suggested) != suggested:
        interview.forget(name)
    text = (
        f"{block.sheet.place}, row {block.header_row}: nothing says what the figures are, such as "
        f"{', '.join(map(quoted, column.examples))}. What are they?"
    )
    answer = interview.ask(Question(name, text, options, suggested))
    cells = [line.cells[column.at] for line in block.lines]
    return None if answer == "skip" else block.with_cells(column.at, cells, title=answer)


def _figures_in(title: Title) -> str | None:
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
        "cumulative" * title.has("lifetime"),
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


def _texts_around(block: Block) -> list[tuple[str, str]]:
    titles = [(" ".join(line.texts), f"row {line.number}") for line in reversed(block.above)]
    return [*titles, (block.sheet.name.rpartition("/")[2].replace("_", " "), "the sheet's name")]


def _around(block: Block) -> dict[str, tuple[str, str]]:
    """By field, its value and the place that says it."""
    found: dict[str, tuple[str, str]] = {}
    for text, where in _texts_around(block):
        for field, value in _said(
            re.sub(r"\.(?:csv|txt|tsv)$", "", text), block.names, where == "the sheet's name"
        ).items():
            vaguer = field == "date" and len(found.get(field, ("",))[0]) == 4 and len(value) != 4
            if field not in found or vaguer:
                found[field] = value, where
    return found


def _said(text: str, names: Names, is_name: bool = False) -> dict[str, str]:
    """The `tail`, `fleet`, `year` and `date` that a title names, as far as it names just one of each."""
    said: dict[str, set[str]] = {field: set() for field in ("tail", "fleet", "year", "date")}
    words = [word.strip("(),;") for word in re.sub(r"[:=]", ": ", text[:300]).split()]
    for at, word in enumerate(words):
        label = title_of(" ".join(words[max(0, at - 2) : at])) if at else title_of("")
        stated = at > 0 and words[at - 1].endswith(":")
        if names.is_tail(word) or (
            stated
            and role_of(title_of(words[at - 1]))[0] == "tail"
            and not names.is_fleet(word)
            and word.isupper()
        ):
            said["tail"].add(word)
        elif names.is_fleet(word) or (stated and title_of(words[at - 1]).only("fleet", "type") and word):
            said["fleet"].add(word)
        if not label.has(*_NOT_THE_PERIOD):
            said["date"].update(_periods_at(words, at, is_name))
    if names.is_fleet(text) or names.is_tail(text):
        said["fleet" if names.is_fleet(text) else "tail"] = {text}
    said["year"] = {each[:4] for each in said["date"] if _YEAR.match(each)}
    finest = {each for each in said["date"] if len(each) == 7} or {
        e for e in said["date"] if not _YEAR.match(e)
    }
    said["date"] = finest or said["date"]
    if len(said["date"]) > 1 and said["year"]:
        said["year"], said["date"] = {min(said["year"])}, set()
    return {field: next(iter(values)) for field, values in said.items() if len(values) == 1}


def _periods_at(words: Sequence[str], at: int, is_name: bool) -> list[str]:
    """The period that starts at a word: a day stands for its month only where a span of days is given."""
    for size in (3, 2, 1):
        text = " ".join(words[at : at + size])
        if at + size > len(words) or not (
            when := looks.date_in(text)
            or looks.date_in(re.sub(r"^(\d\d) (\d{4})$", r"\1/\2", text))
            or looks.date_in(re.sub(r"^(\d{4}) (\d\d)$", r"\1-\2", text))
        ):
            continue
        if when.grain:
            return [str(Period.of(when.day, {1: "month", 3: "quarter", 12: "year"}[when.grain]))]  # type: ignore[arg-type]
        return (
            [str(Period.of(when.day))]
            if when.day.day == 1 or when.day == Period.of(when.day).last_day
            else [str(when.day.year)]
        )
    if span := re.fullmatch(r"((?:19|20)\d\d)[/-](?:\d\d|\d{4})", words[at]):
        return [span[1]]
    if ending := re.search(r"(?<![\d.])(20\d\d)[-_]?(0[1-9]|1[0-2])$", words[at]):
        return [f"{ending[1]}-{ending[2]}"]
    if (
        not words[at].isalpha()
        and (pieces := re.split(r"[-–/]", words[at])) != [words[at]]
        and not any(map(str.isdigit, pieces[0]))
    ):
        return [
            each for n in range(len(pieces)) for each in _periods_at([*pieces, *words[at + 1 :]], n, is_name)
        ]
    return (
        [words[at]]
        if looks.month_in(words[at])
        and (is_name or len(words[at]) > 3 or len(words) < 3 or words[at][0].isupper())
        else []
    )
