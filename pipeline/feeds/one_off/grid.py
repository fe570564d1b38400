"""One table, held whole while its columns are given their fields."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from pipeline.errors import InputError, suggest
from pipeline.feeds.formats.cells import Refusal, folded, quoted
from pipeline.feeds.formats.table import Table
from pipeline.feeds.one_off.columns import Column, Role, Texts, is_blank, stem
from pipeline.feeds.questions import Choice, Interview, Question
from pipeline.feeds.values import looks
from pipeline.feeds.values.notation import Notation
from pipeline.feeds.values.numbers import parse_duration
from pipeline.stats.arrays import Floats, Ints
from pipeline.text import listing

EMPTY = "it is empty. Fill it in or remove the row."
_OF_ONE_RUN = ("parameter", "value-column")  # the next may be meant to fit another


@dataclass
class Grid:
    table: Table
    rows: Ints
    columns: Sequence[Column]
    interview: Interview
    notation: Notation
    notes: list[str] = field(default_factory=list)
    taken: set[Column] = field(default_factory=set)
    places: Texts | None = None  # of each row, where they come from several sheets

    def free(self, *roles: Role) -> list[Column]:
        """The columns of these roles that have no field yet, the best claim first."""
        found = (c for c in self.columns if c.role in roles and c not in self.taken)
        return sorted(found, key=lambda c: (not c.is_standard, roles.index(c.role), c.words.unknown))

    def take(self, *roles: Role) -> Column | None:
        """The best claim. Its rivals stay free, to be asked about."""
        return self.use(next(iter(self.free(*roles)), None))

    def use(self, column: Column | None) -> Column | None:
        self.taken.update([column] if column else [])
        return column

    def named(self, typed: str) -> Column:
        for key in (folded, stem):
            for column in (each for each in self.columns if key(each.title) == folded(typed)):
                return column
        titles = [column.title for column in self.columns]
        raise InputError(f"{self.table.sheet.place}: there is no column '{typed}'. {suggest(typed, titles)}")

    def choose(self, name: str, rivals: Sequence[Column], missing: str) -> Column:
        """The column that a person says holds `name`. Without any that could, the file is refused."""
        if not rivals:
            raise InputError(f"{self.table.sheet.place}: no column holds the {name}. {missing}")
        by_id = {column.id: column for column in reversed(rivals)}
        options = [Choice(key, f"{column.shown}.") for key, column in reversed(by_id.items())]
        chosen = by_id[self.ask(f"{name}-column", f"which column holds the {name}?", options)]
        self.use(chosen)
        return chosen

    def ask(self, topic: str, text: str, options: Sequence[Choice], suggested: str = "") -> str:
        """Unless told otherwise, the first choice is suggested."""
        place = f"{self.table.sheet.place}, row {max(self.table.header_row, 1)}"
        question = Question(
            topic, f"{place}: {text}", options, suggested or options[0].id, lasting=topic not in _OF_ONE_RUN
        )
        return self.interview.ask(question)

    def refusal(self, position: int, column: Column, problem: str) -> InputError:
        place = self.table.sheet.place if self.places is None else self.places[position]
        return InputError(f"{place}, row {self.rows[position]}, column '{column.title}': {problem}")

    def numbers(
        self,
        column: Column,
        optional: bool = False,
        words: Mapping[str, float] | None = None,
        tidy: Callable[[str], str] = str,
    ) -> Floats:
        """NaN for an empty cell, if the column is `optional`. `words` stand for numbers."""
        known = {folded(word): number for word, number in (words or {}).items()}
        number = partial(
            parse_duration,
            unit="hours",
            into="hours",
            decimal=partial(self.notation.decimal, column.at),
            mostly_clock=partial(self.notation.mostly_clock, column.at),
        )
        codes, cells = column.coded
        values = []
        for place, cell in enumerate(cells):
            value = known[folded(cell)] if known and folded(cell) in known else number(tidy(cell))
            if not isinstance(value, float | int) and is_blank(cell):
                value = None
            if isinstance(value, Refusal):
                advice = f"Write a number, or one of: {', '.join(words)}." if words else value.advice
                problem = f"{quoted(cell)}: {value.reason}. {advice}"
                raise self.refusal(int(np.argmax(codes == place)), column, problem)
            if value is None and not optional:
                raise self.refusal(int(np.argmax(codes == place)), column, EMPTY)
            values.append(np.nan if value is None else value)
        return np.array(values, dtype=float)[codes]

    def units(self, columns: Collection[Column]) -> list[str] | None:
        """Each row's unit, by all these columns together."""
        self.taken.update(columns)
        names = [self._filled_down(column) for column in columns if not column.is_empty]
        return [" ".join(parts) for parts in zip(*names, strict=True)] if names else None

    def _filled_down(self, column: Column) -> list[str]:
        """An empty cell means the name above only where names are written once."""
        texts = column.texts
        dittos = np.isin(texts, [text for text in np.unique(texts).tolist() if looks.is_ditto(text)])
        written = (texts != "") & ~dittos
        if written.all():
            return list(texts.tolist())
        repeated = np.unique(texts[written]).size < written.sum()
        if not written[0] or (repeated and (texts == "").any()):
            row = self.rows[np.argmax(~written)]
            raise InputError(f"{self.table.sheet.place}: Row {row}: the unit is empty. Name it on every row.")
        self.notes.append(f"A row with no name under {quoted(column.title)} belongs to the one above it.")
        return list(texts[np.maximum.accumulate(np.arange(texts.size) * written)].tolist())

    def name_the_rest(self) -> None:
        rest = [quoted(c.title) for c in self.columns if c not in self.taken and not c.is_empty]
        if rest:
            self.notes.append(f"Columns not used: {listing(rest, most=20)}.")
