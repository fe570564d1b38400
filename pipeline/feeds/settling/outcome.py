"""What a load tells its user."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from pipeline.feeds.formats.cells import plain
from pipeline.feeds.formats.table import Chunk
from pipeline.feeds.questions import Question
from pipeline.feeds.rows.extra import is_own
from pipeline.feeds.rows.fields import Fault, FieldReader
from pipeline.feeds.rows.records import Records
from pipeline.feeds.settling.causes import Causes
from pipeline.feeds.settling.row_changes import RowChange
from pipeline.periods import Period
from pipeline.text import count, listing

_EXAMPLES = 5
_SAMPLE_ROWS = 8


@dataclass(frozen=True)
class Reading:
    """How one sheet was read. The totals are of its usable rows, whether or not they were known already."""

    sheet: str
    records: Sequence[str]
    header_row: int
    columns: Mapping[str, str]  # by field: the title of its column, or its constant
    unread: Sequence[str]
    date_order: str | None  # None where every date showed its own
    decimal: str | None
    first_day: date | None
    last_day: date | None
    totals: Mapping[str, float]  # hours, cycles, and events by kind
    header: Sequence[str] = ()
    sample: Sequence[tuple[int, Sequence[str]]] = ()  # its first rows once tidied, each with its number


@dataclass(frozen=True)
class Loaded:
    """`added`, `unchanged` and `corrected` count records, of which a row may give several."""

    file: str
    feed: str
    added: int = 0
    unchanged: int = 0
    corrected: int = 0
    set_aside: int = 0
    skipped: int = 0  # titles, empty rows, totals and footers
    filtered: int = 0  # rows from which the feed takes no record
    load: int | None = None  # None in a dry run
    notes: Sequence[str] = ()
    problems: Sequence[str] = ()  # the first rows that were set aside, and sheets of data that were not read
    readings: Sequence[Reading] = ()
    summary: str = ""  # what the file was understood to hold
    removed: int = 0  # stored records that it replaces, and has no version of
    questions: Sequence[Question] = ()  # those that are open, in a file of which nothing was stored
    answers: Mapping[str, str] = field(default_factory=dict)
    repeated: bool = False  # it is the file of an earlier load
    source: str = ""
    starts_source: bool = False
    changes: Sequence[RowChange] = ()  # the first of each sort
    replaced: Mapping[str, int] = field(
        default_factory=dict
    )  # by month, the rows that a corrected copy removes
    mark: str = ""  # stands for all the stored rows that it ends

    @property
    def effect(self) -> object:
        """Equal for two loads of a file that do the same."""
        counts = self.added, self.unchanged, self.corrected, self.removed, self.set_aside
        return self.feed, self.source, counts, self.changes, self.mark

    @property
    def needs_a_person(self) -> bool:
        return bool(self.set_aside or self.problems)


@dataclass
class SheetLog:
    """Running totals while a sheet is read."""

    reader: FieldReader
    rows: int = 0
    skipped: int = 0
    filtered: int = 0
    settled_before: int = 0
    reasons: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)  # by reason
    totals: dict[str, float] = field(default_factory=dict)
    days: set[date] = field(default_factory=set)
    hundredths: set[int] = field(default_factory=set)  # unused, but part of the released signature
    tails: set[str] = field(default_factory=set)
    records: Counter[str] = field(default_factory=Counter)  # by type, with counter readings as one
    of_periods: bool = False
    lacks: dict[str, set[str]] = field(default_factory=dict)  # columns, by table
    causes: Causes = field(default_factory=Causes)
    sample: list[tuple[int, Sequence[str]]] = field(default_factory=list)

    def add_chunk(self, chunk: Chunk) -> None:
        self.causes.add(self.reader, chunk)
        if not self.sample:
            numbered = zip(chunk.rows[:_SAMPLE_ROWS].tolist(), chunk.cells, strict=False)
            self.sample = [(row, [plain(cell) for cell in cells]) for row, cells in numbered]

    def add_fault(self, row: int, fault: Fault) -> None:
        self.reasons[fault.reason] += 1
        if fault.reason not in self.examples and len(self.examples) < _EXAMPLES:
            self.examples[fault.reason] = f"{self.reader.match.table.sheet.place}, row {row}, {fault.detail}"

    def add_records(self, records: Records) -> None:
        fields, counting = records.fields, records.fields["withdrawn"].empty
        declared, sums = records.record.declaration, {}
        for name in declared.totals:
            if not fields[name].empty.all():
                sums[name] = float(np.nansum(fields[name].numbers()[counting]))
        if not records.implied:
            self.records[declared.name] += int(counting.sum())
        self.tails.update(filter(None, fields["tail"].values))
        weights = np.nan_to_num(fields["count"].numbers(), nan=1) * counting
        for kinds, events in zip(
            fields["kind"].values, np.bincount(fields["kind"].codes, weights), strict=False
        ):
            for kind in () if kinds is None else (kinds or "uncharged").split(";"):
                sums[kind] = sums.get(kind, 0) + float(events)
        if not counting.all():
            sums["withdrawn"] = int((~counting).sum())
        self.totals |= {name: self.totals.get(name, 0) + more for name, more in sums.items()}
        if dates := [when for when in records.dates.values if when]:
            self.of_periods |= max(dates).grain > 0
            self.days |= {min(dates).day, max(dates).last_day}

    def reading(self) -> Reading:
        match, notation = self.reader.match, self.reader.notation
        columns: dict[str, dict[str, None]] = {}
        for record in match.records:
            for name, bound in record.fields.items():
                constant = f"always {bound.source.value or bound.source.default}"
                title = constant if bound.at is None else match.table.header[bound.at]
                unit = f" (in {bound.source.unit})" if bound.source.unit else ""
                columns.setdefault(name, {})[title + unit] = None
        return Reading(
            match.table.sheet.name,
            list(dict.fromkeys(record.table for record in match.records)),
            match.table.header_row,
            {name: ", ".join(titles) for name, titles in columns.items()},
            [title for at, title in enumerate(match.table.header) if title and at not in match.positions],
            ", ".join(sorted(set(notation.orders.values()))) or notation.stated_order,
            " and ".join(sorted(set(notation.decimals.values()))) or notation.stated_decimal,
            min(self.days, default=None),
            max(self.days, default=None),
            self.totals,
            list(match.table.header),
            self.sample,
        )

    def notes(self) -> list[str]:
        match, reading = self.reader.match, self.reading()
        notes = [*match.table.sheet.notes, *match.notes]
        notes += [
            f"Excel had swapped day and month in '{match.table.header[at]}'. They were swapped back."
            for at in sorted(self.reader.notation.swapped)
        ]
        unread = [f"'{title}'" for title in reading.unread if not is_own(title)]
        if unread and not match.feed.distinct:
            notes.append(f"Columns not read: {listing(unread, most=10)}.")
        if "counters" in reading.records:
            notes.append("Read as running counters: usage is the gain from each reading to the next.")
        elif "usage" in reading.records and self.days and not {"hours", "cycles"} & set(self.totals):
            notes.append("No row gives any hours or cycles.")
        for month, kinds in self.causes.unreported.items():
            notes.append(
                f"No row of {Period.of_month(month).title} gives a cause, "
                f"so {listing(kinds)} are not reported for it."
            )
        if self.settled_before:
            notes.append(
                f"{count(self.settled_before, 'row')} had been settled before, and stayed as they were."
            )
        return [f"Sheet '{reading.sheet}': {note}" if reading.sheet else note for note in notes]
