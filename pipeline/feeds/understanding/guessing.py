"""A table as it was understood, for a feed file: each source as TOML, and each doubt as a sentence."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from pipeline.feeds.formats.cells import quoted
from pipeline.feeds.formats.table import Table
from pipeline.feeds.layouts.binding import Header
from pipeline.feeds.layouts.catalog import standard_layout
from pipeline.feeds.layouts.layout import DATE_PARTS, Record, RecordType, Source
from pipeline.feeds.layouts.profile import Profile, profiles
from pipeline.feeds.layouts.writing import toml_text
from pipeline.feeds.questions import Interview, Question
from pipeline.feeds.understanding.records import Understood, proposal
from pipeline.feeds.understanding.study import Study, Workspace
from pipeline.feeds.values.codes import kind_words
from pipeline.feeds.values.names import Names
from pipeline.feeds.values.notation import ORDERS, Notation
from pipeline.settings import Settings
from pipeline.text import listing

_SHARED = ("date", *DATE_PARTS, "id", "tail", "fleet", "operator")
_SHOWN = ("kind", "ata", "description", "hours", "cycles", "minutes", "count", "part", "serial", *_SHARED)


@dataclass(frozen=True)
class GuessedRecord:
    """`sources` and `where` are written as TOML."""

    type: RecordType
    sources: dict[str, str]
    where: str = ""


@dataclass
class Guess:
    table: Table
    columns: Sequence[Profile]
    found: dict[str, Profile] = field(default_factory=dict)
    undecided: list[str] = field(default_factory=list)
    conventions: list[str] = field(default_factory=list)
    shared: dict[str, str] = field(default_factory=dict)  # the sources that all its records have
    records: list[GuessedRecord] = field(default_factory=list)

    def pick(self, name: str, candidates: Sequence[Profile]) -> None:
        """Take the first for a field, and ask the reader to confirm it."""
        if name not in self.found and candidates:
            self.found[name], others = candidates[0], [quoted(column.title) for column in candidates[1:]]
            rivals = f" It could also be {listing(others, most=4)}." if others else ""
            self.undecided.append(f"{name}: is {quoted(candidates[0].title)} the right column?{rivals}")

    @property
    def taken(self) -> set[int]:
        return {column.at for column in self.found.values()}

    def source(self, name: str) -> str:
        return toml_text(self.found[name].title)

    def sources(self, names: Sequence[str]) -> dict[str, str]:
        return {name: self.source(name) for name in names if name in self.found}


def bare_workspace(settings: Settings) -> Workspace:
    """A feed file must hold whatever is stored, so a draft knows of nothing that is."""
    return Workspace(settings, date.today(), Names(kinds=kind_words(settings)))


def guess_table(table: Table, name: str, settings: Settings) -> Guess:
    """Of a table as it stands. `name` may say what kind of event it lists."""
    study = Study(table, profiles(table), name, standard_layout(), bare_workspace(settings), Interview())
    return guess_of(understood) if (understood := proposal(study)) else Guess(table, study.columns)


def guess_of(understood: Understood) -> Guess:
    study = understood.study
    guess, header, standard = (
        Guess(study.table, study.columns),
        Header(study.table),
        standard_layout().columns,
    )
    for name, column in study.chosen.items():
        if name in _SHOWN and column.at not in header.find(standard[name].column):
            guess.pick(
                name,
                [
                    column,
                    *(c for c in study.columns if c.role == column.role and c not in study.chosen.values()),
                ],
            )
        if not name.startswith("length "):  # only kept from being taken for flying
            guess.found[name] = column
    guess.conventions = [
        f"{key} = {json.dumps(value) if key == 'reports' else _toml(value)}"
        for key, value in study.settings.items()
    ] + _date_order(guess, study.interview)
    guess.undecided += map(point_of, study.interview.open.values())
    first, *others = understood.records
    shared = {
        n: s
        for n, s in first.columns.items()
        if n in _SHARED and all(each.columns.get(n) == s for each in others)
    }
    guess.shared = {name: _source(source) for name, source in shared.items()}
    guess.records = [_record(record, guess.shared) for record in understood.records]
    return guess


def point_of(question: Question) -> str:
    """A question as an entry of `undecided`, with the answer that the draft has taken."""
    taken = next(choice for choice in question.choices if choice.id == question.taken)
    return (
        f"{question.id.replace('date-order', 'date_order')}: "
        f"{question.text.partition(': ')[2]} Taken as {taken.id}: {taken.text}"
    )


def _date_order(guess: Guess, interview: Interview) -> list[str]:
    dates = [guess.found[name] for name in ("date", "installed", "from", "raised") if name in guess.found]
    notation = Notation(guess.table, [column.at for column in dates], (), interview=interview)
    seen = notation.signs[guess.table.header[dates[0].at]] if dates else {}
    cell = next((seen[sign].cell for sign in ("either", *ORDERS) if sign in seen), None)
    return [] if cell is None else [f'date_order = "{notation.order(dates[0].at, cell)}"']


def _record(record: Record, shared: dict[str, str]) -> GuessedRecord:
    sources = {name: _source(source) for name, source in record.columns.items() if name not in shared}
    return GuessedRecord(
        record.type, sources, ", ".join(_toml(test.model_dump(exclude_none=True)) for test in record.where)
    )


def _source(source: Source) -> str:
    stated = source.model_dump(exclude_defaults=True, exclude={"optional"})
    return _toml(stated["column"] if set(stated) == {"column"} else stated)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isidentifier() and key.isascii() else toml_text(key)} = {_toml(each)}"
            for key, each in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return (
            _toml(value[0])
            if len(value) == 1 and isinstance(value[0], str)
            else f"[{', '.join(map(_toml, value))}]"
        )
    return (
        toml_text(value)
        if isinstance(value, str)
        else f"{value:g}"
        if isinstance(value, float)
        else str(value).lower()
    )
