"""What seems to be written once for a group of rows: in a heading, a label, or a defect's first row."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from pipeline.feeds.formats.cells import folded, plain
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.roles import FIGURES
from pipeline.feeds.layouts.shape import Outline
from pipeline.feeds.reshaping.block import Line, is_period
from pipeline.feeds.reshaping.rows import heading_rows
from pipeline.feeds.understanding.shapes.sample import Sample
from pipeline.feeds.values import looks

_LABELS = ("tail", "date", "year", "month", "day", "fleet", "operator")
_ALIKE = {"tail": ("tail",), "date": ("date", "other_date", "month", "year")}
_OF_AN_EVENT = ("description", "ata", "kind", "id")
_LEAST_BLANK = 0.25  # a few empty cells are more likely forgotten than meant


def headings(samples: Sequence[Sample]) -> dict[str, Any]:
    return {"headings": {field: title for each in samples for field, _, title in _headings(each) if title}}


def idle_headings(sample: Sample) -> set[int]:
    """Those that say what the rows below them say again."""
    return {number for _, rows, _ in _headings(sample) for number in rows}


def _headings(sample: Sample) -> Iterator[tuple[str, set[int], str | None]]:
    """What heading rows name, their numbers, and the column that they are needed to fill."""
    for field, roles in (("tail", ("tail",)), ("date", ("year", "month", "day_of_year"))):
        rows = set(heading_rows(sample.block, field)) - sample.valid
        for column in sample.with_role("fleet") if rows else ():  # entries of a register
            entries = (
                line for line in sample.block.lines if len(line.texts) > 1 and plain(line.cells[column.at])
            )
            rows -= {line.number for line in entries if column.filled > 0.5}
        others = sample.of(sample.block.without(rows, "heading"))
        if not rows or not others.block.lines:
            continue
        dated = field == "date" and any(column.holds_dates for column in others.with_role("date"))
        blank = others.titles(*(column for column in others.with_role(field) if not column.cells))
        added = None if others.with_role(*roles) or dated else "period" if field == "date" else field
        yield field, rows, blank[0] if blank else added


def outline(samples: Sequence[Sample]) -> dict[str, Any]:
    for sample, column in ((each, column) for each in samples for column in each.columns[:2]):
        labels = [plain(cell) for cell in column.rows]
        if len(sample.with_role("tail", "date", "month")) > 1 or sample.valid:
            continue
        tails, periods = list(map(sample.block.names.is_tail, labels)), list(map(is_period, labels))
        if not any(tails) or not any(periods):
            continue
        outer = tails if tails.index(True) < periods.index(True) else periods
        if outer[0] and not outer[-1] and sum(outer) <= len(labels) / 2:
            return {
                "outline": Outline(
                    column=sample.titles(column)[0], outer="tail" if outer is tails else "date"
                )
            }
    return {}


def continued_events(sample: Sample) -> set[int]:
    """A row that only adds a part or a line of text to the defect above is no further event."""
    telling = [column.at for column in sample.with_role(*_OF_AN_EVENT)]
    keys = [column.at for column in sample.with_role("date", "tail")]
    if not sample.with_role("description", "ata") or sample.with_role("serial_off", "part_off", "installed"):
        return set()
    merged = {
        (row + 1, column + sample.block.sheet.marks.left - sample.block.left)
        for top, bottom, column in sample.block.sheet.marks.merged
        for row in range(top + 1, min(bottom, top + 1000) + 1)
    }
    texts = [column.at for column in sample.with_role("description")]
    flying = [column.at for column in sample.with_role("hours", "cycles", "minutes")]

    def continues(line: Line) -> bool:
        shared = {at for at, cell in enumerate(line.cells) if not plain(cell) or (line.number, at) in merged}
        if texts and any((line.number, at) in merged for at in texts) and shared.issuperset(keys):
            return shared.issuperset(at for at in flying if sample.columns[at].role != "hours")
        return shared.issuperset([*telling, *keys, *flying]) and not line.extra

    return {line.number for line in sample.block.lines[1:] if continues(line)}


def fill_down(samples: Sequence[Sample]) -> dict[str, Any]:
    """Only labels are filled. A figure that is missing stays missing."""
    blanks, dittos = {}, {}
    for sample in samples:
        for column in (each for each in sample.columns if each.role not in FIGURES or each.holds_text):
            rows = zip(sample.block.lines, column.rows, strict=True)
            loose = {cell for line, cell in rows if line.number not in sample.valid}
            if not all(map(plain, loose)) and _written_once(sample, column):
                blanks[sample.block.titles[column.at]] = True
            elif any(map(looks.is_ditto, loose)):
                dittos[sample.block.titles[column.at]] = True
    return {"fill_down": list(blanks), "dittos": list(dittos)}


def _written_once(sample: Sample, column: Profile) -> bool:
    """It starts filled, is often blank, and hardly ever repeats the label above."""
    leading = sample.block.lines and plain(sample.block.lines[0].cells[column.at])
    if column.role not in _LABELS or not leading or not 0 < column.filled < 1:
        return False
    if not _leads(sample, column) or _is_optional(sample, column):
        return False
    cells = [
        folded(line.cells[column.at])
        for line in sample.block.lines
        if len(line.texts) > 1 or not plain(line.cells[0])
    ]
    labels, blanks = [cell for cell in cells if cell], cells.count("")
    if blanks < 2 or blanks < _LEAST_BLANK * len(cells) * (2 if column.role == "operator" else 1):
        return False
    # Two aircraft's days may well meet, so only labels in rows next to each other count as repeats.
    neighbours = pairwise(cells if column.role in ("date", "day", "fleet") else labels)
    return sum(one == other != "" for one, other in neighbours) <= len(labels) // 10


def _leads(sample: Sample, column: Profile) -> bool:
    """A group's label stands before what is said of its rows. A later date may well not have come yet."""
    before = [each for each in sample.columns[: column.at] if each.cells]
    if column.role == "date" and (sample.with_role("installed") or any(c.holds_dates for c in before)):
        return False
    needed = column.role in ("tail", "date") and len(sample.with_role(*_ALIKE[column.role])) == 1
    return needed or not any(each.role in (*FIGURES, "description", "ata", "kind") for each in before)


def _is_optional(sample: Sample, column: Profile) -> bool:
    """Under the standard titles, a row may well name a fleet and no tail, or no operator."""
    blank = [line for line in sample.block.lines if not plain(line.cells[column.at])]
    others = [each for each in sample.with_role("tail", "fleet") if each is not column]
    named = any(all(plain(line.cells[each.at]) for line in blank) for each in others)
    return sample.titled and column.role in ("tail", "operator") and named
