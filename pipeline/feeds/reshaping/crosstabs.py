"""Tables with months, days, aircraft or chapters across the top, and tables with a row for each parameter."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise

from pipeline.feeds.formats.cells import folded, plain, quoted
from pipeline.feeds.formats.sheet import column_letters
from pipeline.feeds.layouts.roles import FIGURES, role_of
from pipeline.feeds.layouts.shape import Pivot, Unpivot
from pipeline.feeds.reshaping.block import Block, Line, is_figure, is_period
from pipeline.feeds.reshaping.sums import against_its_total
from pipeline.feeds.values import looks
from pipeline.feeds.values.dates import ROMAN_MONTHS
from pipeline.feeds.values.names import Names
from pipeline.feeds.values.titles import title_of
from pipeline.text import listing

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


Labels = dict[int, dict[str, str]]
"""By column, then by field."""


def labels_of(block: Block) -> tuple[Labels, list[list[str]]]:
    """The labels in any row of the header, and what is left of each column's titles without them."""
    depth = max(map(len, block.levels), default=0)
    labels: Labels = {}
    rests = [list(levels) for levels in block.levels]
    for level in (*range(depth), -1):
        row = [levels[level] if level < len(levels) and levels else "" for levels in block.levels]
        for at, (field, value, rest) in labels_across(row, block.names).items():
            if row[at] in rests[at]:
                own = labels.setdefault(at, {})
                own[field] = " ".join(sorted(filter(None, (own.get(field), value)), key=str.isdigit))
                rests[at] = [text for each in rests[at] if (text := rest if each == row[at] else each)]
    return labels, rests


def totals_among(labels: Labels, rests: Sequence[Sequence[str]], first: int) -> list[int]:
    """Totals to the right are labelled by no month or aircraft, or only by a year above the months."""
    return [
        at
        for at in range(first, len(rests))
        if any(map(looks.is_total_label, rests[at][:1]))
        and (at not in labels or not title_of(" ".join(rests[at])).has("hours", "cycles", "time"))
    ]


def words_above(block: Block) -> list[str]:
    """For each column, what the row just above the header says over it or last before it."""
    line = (
        block.above[-1]
        if block.above and block.head and block.above[-1].number == block.head[0].number - 1
        else Line(0, [])
    )
    cells = [*map(plain, line.cells), *[""] * len(block.levels)][: len(block.levels)]
    return list(accumulate(cells[1:], lambda last, cell: cell or last, initial=""))


def unpivot(block: Block, how: Unpivot) -> Block:
    """A row for each labelled cell, or for each group of cells that share their labels."""
    (labels, rests), stubs, left_out = labels_of(block), set(block.at(*how.keep)), block.at(*how.leave_out)
    if lost := [
        quoted(block.titles[at]) for at in left_out if at in labels and any(map(is_figure, block.column(at)))
    ]:
        block = replace(
            block, problems=[*block.problems, f"The layout leaves out {listing(lost)}, which have figures."]
        )
    if marked := [
        at for at, word in enumerate(words_above(block)) if folded(word) in map(folded, how.not_under)
    ]:
        block = block.changed(f"The columns under {listing(list(map(quoted, how.not_under)))} were left out.")
    others = [at for at in range(len(rests)) if at not in (*stubs, *left_out, *marked)]
    sums = totals_among(labels, rests, min(others, default=len(rests)))
    found: Labels = {}
    for at in (at for at in others if at not in sums):
        filled = [cell for cell in block.column(at) if not looks.is_empty(cell)]
        if filled and not any(map(is_figure, filled)):
            stubs.add(at)
        elif at in labels:  # 1, 2, 3 are days or months, as the layout says
            counted = next((field for field in how.across if field in ("day", "month")), "month")
            found[at] = {counted if field == "number" else field: text for field, text in labels[at].items()}
        elif filled:
            found[at], rests[at] = {how.across[0]: "".join(rests[at][:1])}, rests[at][1:]
    if not found:
        return block
    return _unpivoted(block, found, [" ".join(rest) or UNNAMED for rest in rests], sorted(stubs), sums)


def _unpivoted(block: Block, labels: Labels, titles: list[str], stubs: list[int], sums: list[int]) -> Block:
    fields = list(dict.fromkeys(field for own in labels.values() for field in own))
    groups: dict[tuple[str, ...], dict[str, int]] = {}
    rounds: Counter[tuple[tuple[str, ...], str]] = Counter()
    for at, own in labels.items():
        key, measure = tuple(own.get(field, "") for field in fields), folded(titles[at])
        rounds[key, measure] += 1  # a month's name comes again in the next year
        groups.setdefault((*key, str(rounds[key, measure])), {})[measure] = at
    measures = {folded(titles[at]): titles[at] for at in reversed(labels)}
    measures = dict(sorted(measures.items(), key=lambda each: titles.index(each[1])))
    months = [looks.month_in(labels[min(own.values())].get("date", "")) or 0 for own in groups.values()]
    turns = list(accumulate((0 < month < last - 6 for last, month in pairwise([0, *months])), initial=0))[1:]
    lines, problems = [], []
    for line in block.lines:
        for (key, places), turn in zip(groups.items(), turns, strict=True):
            figures = [line.cells[places[measure]] if measure in places else "" for measure in measures]
            if not all(map(looks.is_empty, figures)):
                address = f"{column_letters(block.left + min(places.values()) + 1)}{line.number}"
                cells = [*(line.cells[at] for at in stubs), *key[:-1], *figures, address]
                lines.append(line._replace(cells=cells, turns=turn))
        problems += against_its_total(line, list(labels), sums) if len(measures) == 1 else []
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


def pivot(block: Block, how: Pivot) -> Block:
    """Rows that say `Hours` or `Cycles` beside one figure become one row with a column for each."""
    figures, header = block.at(*how.values), block.header
    if not (figures and block.at(how.names)):
        return block
    (name,) = block.at(how.names)
    named = [cell for cell in block.column(name) if not looks.is_empty(cell)]
    parameters = list({folded(cell): plain(cell) for cell in reversed(named)}.items())[::-1]
    left_out = {name, *figures, *block.at(*how.leave_out)}
    stubs = [at for at in range(len(header)) if at not in left_out]
    keys = [at for at in stubs if header[at] != CELL]
    rows: dict[tuple[object, ...], Line] = {}
    seen: Counter[tuple[object, ...]] = Counter()
    for line in block.lines:
        key, parameter = tuple(line.cells[at] for at in keys), folded(line.cells[name])
        seen[key, parameter] += 1
        empty = line._replace(
            cells=[*(line.cells[at] for at in stubs), *[""] * (len(parameters) * len(figures))]
        )
        row = rows.setdefault((key, seen[key, parameter]), empty)
        for n, (known, _) in enumerate(parameters):
            for m, at in enumerate(figures) if known == parameter else ():
                row.cells[len(stubs) + n * len(figures) + m] = line.cells[at]
    says_more = len(figures) > 1 or title_of(header[figures[0]]).has("total", "lifetime")
    titles = [
        [text, *[header[at]] * (says_more and header[at] != UNNAMED)]
        for _, text in parameters
        for at in figures
    ]
    note = f"The rows for {', '.join(quoted(text) for _, text in parameters[:4])} were read as columns."
    return block.changed(
        note, levels=[*(block.levels[at] for at in stubs), *titles], lines=list(rows.values())
    )
