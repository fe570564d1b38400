"""Tables with months, days, aircraft or chapters across the top, and tables with a row for each parameter."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from pipeline.feeds.formats.cells import folded, plain, quoted
from pipeline.feeds.formats.sheet import column_letters
from pipeline.feeds.layouts.profile import Names
from pipeline.feeds.layouts.roles import FIGURES, role_of
from pipeline.feeds.reshaping.block import Block, Line, is_figure, is_period
from pipeline.feeds.values import looks
from pipeline.feeds.values.dates import ROMAN_MONTHS
from pipeline.feeds.values.titles import title_of

UNNAMED = "figures"  # the title of a crosstab's figures, until something says what they are
CELL = "cell"

_ROMAN = [month.upper() for month in ROMAN_MONTHS]
_NOUNS = {
    "date": "dates",
    "day": "days",
    "month": "months",
    "tail": "aircraft",
    "fleet": "fleets",
    "ata": "chapters",
}


def labels_across(cells: Sequence[str], names: Names) -> dict[int, tuple[str, str, str]]:
    """For the columns of a row that are labelled alike: the field, its value, and the rest of the title."""
    texts = {at: text for at, cell in enumerate(cells) if cell and (text := plain(cell))}
    found = _numbered(texts) or {at: label for at, text in texts.items() if (label := _label(text, names))}
    if not found:
        return {}
    ((field, _),) = Counter(label[0] for label in found.values()).most_common(1)
    return {at: label for at, label in found.items() if label[0] == field}


def _label(text: str, names: Names) -> tuple[str, str, str] | None:
    if field := _field_of(text, names):
        return field, text, ""
    if chapter := re.fullmatch(r"(?i)ata[ -]?(\d\d)\b.*", text):
        return "ata", chapter[1], ""
    words = re.sub(r"[()_]", " ", text).split()
    for cut in range(1, len(words)) if len(words) < 6 else ():
        ends = " ".join(words[:cut]), " ".join(words[cut:])
        for label, rest in (ends, ends[::-1]):
            said = title_of(rest)
            filler = not (said.meanings or said.unknown) and rest.isalpha()  # as at 31/01/2025
            if (filler or (said.known and role_of(said)[0] in FIGURES)) and (
                field := _field_of(label, names)
            ):
                return field, label, "" if filler else rest
    return None


def _field_of(text: str, names: Names) -> str | None:
    if is_period(text) or (
        re.fullmatch(r"(?i)q[1-4]|\d\d?[-. ]+[^\W\d]{3,9}\.?", text) and looks.date_in(f"{text} 2000")
    ):
        return "date"
    return "tail" if names.is_tail(text) else "fleet" if names.is_fleet(text) else None


def _numbered(texts: dict[int, str]) -> dict[int, tuple[str, str, str]]:
    """Months or days that are counted from the first."""
    texts = {at: text.removesuffix(".") for at, text in texts.items()}
    for series in (_ROMAN, [str(n) for n in range(1, 32)], [f"{n:02d}" for n in range(1, 32)]):
        own = {at: series.index(text) + 1 for at, text in texts.items() if text in series}
        numbers = [number for number, _ in groupby(own.values())]  # a label may span several columns
        first = numbers[0] if numbers and series is _ROMAN else 1
        if len(numbers) > 2 - (series is _ROMAN) and numbers == list(range(first, first + len(numbers))):
            others = (text for at, text in texts.items() if at not in own)
            if not min(own) or any(is_figure(text) or is_period(text) for text in others):
                continue
            size = len(numbers)
            field = "month" if series is _ROMAN or size == 12 else "day" if size > 12 else "number"
            return {at: (field, str(number), "") for at, number in own.items()}
    return {}


def unpivot(block: Block) -> Block:
    """A row for each labelled cell, or for each group of cells that share their labels."""
    depth = max(map(len, block.levels), default=0)
    labels: dict[int, dict[str, str]] = {}
    rests = [list(levels) for levels in block.levels]
    for level in (*range(depth), -1):
        row = [levels[level] if level < len(levels) and levels else "" for levels in block.levels]
        for at, (field, value, rest) in labels_across(row, block.names).items():
            if row[at] in rests[at]:
                own = labels.setdefault(at, {})
                own[field] = " ".join(sorted(filter(None, (own.get(field), value)), key=str.isdigit))
                rests[at] = [text for each in rests[at] if (text := rest if each == row[at] else each)]
    of_figures = [at for at in labels if block.columns[at].holds_numbers or not block.columns[at].cells]
    # A few cells that are no figures must be set aside, and not cost their column its label.
    labels = (
        {at: own for at, own in labels.items() if at in of_figures or block.columns[at].figures}
        if of_figures
        else {}
    )
    if not labels:
        return block
    # Totals to the right are labelled by no month or aircraft, or only by a year above the months.
    sums = [at for at in range(min(labels), len(rests)) if any(map(looks.is_total_label, rests[at][:1]))]
    sums = [
        at
        for at in sums
        if at not in labels or not title_of(" ".join(rests[at])).has("hours", "cycles", "time")
    ]
    labels = {at: own for at, own in labels.items() if at not in sums}
    if not labels:
        return block
    stubs = [
        at
        for at in range(len(rests))
        if at not in labels and at not in sums and not _is_sum(block, at, labels)
    ]
    return _unpivoted(block, labels, [" ".join(rest) or UNNAMED for rest in rests], stubs, sums)


def _is_sum(block: Block, at: int, labels: dict[int, dict[str, str]]) -> bool:
    """Any figures beside the labelled ones would be repeated for each of them, so they are left out."""
    column = block.columns[at]
    return column.holds_numbers and (at > min(labels) or column.role in FIGURES)


def _unpivoted(
    block: Block, labels: dict[int, dict[str, str]], titles: list[str], stubs: list[int], sums: list[int]
) -> Block:
    fields = list(dict.fromkeys(field for own in labels.values() for field in own))
    groups: dict[tuple[str, ...], dict[str, int]] = {}
    rounds: Counter[tuple[tuple[str, ...], str]] = Counter()
    for at, own in labels.items():
        key, measure = tuple(own.get(field, "") for field in fields), folded(titles[at])
        rounds[key, measure] += 1  # a month's name comes again in the next year
        groups.setdefault((*key, str(rounds[key, measure])), {})[measure] = at
    measures = {folded(titles[at]): titles[at] for at in reversed(labels)}
    measures = dict(sorted(measures.items(), key=lambda each: titles.index(each[1])))
    lines, problems = [], []
    for line in block.lines:
        for key, places in groups.items():
            figures = [line.cells[places[measure]] if measure in places else "" for measure in measures]
            if not all(map(looks.is_empty, figures)):
                address = f"{column_letters(block.left + min(places.values()) + 1)}{line.number}"
                lines.append(
                    line._replace(cells=[*(line.cells[at] for at in stubs), *key[:-1], *figures, address])
                )
        problems += _against_its_total(line, list(labels), sums) if len(measures) == 1 else []
    levels = [
        *(block.levels[at] for at in stubs),
        *([title] for title in (*fields, *measures.values(), CELL)),
    ]
    nouns = " and ".join(_NOUNS.get(field, "columns") for field in fields)
    return block.changed(
        f"The {nouns} across the top each gave a record.",
        levels=levels,
        lines=lines,
        across=" ".join(fields),
        problems=[*block.problems, *problems[:1]],
    )


def _against_its_total(line: Line, labelled: Sequence[int], sums: Sequence[int]) -> list[str]:
    stated = [figure for at in sums if (figure := looks.figure_in(line.cells[at])) is not None]
    own = [figure for at in labelled if (figure := looks.figure_in(line.cells[at])) is not None]
    if not stated or not own:
        return []
    in_minutes = sum(int(each) + each % 1 / 0.6 for each in own)
    wanted = (sum(own), sum(own) / len(own), sum(own) / len(labelled), int(in_minutes) + in_minutes % 1 * 0.6)
    if len(stated) > 1 or any(
        abs(stated[0] - each) <= 0.051 * len(own) + 0.5 * stated[0].is_integer() for each in wanted
    ):
        return []
    return [
        f"Row {line.number} states a total of {stated[0]:,.10g}, but its figures add up to {sum(own):,.10g}."
    ]


def spread_parameters(block: Block) -> Block:
    """Rows that say `Hours` or `Cycles` beside one figure become one row with a column for each."""
    if block.with_role("part") and block.with_role("serial"):
        return block
    naming = [
        c for c in block.columns if not c.holds_numbers and c.mostly(_names_a_figure, 0.5) and c.filled > 0.9
    ]
    naming = [
        c
        for c in naming
        if any(role_of(title_of(cell))[0] in ("hours", "cycles", "total_hours") for cell in c.distinct)
    ]
    figures = [
        c
        for c in block.columns
        if c.holds_numbers and (c.role in (None, "value", "count", "figure", *FIGURES))
    ]
    if not naming or not figures:
        return block
    name = min(naming, key=lambda column: (column.role != "parameter", -len(column.distinct)))
    parameters = list({folded(cell): plain(cell) for cell in reversed(name.cells)}.items())[::-1]
    left_out = {column.at for column in (*naming, *figures)}
    stubs = [at for at in range(len(block.levels)) if at not in left_out]
    keys = [at for at in stubs if block.levels[at] != [CELL] and block.columns[at].role != "serial_number"]
    rows: dict[tuple[object, ...], Line] = {}
    seen: Counter[tuple[object, ...]] = Counter()
    for line in block.lines:
        key, parameter = tuple(line.cells[at] for at in keys), folded(line.cells[name.at])
        seen[key, parameter] += 1
        empty = line._replace(
            cells=[*(line.cells[at] for at in stubs), *[""] * (len(parameters) * len(figures))]
        )
        row = rows.setdefault((key, seen[key, parameter]), empty)
        for n, (known, _) in enumerate(parameters):
            for m, column in enumerate(figures) if known == parameter else ():
                row.cells[len(stubs) + n * len(figures) + m] = line.cells[column.at]
    titles = [
        [
            text,
            *[column.title]
            * (column.title != UNNAMED and (len(figures) > 1 or column.words.has("total", "lifetime"))),
        ]
        for _, text in parameters
        for column in figures
    ]
    note = f"The rows for {', '.join(quoted(text) for _, text in parameters[:4])} were read as columns."
    return block.changed(
        note, levels=[*(block.levels[at] for at in stubs), *titles], lines=list(rows.values())
    )


def _names_a_figure(cell: str) -> bool:
    title = title_of(cell)
    return title.known and (role_of(title)[0] in FIGURES or bool(title.kinds) or title.has("other"))
