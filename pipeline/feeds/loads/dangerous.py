"""Rows that seem to be dangerous events, in a file that cannot be loaded until somebody answers."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import plain
from pipeline.feeds.formats.table import Chunk
from pipeline.feeds.layouts.binding import BoundRecord
from pipeline.feeds.layouts.recognition import Match
from pipeline.feeds.values import looks
from pipeline.feeds.values.codes import kind_words, parse_kinds
from pipeline.feeds.values.column import Column, Mask
from pipeline.feeds.values.titles import title_of
from pipeline.settings import Settings

_MOST, _LONGEST = 10, 300


def dangerous_rows(matches: Sequence[Match], settings: Settings) -> list[str]:
    """Each with its place and its cells. Its date or its aircraft may be just what is in question."""
    dangerous, words = {name for name, kind in settings.kinds.items() if kind.dangerous}, kind_words(settings)

    def is_dangerous(cell: str) -> bool:
        kinds = parse_kinds(cell, words)
        return not dangerous.isdisjoint(kinds.split(";") if isinstance(kinds, str) else title_of(cell).kinds)

    def rows_of(record: BoundRecord, chunk: Chunk) -> Mask:
        kind, counted = record.fields["kind"], record.fields.get("count")
        fixed = Column.constant(kind.source.value or "", len(chunk.rows))
        cells = fixed if kind.at is None else Column.of(chunk.cells[:, kind.at])
        rows = cells.test(lambda cell: is_dangerous(kind.source.map.get(plain(cell), cell)))
        if counted is None or counted.at is None:
            return rows
        none = (0, None) if kind.at is None else (0,)  # beside a kind, an empty count is one
        return rows & Column.of(chunk.cells[:, counted.at]).test(lambda c: looks.figure_in(c) not in none)

    found = []
    for match in matches:
        records = [record for record in match.records if "kind" in record.fields]
        with suppress(InputError):  # the file's fault is told when it is loaded
            for chunk in match.table.chunks() if records else ():
                rows = np.any([rows_of(record, chunk) for record in records], axis=0)
                for at in np.flatnonzero(rows)[:_MOST]:
                    text = ", ".join(filter(None, map(plain, chunk.cells[at])))[:_LONGEST]
                    found.append(f"{match.table.sheet.place}, row {chunk.rows[at]}: {text}")
    return found[:_MOST]
