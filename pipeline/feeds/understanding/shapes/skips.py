"""Rules for the rows that seem to be no records."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pipeline.feeds.formats.cells import plain
from pipeline.feeds.layouts.shape import Skip, Why
from pipeline.feeds.reshaping.block import Line
from pipeline.feeds.reshaping.crosstabs import labels_of
from pipeline.feeds.reshaping.rows import address, skipped_by
from pipeline.feeds.understanding.shapes import groups, totals
from pipeline.feeds.understanding.shapes.sample import Sample
from pipeline.feeds.values import looks

_FINDERS: dict[Why, Callable[[Sample], set[int]]] = {
    "heading": groups.idle_headings,
    "balance": totals.balances,
    "total": totals.totals,
    "continued": groups.continued_events,
}
_KEYS = (*totals.WHO, *totals.WHEN, "ata", "kind", "description", "id")
_MOST_RULES = 12  # of one sort; the rest of the rows are named one by one


def skip(samples: Sequence[Sample]) -> dict[str, Any]:
    rules: list[Skip] = []
    for why, find in _FINDERS.items():
        found = [(sample, find(sample) - sample.valid) for sample in samples]
        rules += _rules_for(why, found)
        samples = [sample.of(sample.block.without(rows, why)) for sample, rows in found]
    return {"skip": rules}


def _rules_for(why: Why, found: Sequence[tuple[Sample, set[int]]]) -> list[Skip]:
    """They pass exactly these rows, and are as general as that allows."""
    rules: list[Skip] = []
    named, tried = [], 0
    for sample, rows in found:
        left = rows.difference(*(skipped_by(sample.block, rule) for rule in rules))
        for line in (line for line in sample.block.lines if line.number in left):
            tried += 1
            for rule in _descriptions(why, sample, line) if tried <= _MOST_RULES else ():
                if all(skipped_by(each.block, rule) <= own for each, own in found):
                    rules.append(rule)
                    left -= skipped_by(sample.block, rule)
                    break
            named += [address(sample.block, line.number)] * (line.number in left)
    return rules + [Skip(why=why, rows=named)] * bool(named)


def _descriptions(why: Why, sample: Sample, line: Line) -> Iterator[Skip]:
    blank = [column for column in sample.columns if column.cells and not plain(line.cells[column.at])]
    empty = sample.titles(*(column for column in blank if column.role in _KEYS))
    flown = sample.with_role("hours", "cycles", "count", "kind_count")
    summed = sample.titles(*flown[: why == "total" and not labels_of(sample.block)[0]])
    for title, cell in zip(sample.block.titles, line.cells, strict=True):
        if looks.is_total_label(cell) or looks.is_balance_label(cell):
            words = plain(cell).split()
            patterns = [f"{words[0]}*"] * looks.is_total_label(words[0])
            patterns += [f"* {words[-1]}"] * (len(words) > 1 and looks.is_total_label(words[-1]))
            for pattern in (*patterns, " ".join(words)):
                yield Skip(
                    why=why, column=title, matches=pattern, empty=empty, check_sum=next(iter(summed), None)
                )
    for titles in (empty, sample.titles(*blank)):
        yield from [Skip(why=why, empty=titles)] * bool(titles)
    for column in sample.with_role(*totals.WHO, *totals.WHEN):
        yield Skip(
            why=why, column=sample.titles(column)[0], matches=" ".join(plain(line.cells[column.at]).split())
        )
