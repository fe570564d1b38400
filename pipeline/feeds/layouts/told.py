"""What a person says of a file, and how that changes the layout of its tables."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pipeline.feeds.formats.cells import folded
from pipeline.feeds.layouts.layout import (
    COUNTERS,
    DATE_PARTS,
    FIELDS,
    Condition,
    Layout,
    Record,
    Source,
    TableLayout,
)

_RIVALS = (  # a record has the one or the other
    (("date",), DATE_PARTS),
    (("hours", "cycles"), COUNTERS),
    (("kind",), ("delay_code", "technical")),
)
_SHARING = ({"fleet", "operator"}, {"kind", "source"})  # fields that one column may well hold both of


@dataclass(frozen=True)
class Told:
    """Beside its feed and conventions. A column is named by its title, or as #3."""

    answers: Mapping[str, str] = field(default_factory=dict)
    accept: bool = False  # the suggested answer to each question that these leave open
    replace: bool = False
    holds: str | None = None  # a type of record
    use: Mapping[str, str] = field(default_factory=dict)  # by field, its column; empty for none
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by column, the values that count
    layout: Layout | None = None  # all of it, from the editor
    source: str | None = None  # the name of the one that it continues, or starts
    sent_by: str | None = None  # the account that sent it

    @property
    def overrules(self) -> bool:
        return bool(self.holds or self.use or self.only or self.layout)

    def used_in(self, titles: Sequence[str]) -> dict[str, str]:
        """`use`, as far as a table has the columns."""
        found = {name: column and title_among(titles, column) for name, column in self.use.items()}
        return {name: title for name, title in found.items() if title is not None}

    def laid_over(self, table: TableLayout, titles: Sequence[str]) -> TableLayout:
        """`titles` are those of the tidy table."""
        records = table.records or []
        for name, title in self.used_in(titles).items():
            own = [r for r in records if name in r.columns] or [r for r in records if name in FIELDS[r.type]][
                :1
            ]
            records = [with_column(each, name, title) if each in own else each for each in records]
        tests = {found: values for c, values in self.only.items() if (found := title_among(titles, c))}
        only = [test for test in table.only if test.column[0] not in tests]
        only += [Condition(column=[title], equals=list(values)) for title, values in tests.items()]
        return table.model_copy(update={"records": records, "only": only})


def title_among(titles: Sequence[str], typed: str) -> str | None:
    if typed not in titles and (number := re.fullmatch(r"#(\d{1,4})", typed.strip())):
        return titles[int(number[1]) - 1] if 0 < int(number[1]) <= len(titles) else None
    return typed if typed in titles else next((t for t in titles if folded(t) == folded(typed) != ""), None)


def with_column(record: Record, name: str, title: str) -> Record:
    """The field comes from that column, which then holds no other. Without a title it is not read."""
    gone = {name}
    if title:
        gone |= {
            rival for pair in _RIVALS for own, others in (pair, pair[::-1]) if name in own for rival in others
        }
        gone |= {
            n for n, each in record.columns.items() if each.column == [title] and {n, name} not in _SHARING
        }
    columns = {other: source for other, source in record.columns.items() if other not in gone}
    if title:
        before = record.columns.get(name, Source())
        columns[name] = before if before.column == [title] else Source(column=[title])
    return record.model_copy(update={"columns": columns})
