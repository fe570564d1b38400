"""Rows that seem to sum others, or to carry a balance."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from pipeline.feeds.formats.cells import folded, plain
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.roles import FIGURES
from pipeline.feeds.reshaping.block import Line
from pipeline.feeds.reshaping.sums import sums_of
from pipeline.feeds.understanding.shapes.sample import Sample
from pipeline.feeds.values import looks

WHO, WHEN = ("tail", "fleet", "operator"), ("date", "month", "day", "year")
_MOSTLY = 0.8
_Row = Sequence[float | None]


def balances(sample: Sample) -> set[int]:
    """Among running counters, a balance is a reading like any other and stays."""
    figures, lines = _figures(sample), sample.block.lines
    if not figures or sample.with_role("ata", "kind"):
        return set()
    texts = [c for c in sample.columns if c not in figures and any(map(looks.is_balance_label, c.distinct))]
    labelled = [line for line in lines if any(looks.is_balance_label(line.cells[c.at]) for c in texts)]
    keys = [column.at for column in sample.with_role(*WHO, *WHEN)]

    def is_balance(line: Line) -> bool:
        if any(not plain(line.cells[at]) or looks.is_balance_label(line.cells[at]) for at in keys):
            return True
        others = [each for each in lines[:500] if each not in labelled]
        return any(_stands_out(line, others, column.at) for column in figures if column.role != "minutes")

    return {line.number for line in labelled if is_balance(line)}


def _stands_out(line: Line, others: Sequence[Line], at: int) -> bool:
    """A remark may say `carried forward` of a defect, beside an ordinary flight."""
    own, usual = looks.figure_in(line.cells[at]), [looks.figure_in(other.cells[at]) for other in others]
    known = [figure for figure in usual if figure is not None]
    return own is not None and bool(known) and (own > max(*known, 3 * median(known)) or not own)


def totals(sample: Sample) -> set[int]:
    if not (figures := _figures(sample)):
        return set()
    lines = sample.block.lines
    rows: dict[int, _Row] = {
        line.number: [looks.figure_in(line.cells[column.at]) for column in figures] for line in lines
    }
    labelled, named = _labelled(sample, figures)
    places = {at for at, line in enumerate(lines) if line.number in named | labelled}
    summing = {lines[at].number for at in places if _sums_neighbours(lines, at, places, rows)}
    if len(named - summing) <= len(named & summing):  # then those of a group of one are totals too
        labelled |= named
    return labelled | _unlabelled(sample, rows, labelled)


def _figures(sample: Sample) -> list[Profile]:
    untitled = (None, "value", "figure") if not sample.with_role(*FIGURES) else ()
    return [
        column for column in sample.columns if column.holds_numbers and column.role in (*FIGURES, *untitled)
    ]


def _labelled(sample: Sample, figures: Sequence[Profile]) -> tuple[set[int], set[int]]:
    """Rows with a label in place of a date or an aircraft, or that lack one; and where it may be a name."""
    keys = sample.with_role(*WHO, *WHEN, "ata", "kind")
    worded = [c for c in sample.columns if c not in figures and any(map(looks.is_total_label, c.distinct))]
    found, named = set(), set()
    for line in sample.block.lines if worded else ():
        labels = [c for c in worded if looks.is_total_label(line.cells[c.at])]
        own = [c for c in labels if not _is_a_name(c, line.cells[c.at])]
        blank = [c for c in keys if not plain(line.cells[c.at])]
        lacks = any(c.filled > 0.5 for c in blank) and not sample.with_role("ata")
        if own and (lacks or blank == keys or any(c in keys for c in own)):
            found.add(line.number)
        elif labels != own:
            named.add(line.number)
    return found, named


def _is_a_name(column: Profile, cell: str) -> bool:
    """An operator may be called `Total Air`, and a fleet's only rows may all say `All`."""
    if column.role not in WHO:
        return False
    named = column.role != "tail" and len(cell.split()) > 1 and not looks.is_total_label(cell.split()[-1])
    return (named and not folded(cell).startswith(("all", "totalfleet", "totalfor"))) or len(
        column.distinct
    ) == 1


def _unlabelled(sample: Sample, rows: dict[int, _Row], labelled: set[int]) -> set[int]:
    """Rows that lack an aircraft or a date, if most of those that lack the same do sum their neighbours."""
    keys = [column for column in sample.with_role(*WHO, *WHEN) if column.cells]
    lacking = defaultdict(list)
    lines = [line for line in sample.block.lines if line.number not in labelled]
    for at, line in enumerate(lines):
        if gaps := tuple(column.at for column in keys if not column.fits(line.cells[column.at])):
            lacking[gaps].append(at)
    found: set[int] = set()
    for places in sorted(lacking.values(), key=len, reverse=True):
        skipped = {*places, *(at for at, line in enumerate(lines) if line.number in found)}
        sums = [
            at
            for at in places
            if len(places) <= len(lines) / 2 and _sums_neighbours(lines, at, skipped, rows)
        ]
        if len(sums) >= _MOSTLY * len(places) or (
            len(sums) > 1 and _sums_single_rows(lines, places, sums, rows)
        ):
            found |= {lines[at].number for at in places if at in sums or _repeats(lines, at, rows)}
    return found


def _sums_single_rows(
    lines: Sequence[Line], places: Sequence[int], sums: Sequence[int], rows: dict[int, _Row]
) -> bool:
    return all(at in sums or _repeats(lines, at, rows) for at in places)


def _repeats(lines: Sequence[Line], at: int, rows: dict[int, _Row]) -> bool:
    """The total of a group of one."""
    return at > 0 and _adds_up(rows[lines[at].number], [rows[lines[at - 1].number]])


def _sums_neighbours(lines: Sequence[Line], at: int, skipped: set[int], rows: dict[int, _Row]) -> bool:
    """Those up to the last such row, those down to the next, or all."""
    start = next((n + 1 for n in range(at - 1, -1, -1) if n in skipped), 0)
    stop = next((n for n in range(at + 1, len(lines)) if n in skipped), len(lines))
    whole = [n for n in range(len(lines)) if n not in skipped] if at in (0, len(lines) - 1) else []
    runs = ([rows[lines[n].number] for n in run] for run in (range(start, at), range(at + 1, stop), whole))
    return any(len(run) > 1 and _adds_up(rows[lines[at].number], run) for run in runs)


def _adds_up(total: _Row, run: Sequence[_Row], slack: float = 0.011) -> bool:
    stated = [(n, figure) for n, figure in enumerate(total) if figure is not None]
    return any(figure for _, figure in stated) and all(
        any(abs(figure - each) <= slack for each in sums_of([row[n] or 0.0 for row in run]))
        for n, figure in stated
    )
