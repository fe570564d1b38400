"""What is written once for a group of rows: blank labels, ditto marks, and a defect with several rows."""

from itertools import pairwise

from pipeline.feeds.formats.cells import folded, plain, quoted
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.roles import FIGURES
from pipeline.feeds.reshaping.block import Block, Line
from pipeline.feeds.values import looks
from pipeline.feeds.values.codes import tail_key
from pipeline.text import count

_LABELS = ("tail", "date", "year", "month", "day", "fleet", "operator")
_ALIKE = {"tail": ("tail",), "date": ("date", "other_date", "month", "year")}
_OF_AN_EVENT = ("description", "ata", "kind", "id")
_LEAST_BLANK = 0.25  # a few empty cells are more likely forgotten than meant


def join_continued_events(block: Block) -> Block:
    """A row that only adds a part or a line of text to the defect above is no further event."""
    telling = [column.at for column in block.with_role(*_OF_AN_EVENT)]
    keys = [column.at for column in block.with_role("date", "tail")]
    if not block.with_role("description", "ata") or block.with_role("serial_off", "part_off", "installed"):
        return block
    merged = {
        (row + 1, column + block.sheet.marks.left - block.left)
        for top, bottom, column in block.sheet.marks.merged
        for row in range(top + 1, min(bottom, top + 1000) + 1)
    }
    texts = [column.at for column in block.with_role("description")]
    flying = [column.at for column in block.with_role("hours", "cycles", "minutes")]

    def continues(line: Line) -> bool:
        shared = {at for at, cell in enumerate(line.cells) if not plain(cell) or (line.number, at) in merged}
        if texts and any((line.number, at) in merged for at in texts) and shared.issuperset(keys):
            return shared.issuperset(at for at in flying if block.columns[at].role != "hours")
        return shared.issuperset([*telling, *keys, *flying]) and not line.extra

    rows = [line.number for line in block.lines[1:] if continues(line)]
    note = f"{count(len(rows), 'row')} only continued the event above, first row {rows[0]}." if rows else ""
    return block.without(set(rows), note)


def fill_down(block: Block) -> Block:
    """Only labels are filled. A figure that is missing stays missing."""
    for at in range(len(block.levels)):
        column = block.columns[at]
        if column.role in FIGURES and not column.holds_text:
            continue
        blanks = _written_once(block, column)
        if not blanks and not any(map(looks.is_ditto, column.distinct)):
            continue
        cells, last = [], ""
        for line in block.lines:
            cell, has_data = line.cells[at], len(line.texts) > 1 or not plain(line.cells[0])
            repeats = looks.is_ditto(cell) or (blanks and has_data and not plain(cell))
            last = last if repeats or not plain(cell) else cell
            cells.append(last if repeats and last else cell)
        block = block.with_cells(at, cells, f"{quoted(column.title)} was filled down from the row above.")
    return block


def _written_once(block: Block, column: Profile) -> bool:
    """It starts filled, is often blank, and hardly ever repeats the label above."""
    leading = block.lines and plain(block.lines[0].cells[column.at])
    if column.role not in _LABELS or not leading or not 0 < column.filled < 1:
        return False
    if not _leads(block, column) or (block.titled and _is_optional(block, column)):
        return False
    cells = [
        folded(line.cells[column.at])
        for line in block.lines
        if len(line.texts) > 1 or not plain(line.cells[0])
    ]
    labels, blanks = [cell for cell in cells if cell], cells.count("")
    if blanks < 2 or blanks < _LEAST_BLANK * len(cells) * (2 if column.role == "operator" else 1):
        return False
    # Two aircraft's days may well meet, so only labels in rows next to each other count as repeats.
    neighbours = pairwise(cells if column.role in ("date", "day", "fleet") else labels)
    return sum(one == other != "" for one, other in neighbours) <= len(labels) // 10


def _leads(block: Block, column: Profile) -> bool:
    """A group's label stands before what is said of its rows. A later date may well not have come yet."""
    before = [each for each in block.columns[: column.at] if each.cells]
    if column.role == "date" and (block.with_role("installed") or any(c.holds_dates for c in before)):
        return False
    needed = column.role in ("tail", "date") and len(block.with_role(*_ALIKE[column.role])) == 1
    return needed or not any(each.role in (*FIGURES, "description", "ata", "kind") for each in before)


def _is_optional(block: Block, column: Profile) -> bool:
    """In a standard file, a row may well name a fleet and no tail, a tail and no fleet, or no operator."""
    others = [each for each in block.with_role("tail", "fleet") if each is not column]
    blank = [line for line in block.lines if not plain(line.cells[column.at])]
    if column.role == "fleet":
        return any(
            each.filled == 1 and each.mostly(lambda cell: tail_key(cell) in block.names.tails)
            for each in others
        )
    return column.role in ("tail", "operator") and any(
        all(plain(line.cells[c.at]) for line in blank) for c in others
    )
