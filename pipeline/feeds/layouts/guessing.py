"""Guessing from titles and values which records a table holds, and in which columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import as_toml, quoted
from pipeline.feeds.formats.table import Table
from pipeline.feeds.layouts.binding import Header
from pipeline.feeds.layouts.catalog import standard_layout
from pipeline.feeds.layouts.layout import COUNTERS, DATE_PARTS, FIELDS, NEEDS, RecordType
from pipeline.feeds.layouts.profile import Profile, profiles
from pipeline.feeds.values.codes import kind_words, parse_kinds
from pipeline.feeds.values.notation import ORDERS, Notation
from pipeline.settings import Settings
from pipeline.text import listing

# Words that a title may start one of its own with, likeliest first.
_HINTS = {
    "tail": ("tail", "regist|reg\\b", "airframe|aircraft$"),
    "operator": ("operator|airline|carrier",),
    "fleet": ("fleet", "(?:aircraft|a/c|ac) (?:type|model)", "^(?:type|model)$"),
    "ata": ("ata\\b|jasc|chapter",),
    "description": ("descr|narrat|discrep|remark|text", "defect$"),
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
            return f'{{ column = {toml_text(column.title)}, unit = "minutes" }}'
        return toml_text(column.title)

    def sources(self, names: Sequence[str]) -> dict[str, str]:
        return {name: self.source(name) for name in names if name in self.found}


def guess_table(table: Table, name: str, settings: Settings) -> Guess:
    """`name` is the file's, which may say what kind of event it lists, as may the rows above the header."""
    guess = Guess(table, profiles(table))
    _find_fields(guess, settings)
    guess.conventions = _conventions(guess)
    above = next(table.sheet.batches(table.separator, table.header_row), [])[: table.header_row - 1]
    heading = " ".join([table.sheet.name, name, *(cell for row in above for cell in row)])
    guess.records = _about_parts_or_aircraft(guess) or _flying_or_events(guess, heading, settings)
    return guess


def toml_text(value: str) -> str:
    return as_toml(" ".join(value.split()))


def _find_fields(guess: Guess, settings: Settings) -> None:
    header, by_position = Header(guess.table), {column.at: column for column in guess.columns}
    for name, source in standard_layout().columns.items():
        named = [by_position[at] for at in header.find(source.column)]
        if len(named) == 1:
            guess.found[name] = named[0]
        guess.pick(name, named)
    if "year" not in guess.found and "installed" not in guess.found and "from" not in guess.found:
        guess.pick("date", [column for column in guess.columns if column.holds_dates])
    if "date" in guess.found:
        guess.found = {name: column for name, column in guess.found.items() if name not in DATE_PARTS}
    words = kind_words(settings)
    guess.pick(
        "kind", [c for c in guess.columns if c.mostly(lambda cell: isinstance(parse_kinds(cell, words), str))]
    )
    for name, hints in _HINTS.items():
        fitting = [
            c for c in guess.columns if name in ("ata", "fleet") or c.holds_numbers == (name in _NUMERIC)
        ]
        if name in _NUMERIC[:2] and "ata" in guess.found:
            continue  # in a log of defects these are the aircraft's age
        if name in ("operator", "fleet"):
            fitting = [c for c in fitting if len(set(c.cells)) <= max(_FEW_NAMES, len(c.cells) / 2)]
        guess.pick(name, [column for hint in hints for column in fitting if column.named(hint)])


def _conventions(guess: Guess) -> list[str]:
    dates = [guess.found[name] for name in ("date", "installed", "from") if name in guess.found]
    notation = Notation(guess.table, [column.at for column in dates], ())
    seen = notation.signs[dates[0].title] if dates else {}
    cell = next((seen[sign].cell for sign in ("either", *ORDERS) if sign in seen), None)
    if cell is None:
        return []
    try:
        return [f'date_order = "{notation.order(dates[0].at, cell)}"']
    except InputError:
        guess.undecided.append(f"date_order: does {quoted(cell)} have the day or the month first?")
        return ['date_order = "day-first" # or "month-first"']


def _about_parts_or_aircraft(guess: Guess) -> list[GuessedRecord]:
    found = guess.found
    if "kind" in found:
        return []
    others: tuple[RecordType, ...] = ("components", "measurements" if _is_dated(guess) else "aircraft")
    for record in others:
        if all(set(group) & set(found) for group in NEEDS[record]):
            return [GuessedRecord(record, guess.sources(FIELDS[record]))]
    if not ({"part", "serial"} <= set(found) and _is_dated(guess)) or {"ata", "description"} & set(found):
        return []
    # A column for each thing that is measured.
    shared, records = guess.sources(FIELDS["measurements"]), []
    for column in [c for c in guess.columns if c.holds_numbers and c.at not in guess.taken]:
        found[column.title], title = column, toml_text(column.title)
        guess.undecided.append(f"value: is {quoted(column.title)} a measurement of the unit's wear?")
        sources = shared | {"parameter": f"{{ value = {title} }}", "value": title}
        records.append(GuessedRecord("measurements", sources, f"{{ column = {title}, filled = true }}"))
    return records


def _is_dated(guess: Guess) -> bool:
    return bool({"date", "year"} & set(guess.found))


def _flying_or_events(guess: Guess, heading: str, settings: Settings) -> list[GuessedRecord]:
    found, guess.shared = guess.found, guess.sources(_SHARED)
    if not _is_dated(guess):
        guess.undecided.append('date: no column holds dates. Add date = "TITLE" to the columns.')
    if "fleet" not in found and "operator" in found:
        guess.shared["fleet"] = f"{{ column = {guess.source('operator')}, fallback = true }}"
        guess.undecided.append("fleet: may the operator stand in for it, unless the register has the tail?")
    elif not {"fleet", "tail"} & set(found):
        guess.shared["fleet"] = '{ value = "My fleet" }'
        guess.undecided.append("fleet: no column names a tail or a fleet. Give the fleet's name.")
    details = guess.sources([name for name in FIELDS["events"] if name not in _SHARED])
    if "kind" in found:
        return [GuessedRecord("events", details)]
    if amounts := guess.sources(("hours", "cycles", *COUNTERS)):
        return _flights(guess, amounts)
    words = kind_words(settings)
    named = [words[word] for word in heading.casefold().replace("_", " ").split() if word in words]
    kind = named[0] if named else "failure"
    guess.undecided.append(f"kind: no column holds kinds. Is every row one {kind}?")
    return [GuessedRecord("events", {"kind": f'{{ value = "{kind}" }}', **details})]


def _flights(guess: Guess, amounts: dict[str, str]) -> list[GuessedRecord]:
    found, usage = guess.found, GuessedRecord("usage", amounts)
    if "hours" in found and "cycles" not in found and any(c.named("flight ?n|dest") for c in guess.columns):
        flown = f"{{ column = {toml_text(found['hours'].title)}, above = 0 }}"
        usage = GuessedRecord("usage", amounts | {"cycles": "{ value = 1 }"}, flown)
        guess.undecided.append("cycles: is every row with a flying time one flight?")
    if "minutes" not in found:
        return [usage]
    guess.undecided.append("delay: do delays count from above 15 minutes?")
    sources = {"kind": '{ value = "delay" }', **guess.sources(["minutes"])}
    return [usage, GuessedRecord("events", sources, f"{{ column = {guess.source('minutes')}, above = 15 }}")]
