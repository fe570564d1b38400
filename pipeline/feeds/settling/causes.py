"""Months in which a file has late or cancelled flights and no cause for any. Their kinds are not reported."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from pipeline.feeds.formats.table import Chunk
from pipeline.feeds.layouts.binding import BoundRecord
from pipeline.feeds.rows.fields import FieldReader
from pipeline.feeds.values.column import Column, Mask
from pipeline.feeds.values.looks import is_empty
from pipeline.periods import month_number


@dataclass
class Causes:
    """By the kinds that a record gives: the months that need a cause, and those that have one."""

    needed: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    given: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))

    def add(self, reader: FieldReader, chunk: Chunk) -> None:
        months = None
        for record in reader.match.records:
            coded = record.fields.get("delay_code") if len(reader.match.records) == 1 else None
            if not (coded or record.needs_cause) or "technical" in record.fields:
                continue
            if months is None:
                months = reader.dates(record, chunk.cells).numbers(lambda when: month_number(when.day))
            columns = [term.at for term in coded.terms] if coded else [at for _, at in record.tests]
            caused = np.any(
                [
                    Column.of(chunk.cells[:, at]).test(lambda cell: not is_empty(cell))
                    for at in columns
                    if at is not None
                ],
                axis=0,
            )
            kinds = "delay;cancellation" if coded else record.fields["kind"].source.value or ""
            for found, rows in ((self.given, caused), (self.needed, ~caused & _needs(reader, record, chunk))):
                found[kinds].update(int(month) for month in np.unique(months[rows]) if not np.isnan(month))

    @property
    def unreported(self) -> dict[int, list[str]]:
        found: dict[int, list[str]] = defaultdict(list)
        for kinds, months in self.needed.items():
            for month in sorted(months - self.given[kinds]):
                found[month] += kinds.split(";")
        return found


def _needs(reader: FieldReader, record: BoundRecord, chunk: Chunk) -> Mask:
    """In a log of delays, every row does."""
    tests = [reader.passes(test, at, chunk.cells, {}) for test, at in record.needs_cause]
    return np.asarray(np.any(tests, axis=0)) if tests else np.ones(len(chunk.rows), dtype=bool)
