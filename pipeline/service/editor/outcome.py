"""What a layout gives: each value as it is read, what comes of each row, and the totals by month."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipeline.feeds.formats.cells import plain
from pipeline.feeds.formats.table import Chunk
from pipeline.feeds.layouts.binding import Bound
from pipeline.feeds.layouts.layout import DATE_PARTS, Source
from pipeline.feeds.layouts.recognition import Match
from pipeline.feeds.loads.opening import Opened
from pipeline.feeds.questions import Interview
from pipeline.feeds.rows.fields import FieldReader
from pipeline.feeds.rows.records import Records, Sorted, sort_rows
from pipeline.feeds.settling.change import Change
from pipeline.feeds.values.dates import When
from pipeline.periods import MONTHS_IN, Period, month_number
from pipeline.service.editor.place import Place
from pipeline.store.loading import versions

_SHOWN_ROWS, _OF_EACH_FATE, _SHOWN_MONTHS, _MOST_CHUNKS = 10, 3, 36, 4


class Row(NamedTuple):
    number: int
    cells: Sequence[tuple[str, str]]  # as written, and as read if that differs
    fate: str
    why: str = ""


@dataclass
class Outcome:
    rows: list[Row] = field(default_factory=list)
    fates: dict[int, str] = field(default_factory=dict)  # by row of the sheet
    counts: Counter[str] = field(default_factory=Counter)  # rows by their fate, in the whole file
    figures: Sequence[str] = ()
    months: Sequence[tuple[str, Sequence[float]]] = ()  # and their sum
    partial: bool = False  # the file is too long to be read whole at each change


def outcome_of(opened: Opened, place: Place, change: Change, asked: Interview) -> Outcome:
    outcome, sums = Outcome(), []
    has_register = any(match.is_register for match in opened.matches)
    for match in opened.matches:
        reader = FieldReader.of(_placed(match) if has_register else match, change.settings, {}, asked)
        consulted = {name for each in match.records for name in each.declaration.consults}
        tables = {name: versions.counting(change.connection, name) for name in consulted}
        chunks = match.table.chunks()
        for chunk in islice(chunks, _MOST_CHUNKS):
            result = sort_rows(chunk, reader, change.register, change.today, {}, tables)
            sums += [each for records in result.records for each in _sums(records, change)]
            fates = _fates(chunk, result)
            outcome.counts.update(fates.tolist())
            if _is_of(match, place) and not outcome.rows:
                outcome.rows = list(_rows(chunk, result, fates, reader, place))
                ranked = sorted(
                    zip(chunk.rows.tolist(), fates.tolist(), strict=True), key=lambda each: each[1] == "read"
                )
                outcome.fates = dict(ranked)
        outcome.partial |= next(chunks, None) is not None
    if place.drawn and not outcome.rows:
        rows = zip(*(column.rows[:_SHOWN_ROWS] for column in place.drawn.columns), strict=True)
        numbers = [line.number for line in place.drawn.tidy.block.lines]
        outcome.rows = [
            Row(n, [(plain(c), "") for c in cells], "not read")
            for n, cells in zip(numbers, rows, strict=False)
        ]
    if any(len(each.dropna()) for each in sums):
        table = (
            pd.concat(sums)
            .dropna()
            .pivot_table("value", "month", "figure", "sum", fill_value=0, sort=False)
            .sort_index()
        )
        months = [
            (Period.of_month(int(n)).title if n else "No date", list(row))
            for n, row in zip(table.index, table.to_numpy(), strict=True)
        ]
        outcome.figures, outcome.months = (
            list(table.columns),
            [*months[-_SHOWN_MONTHS:], ("All", table.sum().tolist())],
        )
    return outcome


def _placed(match: Match) -> Match:
    """The file's own register will give its aircraft their fleets."""
    fleet = {"fleet": Bound(Source(value="any", fallback=True), None)}
    return replace(
        match,
        records=[
            replace(r, fields=fleet | {**r.fields}) if r.declaration.placed else r for r in match.records
        ],
    )


def _is_of(match: Match, place: Place) -> bool:
    table = place.drawn and place.drawn.table
    return bool(table and match.table.sheet is table.sheet and match.table.header_row == table.header_row)


def _fates(chunk: Chunk, result: Sorted) -> Any:
    fates = np.full(len(chunk.rows), "not counted", object)
    for records in result.records:
        fates[records.positions] = "read"
    fates[list(result.faults)] = "set aside"
    return fates


def _sums(records: Records, change: Change) -> Iterator[pd.DataFrame]:
    declared, fields = records.record.declaration, records.fields
    months = np.nan_to_num(records.dates.numbers(lambda when: month_number(when.day)))
    rows = pd.DataFrame({"month": months})[fields["withdrawn"].empty]
    for name in (name for name in declared.totals if name in fields and declared.monthly):
        yield rows.assign(figure=declared.fields[name].label, value=pd.Series(fields[name].numbers()))
    if "kind" in declared.fields:
        labels = {name: (kind.label or name).capitalize() for name, kind in change.settings.kinds.items()}
        kinds = fields["kind"].map(
            lambda text: [labels.get(each, "Kept, not charged") for each in text.split(";")]
        )
        counts = pd.Series(np.nan_to_num(fields["count"].numbers(), nan=1))
        yield rows.assign(figure=pd.Series(kinds.rows), value=counts).explode("figure")
    elif not (declared.monthly and declared.totals) and not records.implied:
        yield rows.assign(figure=declared.title, value=1.0)


def _rows(chunk: Chunk, result: Sorted, fates: Any, reader: FieldReader, place: Place) -> Iterator[Row]:
    """The first, and a few of each fate."""
    shown = {*range(min(_SHOWN_ROWS, len(fates)))}
    shown |= {at for fate in set(fates) for at in np.flatnonzero(fates == fate)[:_OF_EACH_FATE].tolist()}
    record = reader.match.records[min(place.at, len(reader.match.records) - 1)]
    own = next(each for each in result.records if each.record is record)
    holds = {bound.at: "date" if name in DATE_PARTS else name for name, bound in record.fields.items()}
    for at in sorted(shown):
        found = np.flatnonzero(own.positions == at).tolist()
        read = {
            n: _shown(own.fields[name][found[0]]) for n, name in holds.items() if found and name != "tail"
        }
        cells = [
            (plain(cell), read.get(n, "")) for n, cell in enumerate(chunk.cells[at][: len(place.columns)])
        ]
        fate = "not counted" if fates[at] == "read" and not found else fates[at]
        why = result.faults[at].detail if at in result.faults else ""
        yield Row(
            int(chunk.rows[at]), [(cell, "" if value == cell else value) for cell, value in cells], fate, why
        )


def _shown(value: object) -> str:
    if isinstance(value, When):
        every = next((name for name, months in MONTHS_IN.items() if months == value.grain), None)
        return Period.of(value.day, every).title if every else f"{value.day.day} {value.day:%b %Y}"
    return f"{round(value, 3):,.10g}" if isinstance(value, float) else str(value or "")
