"""Drafting a feed file from a file's header and values. Every guess is listed for its reader to settle."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pipeline.errors import InputError
from pipeline.feeds.catalog import standard_layout
from pipeline.feeds.cells import quoted
from pipeline.feeds.codes import kind_words, parse_kinds
from pipeline.feeds.files import open_sheets
from pipeline.feeds.habits import ORDERS, Habits
from pipeline.feeds.layout import COUNTERS, DATE_PARTS, FIELDS, NEEDS, RecordType
from pipeline.feeds.matching import Header
from pipeline.feeds.profile import Profile, likeliest_table, profiles
from pipeline.feeds.table import Table
from pipeline.settings import Settings
from pipeline.text import listing

# Words that a title may start one of its own with, likeliest first.
_HINTS = {
    "tail": ("tail", "regist|reg\\b", "airframe|aircraft$"),
    "operator": ("operator|airline|carrier",),
    "fleet": ("fleet", "(?:aircraft|a/c|ac) (?:type|model)"),
    "ata": ("ata\\b|jasc|chapter",),
    "description": ("descr|narrat|discrep|remark|text",),
    "hours": (
        "air ?(?:time|borne)",
        "(?:flight|flying|flt) (?:time|h)",
        "actual elapsed|block",
        "hours|hrs|duration",
    ),
    "cycles": ("cycle|landing|ldg",),
    "minutes": ("(?:carrier|tech|maint).*delay|delay.*(?:carrier|tech|maint)", "delay"),
}
_NUMERIC = ("hours", "cycles", "minutes")
_FEW_NAMES = 20
_SHARED = ("date", *DATE_PARTS, "id", "tail", "fleet", "operator")


@dataclass
class _Draft:
    columns: Sequence[Profile]
    found: dict[str, Profile] = field(default_factory=dict)
    undecided: list[str] = field(default_factory=list)

    def guess(self, name: str, candidates: Sequence[Profile]) -> None:
        free = {column.at: column for column in candidates if column.at not in self.taken}
        if name in self.found or not free:
            return
        first, *others = free.values()
        self.found[name] = first
        rivals = f" It could also be {listing([quoted(c.title) for c in others], most=4)}." if others else ""
        self.undecided.append(f"{name}: is {quoted(first.title)} the right column?{rivals}")

    @property
    def taken(self) -> set[int]:
        return {column.at for column in self.found.values()}

    def source(self, name: str) -> str:
        column = self.found[name]
        if name == "hours" and column.named("min"):
            return f'{{ column = {_text(column.title)}, unit = "minutes" }}'
        return _text(column.title)

    def lines(self, names: Sequence[str], prefix: str = "") -> list[str]:
        return [f"{prefix}{name} = {self.source(name)}" for name in names if name in self.found]


def draft_feed(path: Path, settings: Settings, encoding: str | None = None) -> str:
    """The text of a feed file for the first table in `path`."""
    with open_sheets(path, encoding, settings.limits) as sheets:
        table = likeliest_table(sheets, settings.limits)
        draft = _Draft(profiles(table))
        _find_fields(draft, table, settings)
        conventions = _conventions(draft, table) + ([f"encoding = {_text(encoding)}"] if encoding else [])
        above = next(table.sheet.batches(table.separator, table.header_row), [])[: table.header_row - 1]
        body = _records(draft, f"{path.stem} {' '.join(cell for row in above for cell in row)}", settings)
    unused = [
        f"  {_text(column.title)}, # {', '.join(map(quoted, column.examples)) or 'empty'}"
        for column in draft.columns
        if column.at not in draft.taken
    ]
    points = ["undecided = [", *(f"  {_text(point)}," for point in draft.undecided), "]"]
    parts = [
        [f"title = {_text(f'Files like {path.name}')}", *conventions],
        ["# Settle each point, then delete this list. Until then no file is loaded.", *points]
        * bool(draft.undecided),
        [
            "# The other columns. Without --feed, a file with yet more is not taken for this feed.",
            "unused = [",
            *unused,
            "]",
        ],
        *body,
    ]
    lines = ("".join(filter(str.isprintable, line)) for part in parts if part for line in (*part, ""))
    return "\n".join(lines)


def _text(value: str) -> str:
    return json.dumps(" ".join(value.split()), ensure_ascii=False)


def _find_fields(draft: _Draft, table: Table, settings: Settings) -> None:
    header, by_position = Header(table), {column.at: column for column in draft.columns}
    for name, source in standard_layout().columns.items():
        named = [by_position[at] for at in header.find(source.column)]
        if len(named) == 1:
            draft.found[name] = named[0]
        draft.guess(name, named)
    if "year" not in draft.found and "installed" not in draft.found and "from" not in draft.found:
        draft.guess("date", [column for column in draft.columns if column.holds_dates])
    if "date" in draft.found:
        draft.found = {name: column for name, column in draft.found.items() if name not in DATE_PARTS}
    words = kind_words(settings)
    draft.guess(
        "kind", [c for c in draft.columns if c.mostly(lambda cell: isinstance(parse_kinds(cell, words), str))]
    )
    for name, hints in _HINTS.items():
        fitting = [
            c for c in draft.columns if name in ("ata", "fleet") or c.holds_numbers == (name in _NUMERIC)
        ]
        if name in _NUMERIC[:2] and "ata" in draft.found:
            continue  # in a log of defects these are the aircraft's age
        if name in ("operator", "fleet"):
            fitting = [c for c in fitting if len(set(c.cells)) <= max(_FEW_NAMES, len(c.cells) / 2)]
        draft.guess(name, [column for hint in hints for column in fitting if column.named(hint)])


def _conventions(draft: _Draft, table: Table) -> list[str]:
    dates = [draft.found[name] for name in ("date", "installed", "from") if name in draft.found]
    habits = Habits(table, [column.at for column in dates], ())
    seen = habits.signs[dates[0].title] if dates else {}
    cell = next((seen[sign].cell for sign in ("either", *ORDERS) if sign in seen), None)
    if cell is None:
        return []
    try:
        return [f'date_order = "{habits.order(dates[0].at, cell)}"']
    except InputError:
        draft.undecided.append(f"date_order: does {quoted(cell)} have the day or the month first?")
        return ['date_order = "day-first" # or "month-first"']


def _records(draft: _Draft, heading: str, settings: Settings) -> list[list[str]]:
    found = draft.found
    dated = {"date", "year"} & set(found)
    others: tuple[RecordType, ...] = ("components", "measurements" if dated else "aircraft")
    for record in others:
        if "kind" not in found and all(set(group) & set(found) for group in NEEDS[record]):
            return [_record(record, draft.lines(FIELDS[record], "columns."))]
    shared = ["[columns]", *draft.lines(_SHARED)]
    if not dated:
        draft.undecided.append('date: no column holds dates. Add date = "TITLE" under [columns].')
    if "fleet" not in found and "operator" in found:
        shared.append(f"fleet = {{ column = {draft.source('operator')}, fallback = true }}")
        draft.undecided.append("fleet: may the operator stand in for it, unless the register has the tail?")
    elif not {"fleet", "tail"} & set(found):
        shared.append('fleet = { value = "My fleet" }')
        draft.undecided.append("fleet: no column names a tail or a fleet. Give the fleet's name.")
    details = draft.lines([name for name in FIELDS["events"] if name not in _SHARED], "columns.")
    if "kind" in found:
        return [shared, _record("events", details)]
    if amounts := draft.lines(("hours", "cycles", *COUNTERS), "columns."):
        return [shared, *_flights(draft, amounts)]
    words = kind_words(settings)
    named = [words[word] for word in heading.casefold().replace("_", " ").split() if word in words]
    kind = named[0] if named else "failure"
    draft.undecided.append(f"kind: no column holds kinds. Is every row one {kind}?")
    return [shared, _record("events", [f'columns.kind = {{ value = "{kind}" }}', *details])]


def _flights(draft: _Draft, amounts: list[str]) -> list[list[str]]:
    found = draft.found
    if "hours" in found and "cycles" not in found and any(c.named("flight ?n|dest") for c in draft.columns):
        flown = f"where = [{{ column = {_text(found['hours'].title)}, above = 0 }}]"
        amounts = [flown, *amounts, "columns.cycles = { value = 1 }"]
        draft.undecided.append("cycles: is every row with a flying time one flight?")
    if "minutes" not in found:
        return [_record("usage", amounts)]
    draft.undecided.append("delay: do delays count from above 15 minutes?")
    late = f"where = [{{ column = {draft.source('minutes')}, above = 15 }}]"
    delays = [late, 'columns.kind = { value = "delay" }', *draft.lines(["minutes"], "columns.")]
    return [_record("usage", amounts), _record("events", delays)]


def _record(record: RecordType, lines: Sequence[str]) -> list[str]:
    return ["[[records]]", f'type = "{record}"', *lines]
