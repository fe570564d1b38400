"""Fitting a layout to a header: which column holds which field."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import folded
from pipeline.feeds.formats.table import Table
from pipeline.feeds.layouts.layout import (
    COUNTERS,
    DATE_PARTS,
    DURATIONS,
    NEEDS,
    Condition,
    Layout,
    Record,
    RecordType,
    Source,
)
from pipeline.feeds.record_types import RECORD_TYPES, Declaration
from pipeline.text import listing

# Remarks in brackets that leave a column's meaning as it is. Any other, such as (x1000), changes it.
_REMARK = re.compile(
    r"\s*[(\[](?:(?P<hours>h|hrs?|hours?|fh|dec(?:imal)?)|(?P<minutes>mins?|minutes?)|(?P<seconds>s|secs?|seconds?)"
    r"|(?P<dotted>h+[.,]mm)|[dmy]+(?:\W?[dmy]+){1,2}|h+:mm(?::ss)?|utc|z|local|lt|no\.?|n|#|fc|cycles|optional)[)\]]$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Bound:
    """A field's source in one sheet. `at` is None for a constant."""

    source: Source
    at: int | None
    plus: Sequence["Bound"] = ()
    minus: Sequence["Bound"] = ()

    @property
    def terms(self) -> list["Bound"]:
        return [self, *self.plus, *self.minus]


@dataclass(frozen=True)
class BoundRecord:
    type: RecordType
    fields: Mapping[str, Bound]
    tests: Sequence[tuple[Condition, int]]
    keys: Sequence[int]
    label: str  # tells it from the other records that the same row gives
    needs_cause: Sequence[tuple[Condition, int]] = ()

    @property
    def declaration(self) -> Declaration:
        return RECORD_TYPES[self.type].variant(self.fields)

    @property
    def table(self) -> str:
        return self.declaration.table

    @property
    def positions(self) -> set[int]:
        fields = (term.at for bound in self.fields.values() for term in bound.terms if term.at is not None)
        return {*fields, *(at for _, at in self.tests), *self.keys}


@dataclass(frozen=True)
class NearMiss:
    """How near a header came."""

    found: int
    missing: Mapping[str, Sequence[str]]  # for each record type that it came as near to


class RivalColumnsError(InputError):
    """Two columns could each be one field."""


class Header:
    def __init__(self, table: Table) -> None:
        self.table = table
        self._at: dict[str, list[int]] = {}
        for at, title in enumerate(table.header):
            for name in {folded(title), folded(_REMARK.sub("", title))} - {""}:
                self._at.setdefault(name, []).append(at)

    def find(self, names: Sequence[str]) -> list[int]:
        """A name that is a title to the letter means no other."""
        exact = (
            [at for at, title in enumerate(self.table.header) if [title] == list(names)]
            if len(names) == 1
            else []
        )
        return exact or sorted({at for name in names for at in self._at.get(folded(name), ())})

    def has_any(self, folded_names: Collection[str]) -> bool:
        return any(name in folded_names for name in self._at)

    def only(self, positions: Sequence[int], field: str) -> int:
        if len(positions) > 1:
            both = listing([f"'{self.table.header[at]}'" for at in positions])
            raise RivalColumnsError(
                f"{self.table.sheet.place}, row {self.table.header_row}: {both} could each be the "
                f"column {field}. Rename one, or name the right one in a feed file."
            )
        return positions[0]


def fit(layout: Layout, header: Header) -> list[BoundRecord] | NearMiss:
    """The records that the rows below this header give."""
    layout = layout.for_sheet(header.table.sheet.name)
    if not layout.records:
        return NearMiss(0, {})
    bound: list[BoundRecord] = []
    misses = []
    for number, record in enumerate(layout.records):
        outcome = _fit_record(layout, record, header, _label(layout, number))
        if isinstance(outcome, NearMiss):
            if not (record.optional or layout.one_record):
                return outcome
            misses.append(outcome)
        elif layout.one_record:
            return [outcome]
        else:
            bound.append(outcome)
    return bound or _nearest(misses)


def _nearest(misses: Sequence[NearMiss]) -> NearMiss:
    """The likeliest reading, and any that are nearly as good."""
    ranked = sorted(misses, key=lambda miss: (-miss.found, sum(map(len, miss.missing.values()))))
    most = ranked[0].found
    near = (miss.missing for miss in ranked if miss.found >= min(most, max(most - 1, 3)))
    return NearMiss(most, {record: names for missing in near for record, names in missing.items()})


def _label(layout: Layout, number: int) -> str:
    def name(record: Record) -> str:
        return f"{record.type} {layout.sources(record).get('kind', Source()).value or ''}"

    names = [name(record) for record in layout.records]
    return f"{names[number]} {0 if layout.one_record else names[:number].count(names[number])}"


def _fit_record(layout: Layout, record: Record, header: Header, label: str) -> BoundRecord | NearMiss:
    sources = layout.sources(record)
    found = _candidates(sources, header)
    present = {
        name for name, s in sources.items() if found[name] or s.value is not None or s.default is not None
    }
    missing = [
        " or ".join(group[:1] if group[0] in ("date", "kind") else group[:2])
        for group in NEEDS[record.type]
        if not present & set(group)
    ]
    if not layout.one_record:
        absent = (s for name, s in sources.items() if name not in present and not s.optional)
        missing = [f"'{(source.column or source.otherwise)[0]}'" for source in absent] or missing
    terms = [
        term for source in sources.values() for term in (*source.plus, *source.minus) if not term.optional
    ]
    missing += [f"'{term.column[0]}'" for term in terms if term.column and not header.find(term.column)]
    missing += [f"'{test.column[0]}'" for test in record.where if not header.find(test.column)]
    known = sum(map(bool, found.values()))
    others = [layout.columns[name].column for name in record.unless if name in layout.columns]
    if missing or not known or any(map(header.find, others)):
        return NearMiss(known if missing else 0, {record.type: missing})
    if "date" in present:
        present -= set(DATE_PARTS)
    if present & {"hours", "cycles"}:
        present -= set(COUNTERS)
    fields = {
        name: _bound(name, source, header.only(found[name], name) if found[name] else None, header)
        for name, source in sources.items()
        if name in present
    }
    tests = [(test, header.only(header.find(test.column), test.column[0])) for test in record.where]
    keys = [header.only(at, names[0]) for names in layout.key if (at := header.find(names))]
    needs_cause = [(test, at[0]) for test in record.needs_cause if (at := header.find(test.column))]
    return BoundRecord(record.type, fields, tests, keys, label, needs_cause)


def _candidates(sources: Mapping[str, Source], header: Header) -> dict[str, list[int]]:
    found = {name: header.find(source.column) for name, source in sources.items()}
    taken = {at for positions in found.values() for at in positions}
    for name in sorted(sources, key=lambda name: name != "kind"):  # nothing else makes a sheet one of events
        for loose in sources[name].otherwise:
            if not found[name]:
                found[name] = [at for at in header.find([loose]) if at not in taken]
                taken.update(found[name])
    return found


def _bound(name: str, source: Source, at: int | None, header: Header) -> Bound:
    if at is not None and name in DURATIONS and not source.unit:
        remark = _REMARK.search(header.table.header[at])
        unit = remark and ("h.mm" if remark["dotted"] else remark.lastgroup)
        source = source.model_copy(update={"unit": unit})

    def terms(sources: Sequence[Source]) -> list[Bound]:
        found = ((term, header.find(term.column)) for term in sources)
        return [_bound(name, term, header.only(at, name), header) for term, at in found if at]

    return Bound(source, at, terms(source.plus), terms(source.minus))
