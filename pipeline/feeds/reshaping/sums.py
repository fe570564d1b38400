"""Holding a stated total against the figures beside it."""

from collections.abc import Collection, Iterator, Sequence

from pipeline.feeds.reshaping.block import Block, Line
from pipeline.feeds.values.looks import figure_in


def sums_of(figures: Sequence[float]) -> list[float]:
    """As they stand, and if they are hours and minutes written 1.45 or 0145."""
    sums = [sum(figures)]
    for scale in (100, 1):
        minutes = sum(60 * (round(each * scale) // 100) + round(each * scale) % 100 for each in figures)
        sums.append((minutes // 60 * 100 + minutes % 60) / scale)
    return sums


def contradicted(block: Block, at: int, stating: Collection[int], totals: Collection[int]) -> Iterator[str]:
    """Of the rows `stating` a total, those that no run of rows beside them gives, as a sum or as a mean."""
    figures = {line.number: figure_in(line.cells[at]) for line in block.lines}
    data = [number for number in figures if number not in totals]
    for number in sorted(stating)[:200] if data and not block.skipped else ():
        if (stated := figures[number]) is None:
            continue
        edges = [0, *sorted(each for each in totals if each < number)]
        following = min((each for each in totals if each > number), default=data[-1] + 1)
        spans = [*((edge, number) for edge in (0, *edges[-40:])), (number, following), (0, data[-1] + 1)]
        runs = [run for a, b in spans if (run := [figures[m] or 0.0 for m in data if a < m < b])]
        wanted = (each for run in runs for each in (*sums_of(run), sum(run) / len(run), sum(run) / 60))
        if not any(abs(stated - each) <= 0.1 + 0.5 * stated.is_integer() for each in wanted):
            nearest = min(map(sum, runs), key=lambda each: abs(each - stated))
            yield (
                f"Row {number} states a total of {stated:,.10g} under '{block.titles[at]}', "
                f"but the rows add up to {nearest:,.2f}. Check whether any are missing."
            )


def against_its_total(line: Line, labelled: Sequence[int], totals: Sequence[int]) -> list[str]:
    """Of a crosstab's row, and the total to its right."""
    stated = [figure for at in totals if (figure := figure_in(line.cells[at])) is not None]
    own = [figure for at in labelled if (figure := figure_in(line.cells[at])) is not None]
    if len(stated) != 1 or not own:
        return []
    wanted = (*sums_of(own)[:2], sum(own) / len(own), sum(own) / len(labelled))
    if any(abs(stated[0] - each) <= 0.051 * len(own) + 0.5 * stated[0].is_integer() for each in wanted):
        return []
    return [
        f"Row {line.number} states a total of {stated[0]:,.10g}, but its figures add up to {sum(own):,.10g}."
    ]
