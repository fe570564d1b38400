"""One table while its columns are being given their fields."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd

from pipeline.errors import Message
from pipeline.feeds.formats.cells import plain, quoted
from pipeline.feeds.formats.table import Table
from pipeline.feeds.layouts.layout import Condition, Layout, Source, TableLayout
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.roles import SURE
from pipeline.feeds.questions import Choice, Interview, Question, slug
from pipeline.feeds.reshaping.block import own_titles
from pipeline.feeds.values import looks
from pipeline.feeds.values.codes import tail_key
from pipeline.feeds.values.dates import When
from pipeline.feeds.values.names import Names
from pipeline.settings import Settings
from pipeline.text import listing

Sources = dict[str, Source]
_NO_FLYING = pd.DataFrame(
    {"whose": "", "day": pd.Timestamp(0), "month": 0, "grain": 0, "hours": 0.0, "cycles": 0.0}, []
)


@dataclass(frozen=True)
class Workspace:
    """What is known before the file is read."""

    settings: Settings
    today: date
    names: Names
    registered: Mapping[str, str] = field(default_factory=dict)  # the latest fleet of each tail, by its key
    with_readings: Collection[str] = ()  # tails for which the feed holds readings of counters
    # How the feed's last table with a header was read: None if there was none, and empty if by its titles.
    precedent: Callable[[Sequence[str]], Layout | None] = lambda _: None
    drawn_before: Callable[[Sequence[str]], TableLayout | None] = lambda _: None  # by a shape's header
    flown: Callable[[Sequence[str], int, int], pd.DataFrame] = lambda *_: _NO_FLYING  # from month to month
    # The fleet that earlier files were said to be of, by their names and by what tells of a source in these.
    fleets_answered: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Study:
    table: Table
    columns: Sequence[Profile]
    heading: str
    feed: Layout
    workspace: Workspace
    interview: Interview
    by_title: Sources = field(default_factory=dict)  # as the standard titles have it, if they make a record
    said: Collection[str] = ()  # fields whose column, or lack of one, a person has given
    holds: str | None = None  # the type of record, if a person has said it
    reshaped: bool = False
    contested: bool = False  # two of its standard titles name the same field
    chosen: dict[str, Profile] = field(default_factory=dict)  # by field
    notes: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)  # of the layout, beside its records

    @cached_property
    def titles(self) -> list[str]:
        return own_titles(self.table.header, self.table.sheet)

    @cached_property
    def precedent(self) -> Layout | None:
        return self.workspace.precedent(self.titles) or self.workspace.precedent(self.table.header)

    def free(self, *roles: str | None) -> list[Profile]:
        """The columns of these roles that have no field yet, the best claim first."""
        found = (c for c in self.columns if c.role in roles and c not in self.chosen.values())
        return sorted(found, key=lambda column: (not column.cells, roles.index(column.role), column.rank))

    def filled(self, *roles: str | None) -> list[Profile]:
        """The columns of these roles that hold anything, with a field or without."""
        return [column for column in self.columns if column.role in roles and column.cells]

    def pick(self, name: str, candidates: Sequence[Profile]) -> Profile | None:
        """The first candidate; or, if others have as good a claim, the one that a person chooses."""
        if name not in self.chosen and candidates:
            first = candidates[0]
            rivals = [c for c in candidates[1:] if (c.role, c.rank) == (first.role, first.rank) and c.cells]
            rivals = [first, *(column for column in rivals if self.contested or column.rows != first.rows)]
            self.chosen[name] = self.choose(name, rivals) if len(rivals) > 1 else first
        return self.chosen.get(name)

    def choose(self, name: str, rivals: Sequence[Profile]) -> Profile:
        by_id = {slug(self.titles[column.at]) or str(column.at + 1): column for column in rivals}
        text = f"{listing([self.name(c) for c in rivals])} could each be the column {name}. Which is it?"
        options = [Choice(key, f"{self.shown(column)}.") for key, column in by_id.items()]
        return by_id[self.ask(f"{slug(name)}-column", text, options, None)]

    def first(self, name: str, *roles: str) -> Sources:
        """A field that no figure depends on is taken from a title that is known, and else left out."""
        if name not in self.chosen and (found := [c for c in self.free(*roles) if c.rank < SURE]):
            self.chosen[name] = found[0]
        return self.sources(name)

    def sources(self, *names: str) -> Sources:
        return {name: self.source(name) for name in names if name in self.chosen or name in self.by_title}

    def source(self, name: str, **how: Any) -> Source:
        """With whatever the feed adjusts."""
        if name in self.by_title and not how:
            return self.by_title[name]
        stated = self.by_title.get(name) or self.feed.columns.get(name) or Source()
        title = self.titles[self.chosen[name].at]
        constant = {"value": None, "default": stated.value} if stated.value else {}
        return stated.model_copy(
            update={"column": [title], "otherwise": [], "optional": False, **constant, **how}
        )

    def term(self, column: Profile, **how: Any) -> Source:
        """A column that is part of a field."""
        self.chosen[f"column {column.at}"] = column
        return Source(column=[self.titles[column.at]], **how)

    def test(self, column: Profile, **how: Any) -> Condition:
        return Condition(column=[self.titles[column.at]], **how)

    def release(self, name: str) -> Profile | None:
        self.by_title.pop(name, None)
        return self.chosen.pop(name, None)

    def ask(
        self, topic: str, text: str, options: Sequence[Choice], suggested: str | None = "", **how: bool
    ) -> str:
        """By default the first choice is suggested. A table without rows leaves nothing open."""
        if not self.columns[0].rows:
            return suggested or options[0].id
        place = f"{self.table.sheet.place}, row {self.table.header_row}"
        return self.interview.ask(
            Question(
                topic,
                Message(text).after(f"{place}: "),
                options,
                options[0].id if suggested == "" else suggested,
                **how,
            )
        )

    def about(self, topic: str, column: Profile) -> str:
        """The id of a question on one column."""
        return f"{topic}-{slug(self.titles[column.at])}".strip("-")

    def name(self, column: Profile) -> str:
        return quoted(self.titles[column.at])

    def shown(self, column: Profile) -> str:
        examples = listing([quoted(cell) for cell in column.examples]) or "nothing"
        return f"{self.name(column)}, which has {examples}"

    @cached_property
    def whens(self) -> list[When | None]:
        """Each row's date, near enough to judge the figures by. It needs the date's columns to be chosen."""
        if dates := self.chosen.get("date"):
            late = sum(looks.month_must_be_first(cell) for cell in dates.distinct)
            read = {cell: looks.any_date_in(cell, bool(late)) for cell in dates.distinct}
            return [read.get(cell) for cell in dates.rows]
        parts = {
            name: self.chosen[name] for name in ("year", "quarter", "month", "day") if name in self.chosen
        }
        rows = zip(*(column.rows for column in parts.values()), strict=True)
        return [looks.date_of_parts(tuple(zip(parts, map(plain, row), strict=True))) for row in rows]

    @cached_property
    def tails(self) -> list[str]:
        """Each row's key, or empty."""
        column = self.chosen.get("tail")
        keys = {cell: tail_key(cell) for cell in column.distinct} if column else {}
        return [keys.get(cell, "") for cell in (column or self.columns[0]).rows]

    @property
    def by_period(self) -> bool:
        """Whether the rows are totals of months, quarters or years."""
        known = [when for when in self.whens if when]
        stated = self.feed.period or self.settings.get("period")
        return bool(stated) or 2 * sum(when.grain > 0 for when in known) > len(known)
