"""The tables of a file once they are tidy, with what their columns seem to hold."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.formats.table import Table, is_aside
from pipeline.feeds.layouts.binding import RivalColumnsError
from pipeline.feeds.layouts.catalog import NamedLayout
from pipeline.feeds.layouts.layout import TableLayout
from pipeline.feeds.layouts.profile import Profile, profiles_of
from pipeline.feeds.layouts.recognition import Match, match_sheet
from pipeline.feeds.layouts.shape import TIMES
from pipeline.feeds.questions import Interview
from pipeline.feeds.reshaping import Tidy, tidy_tables
from pipeline.feeds.reshaping.block import own_titles
from pipeline.feeds.reshaping.context import stated
from pipeline.feeds.reshaping.crosstabs import CELL
from pipeline.feeds.reshaping.engine import Held
from pipeline.feeds.understanding.shapes import FIRST_ROWS, WHOLE_CELLS, propose_shapes
from pipeline.feeds.understanding.shapes.context import Asking, time_of
from pipeline.feeds.understanding.study import Workspace

_FOOTER_ROWS = 10


@dataclass(frozen=True)
class Drawn:
    tidy: Tidy

    def with_layout(self, **changes: object) -> "Drawn":
        """Of what does not change the tidy table, whose columns need not be judged again."""
        drawn = Drawn(replace(self.tidy, layout=self.tidy.layout.model_copy(update=changes)))
        vars(drawn)["columns"] = self.columns
        return drawn

    def anew(self) -> "Drawn":
        """After a change that does."""
        block = self.tidy.block
        return Drawn(tidy_tables(block.sheet, [self.tidy.layout], block.names)[0])

    @property
    def table(self) -> Table:
        return self.tidy.table

    @cached_property
    def titles(self) -> list[str]:
        return own_titles(self.table.header, self.table.sheet)

    @cached_property
    def columns(self) -> list[Profile]:
        table = self.table
        whole = isinstance(table, Held) or table.sheet.height * len(table.header) <= WHOLE_CELLS
        most = None if whole else FIRST_ROWS
        rows = list(islice((row for chunk in table.chunks() for row in chunk.cells[:most].tolist()), most))
        rows[-_FOOTER_ROWS:] = [row for row in rows[-_FOOTER_ROWS:] if not is_aside(row, table.header)]
        return profiles_of(table.header, rows, self.tidy.block.names)

    @property
    def signature(self) -> list[str]:
        """The titles by which kept answers know such a table."""
        block = self.tidy.block
        if block.across:
            return [
                *(t for t, c in zip(block.header, self.columns, strict=True) if not c.holds_numbers),
                "across",
            ]
        return [title for title in block.header if title != CELL]

    @property
    def heading(self) -> str:
        """The words around it."""
        block = self.tidy.block
        return " ".join([*(text for line in block.above[-10:] for text in line.texts), block.sheet.name])


def columns_of(alike: Sequence[Drawn]) -> list[Profile]:
    """Of tables with one header, as if they were one."""
    first, *others = alike
    if not others:
        return first.columns
    rows = (row for each in alike for row in zip(*(column.rows for column in each.columns), strict=True))
    return profiles_of(first.table.header, list(rows), first.tidy.block.names)


def drawn_tables(
    sheets: Sequence[Sheet], feed: NamedLayout, workspace: Workspace, interviews: Mapping[int, Interview]
) -> list[Drawn]:
    """By the feed's layout, or else by a proposed one. Each sheet has an interview under its `id`."""
    layouts = feed.layout.tables or propose_shapes(
        [(sheet, _by_titles(sheet, feed, workspace)) for sheet in sheets], workspace, interviews
    )
    asking = Asking(workspace.today, interviews, len(sheets) > 1)
    found: list[Drawn] = []
    for sheet in sheets:
        tables = tidy_tables(sheet, layouts, workspace.names)
        if dated := [_dated(each, asking) for each in tables if each.fault]:
            tables = tidy_tables(sheet, [*dated, *layouts], workspace.names)
        found += map(Drawn, tables)
    return found


def _by_titles(sheet: Sheet, feed: NamedLayout, workspace: Workspace) -> Match | None:
    with suppress(RivalColumnsError):
        if isinstance(outcome := match_sheet(sheet, [feed], workspace.settings.limits), Match):
            return outcome
    return None


def _dated(tidy: Tidy, asking: Asking) -> TableLayout:
    """Its layout, with the period that this sheet does not give."""
    layout, block = tidy.layout, tidy.block
    context = {str(name): how for name, how in layout.context.items()}
    for name in (name for name in layout.context if name in TIMES[1:] and not stated(block, layout, name)[0]):
        context |= time_of(block, asking, name)
    sheets = [block.sheet.name] if asking.several else layout.sheets
    return layout.model_copy(update={"context": context, "sheets": sheets})
