"""A table as its layout would read it, before anything is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pipeline.feeds.formats.cells import folded
from pipeline.feeds.layouts.binding import BoundRecord
from pipeline.feeds.layouts.catalog import NamedLayout
from pipeline.feeds.layouts.layout import FIELDS, Record, Source, TableLayout
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.recognition import Match
from pipeline.feeds.questions import Choice
from pipeline.feeds.reshaping import match_of
from pipeline.feeds.reshaping.block import Line
from pipeline.feeds.reshaping.crosstabs import CELL
from pipeline.feeds.reshaping.engine import Held
from pipeline.feeds.rows.fields import FieldReader
from pipeline.feeds.understanding.drawn import Drawn
from pipeline.feeds.understanding.study import Study
from pipeline.feeds.values.codes import tail_key
from pipeline.feeds.values.column import Fields
from pipeline.periods import MONTHS_IN, month_number

AS_IT_IS = "as-it-is"
_ROWS, _AIRCRAFT = 3000, 40  # enough to judge by

Outcomes = Mapping[str, tuple[str, TableLayout]]  # by answer: what it means, and the layout that it gives


@dataclass(frozen=True)
class Trial:
    study: Study
    drawn: Drawn
    feed: NamedLayout
    confirmed: bool = False
    alone: bool = True  # no other table has its header

    @property
    def layout(self) -> TableLayout:
        return self.drawn.tidy.layout

    def changed(self, **changes: object) -> "Trial":
        return replace(self, drawn=self.drawn.with_layout(**changes))

    def with_sources(self, **sources: Source) -> "Trial":
        """In its first record."""
        first, *others = self.records
        return self.changed(records=[first.model_copy(update={"columns": first.columns | sources}), *others])

    @property
    def records(self) -> list[Record]:
        return self.layout.records or []

    @cached_property
    def match(self) -> Match | None:
        table, rows = self.drawn.table, zip(*(each.rows[:_ROWS] for each in self.study.columns), strict=True)
        lines = [Line(number, list(cells)) for number, cells in enumerate(rows)]
        sample = Held(table.sheet, table.separator, table.header_row, table.header, lines)
        found = match_of(self.feed, replace(self.drawn.tidy, table=sample))
        return found if isinstance(found, Match) else None

    @property
    def record(self) -> BoundRecord:
        """The first, which the table is mainly of."""
        assert self.match
        return self.match.records[0]

    @property
    def is_standard(self) -> bool:
        return set(map(folded, self.drawn.titles)) <= set(map(folded, FIELDS[self.record.type]))

    def columns(self, *fields: str) -> list[Profile]:
        terms = (
            term for name in fields if name in self.record.fields for term in self.record.fields[name].terms
        )
        return [self.study.columns[term.at] for term in terms if term.at is not None]

    @cached_property
    def unread(self) -> list[Profile]:
        read = self.match.positions if self.match else ()
        return [
            each for each in self.study.columns if each.cells and each.at not in read and each.title != CELL
        ]

    @cached_property
    def _reader(self) -> FieldReader:
        assert self.match
        return FieldReader.of(self.match, self.study.workspace.settings, {}, self.study.interview.apart(True))

    @cached_property
    def cells(self) -> pd.DataFrame:
        """Of the rows that give the first record, by the column's place."""
        cells = next(self._reader.match.table.chunks()).cells
        for test, at in self.record.tests:
            cells = cells[self._reader.passes(test, at, cells, {})]
        return pd.DataFrame(cells, dtype=object)

    @cached_property
    def flying(self) -> pd.DataFrame:
        """By aircraft, or else fleet, and by day or period. Empty if the table is not of flying."""
        cells = self.cells.to_numpy() if self.record.type == "usage" else np.empty((0, 0), object)
        fields = Fields(self._reader.fields(self.record, cells, {}) if len(cells) else {}, len(cells))
        period = self._reader.match.feed.layout.period
        months = MONTHS_IN[period] if period else 0
        dates = fields["date"].map(lambda when: when.widened(months))
        rows = pd.DataFrame(
            {
                "whose": fields["tail"].map(tail_key).otherwise(fields["fleet"]).rows,
                "day": pd.to_datetime(dates.map(lambda when: when.day).rows.tolist()),
                "month": dates.numbers(lambda when: month_number(when.day)),
                "grain": dates.numbers(lambda when: when.grain),
                **{
                    name: fields[name].otherwise(fields[f"total_{name}"]).numbers()
                    for name in ("hours", "cycles")
                },
            }
        )
        return rows.groupby(["whose", "day", "month", "grain"], as_index=False).sum(min_count=1)

    def stored(self, months_before: int, months_after: int = 0) -> pd.DataFrame:
        """As `flying`, of the same aircraft, from some months before the table's first."""
        if self.flying.empty:
            return self.flying
        first, whose = int(self.flying["month"].min()), self.flying["whose"].unique()[:_AIRCRAFT].tolist()
        return self.study.workspace.flown(whose, first - months_before, first + months_after)

    def beside_stored(self, months_after: int = 0) -> tuple[str, "pd.Series[float]", "pd.Series[float]"]:
        """Which figure it gives, and its own and the stored ones for the days that both have."""
        name = "hours" if self.columns("hours") else "cycles"
        both = self.flying.merge(
            self.stored(0, months_after), on=["whose", "day", "grain"], suffixes=("", "_stored")
        )
        return name, both[name], both[f"{name}_stored"]

    def ask(
        self, topic: str, text: str, as_it_is: str, outcomes: Outcomes, suggested: str | None, **how: bool
    ) -> TableLayout:
        """Of a layout that is confirmed, the doubt is a note, and the answer for later files is no."""
        study, interview = self.study, self.study.interview
        options: Sequence[Choice] = [
            *(Choice(k, v[0]) for k, v in outcomes.items()),
            Choice(AS_IT_IS, as_it_is),
        ]
        if self.confirmed:
            study.notes.append(f"Check this: {text}")
            study = replace(study, interview=replace(interview, given={topic: AS_IT_IS}))
        answer = study.ask(topic, text, options, suggested, **how)
        return self.layout if answer == AS_IT_IS else outcomes[answer][1]
