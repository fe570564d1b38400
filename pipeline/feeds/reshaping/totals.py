"""Rows that sum others or carry a balance. They are no flying; a stated total is checked against its rows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from pipeline.feeds.formats.cells import folded, plain
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.roles import FIGURES
from pipeline.feeds.reshaping.block import Block, Line
from pipeline.feeds.values import looks
from pipeline.text import count

_WHO, _WHEN = ("tail", "fleet", "operator"), ("date", "month", "day", "year")
_MOSTLY = 0.8
_Row = Sequence[float | None]


def drop_balances(block: Block) -> Block:
    """Among running counters, a balance is a reading like any other and stays."""
    figures = _figures(block)
    if not figures or block.with_role("ata", "kind"):
        return block
    texts = [c for c in block.columns if c not in figures and any(map(looks.is_balance_label, c.distinct))]
    labelled = [line for line in block.lines if any(looks.is_balance_label(line.cells[c.at]) for c in texts)]
    others = [line for line in block.lines if line not in labelled] if labelled else []
    keys = [column.at for column in block.with_role(*_WHO, *_WHEN)]

    def is_balance(line: Line) -> bool:
        if any(not plain(line.cells[at]) or looks.is_balance_label(line.cells[at]) for at in keys):
            return True
        return any(_stands_out(line, others, column.at) for column in figures)

    rows = [line.number for line in labelled if is_balance(line)]
    note = (
        f"Left out {count(len(rows), 'balance')} brought or carried forward, first row {rows[0]}."
        if rows
        else ""
    )
    return block.without(set(rows), note)


def _stands_out(line: Line, others: Sequence[Line], at: int) -> bool:
    """A remark may say `carried forward` of a defect, beside an ordinary flight."""
    own, usual = looks.figure_in(line.cells[at]), [looks.figure_in(other.cells[at]) for other in others[:500]]
    known = [figure for figure in usual if figure is not None]
    return own is not None and bool(known) and (own > max(known) or own > 3 * median(known) or not own)


def drop_totals(block: Block) -> Block:
    if not (figures := _figures(block)):
        return block
    rows: dict[int, _Row] = {
        line.number: [looks.figure_in(line.cells[column.at]) for column in figures] for line in block.lines
    }
    labelled = _labelled(block, figures)
    unlabelled = _unlabelled(block, rows, labelled)
    doubts = [] if block.across else _contradicted(block, rows, labelled, labelled | unlabelled, figures)
    first = min(unlabelled, default=0)
    note = f"Left out {count(len(unlabelled), 'row')} that only summed others, first row {first}."
    block = block.without(labelled).without(unlabelled, note)
    if block.reshaped:
        return replace(block, problems=[*block.problems, *doubts[:1]])
    return replace(block, notes=[*block.notes, *doubts[:1]])


def _figures(block: Block) -> list[Profile]:
    untitled = (None, "value", "figure") if not block.with_role(*FIGURES) else ()
    return [
        column for column in block.columns if column.holds_numbers and column.role in (*FIGURES, *untitled)
    ]


def _labelled(block: Block, figures: Sequence[Profile]) -> set[int]:
    """The label stands in place of a date or an aircraft, or the row lacks one of them."""
    keys = block.with_role(*_WHO, *_WHEN, "ata", "kind")
    worded = [c for c in block.columns if c not in figures and any(map(looks.is_total_label, c.distinct))]
    found = set()
    for line in block.lines if worded else ():
        own = [
            c
            for c in worded
            if looks.is_total_label(line.cells[c.at]) and not _is_a_name(c, line.cells[c.at])
        ]
        lacks = any(not plain(line.cells[c.at]) and c.filled > 0.5 for c in keys) and not block.with_role(
            "ata"
        )
        if own and (
            lacks or not keys or any(c in keys for c in own) or not any(plain(line.cells[c.at]) for c in keys)
        ):
            found.add(line.number)
    return found


def _is_a_name(column: Profile, cell: str) -> bool:
    """An operator may be called `Total Air`, and a fleet's only rows may all say `All`."""
    if column.role not in _WHO:
        return False
    named = column.role != "tail" and len(cell.split()) > 1 and not looks.is_total_label(cell.split()[-1])
    return (named and not folded(cell).startswith(("all", "totalfleet", "totalfor"))) or len(
        column.distinct
    ) == 1


def _unlabelled(block: Block, rows: dict[int, _Row], labelled: set[int]) -> set[int]:
    """Rows that lack an aircraft or a date, if most of those that lack the same do sum their neighbours."""
    keys = [column for column in block.with_role(*_WHO, *_WHEN) if column.cells]
    lacking = defaultdict(list)
    lines = [line for line in block.lines if line.number not in labelled]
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
        any(abs(figure - each) <= slack for each in _sums([row[n] or 0.0 for row in run]))
        for n, figure in stated
    )


def _sums(figures: Sequence[float]) -> list[float]:
    """As they stand, and if they are hours and minutes written 1.45 or 0145."""
    sums = [sum(figures)]
    for scale in (100, 1):
        minutes = sum(60 * (round(each * scale) // 100) + round(each * scale) % 100 for each in figures)
        sums.append((minutes // 60 * 100 + minutes % 60) / scale)
    return sums


def _contradicted(
    block: Block, rows: dict[int, _Row], labelled: set[int], totals: set[int], figures: Sequence[Profile]
) -> list[str]:
    """Stated totals that no run of rows beside them gives, as a sum or as a mean."""
    flown = [
        n for n, column in enumerate(figures) if column.role in ("hours", "cycles", "count", "kind_count")
    ][:1]
    data = [line.number for line in block.lines if line.number not in totals]
    doubts = []
    for number in sorted(labelled)[:200] if flown and data and not block.dropped else ():
        (n,) = flown
        if (stated := rows[number][n]) is None:
            continue
        edges = [0, *sorted(each for each in totals if each < number)]
        following = min((each for each in totals if each > number), default=data[-1] + 1)
        runs = [
            [rows[m][n] or 0.0 for m in data if start < m < stop]
            for start, stop in [
                *((edge, number) for edge in edges[-40:]),
                (0, number),
                (number, following),
                (0, data[-1] + 1),
            ]
        ]
        runs = [run for run in runs if run]
        wanted = (each for run in runs for each in (*_sums(run), sum(run) / len(run), sum(run) / 60))
        if not any(
            abs(stated - each) <= 0.1 + 0.5 * stated.is_integer() * (figures[n].role == "hours")
            for each in wanted
        ):
            nearest = min(map(sum, runs), key=lambda each: abs(each - stated))
            doubts.append(
                f"Row {number} states a total of {stated:,.10g} under '{figures[n].title}', "
                f"but the rows add up to {nearest:,.2f}. Check whether any are missing."
            )
    return doubts
