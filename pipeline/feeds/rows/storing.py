"""From checked records to the columns of their table."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline.feeds.record_types import BY_TABLE, Field
from pipeline.feeds.record_types.shared import first_days, last_days
from pipeline.feeds.rows.identity import name_key
from pipeline.feeds.rows.records import Records
from pipeline.feeds.rows.register import SAID, Register
from pipeline.feeds.values.column import Column, Fields, objects
from pipeline.feeds.values.dates import When
from pipeline.periods import month_number
from pipeline.store import Connection
from pipeline.store.loading import bulk, journal, twins

_REMEMBERED = 100_000


@dataclass
class Spellings:
    """A name is shown as it was first spelled, and a tail as the register spells it."""

    connection: Connection
    _known: dict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    _parts: set[str] = field(default_factory=set)
    _units: dict[tuple[str, str], str] = field(default_factory=dict)

    def shown(self, name: str, column: Column, overrule: bool = False) -> Column:
        known = self._known[name]
        if len(known) > _REMEMBERED:
            known.clear()
        keys = {
            text: name_key(name, text) for text in column.values if text and (overrule or text not in known)
        }
        stored = {} if overrule else journal.known_spellings(self.connection, name, set(keys.values()))
        new = {key: text for text, key in reversed(keys.items()) if key not in stored}
        journal.set_spellings(self.connection, name, new)
        known.update({text: stored.get(key) or new[key] for text, key in keys.items()})
        return column.map(known.get)

    def of_units(self, parts: Column, serials: Column) -> Column:
        """A serial number that has lost or gained zeros in front is spelled as that unit of its part was."""
        if not serials.test(str.isdigit).any():
            return serials
        unseen = set(filter(None, parts.values)) - self._parts
        self._parts |= unseen
        for part, serial in twins.serials_of(self.connection, unseen):
            self._units[part, serial] = serial
            self._units.setdefault((part, _without_zeros(serial)), serial)

        def spelt(unit: tuple[str, str]) -> str:
            return self._units.get(unit) or self._units.setdefault(
                (unit[0], _without_zeros(unit[1])), unit[1]
            )

        return Column.of(objects(zip(parts.rows, serials.rows, strict=True))).map(spelt)


def _without_zeros(serial: str) -> str:
    """Marked, so that it is no serial number itself."""
    return f"\n{serial.lstrip('0') if serial.isdigit() else serial}"


def table_columns(
    records: Records, spellings: Spellings, register: Register, today: date
) -> dict[str, NDArray[Any]]:
    """Columns that are empty throughout are left out."""
    record, fields = records.record, Fields(records.fields, records.fields.length)
    declared = BY_TABLE[record.table]
    spellings.shown("tail", records.tails, overrule=declared.is_register)
    for name in (name for name, each in declared.fields.items() if each.is_name and name in fields):
        fields[name] = spellings.shown(name, fields[name])
    if {"part", "serial"} <= set(declared.required):
        fields["serial"] = spellings.of_units(fields["part"], fields["serial"])
    columns: dict[str, NDArray[Any]] = {"key": records.key, "digest": records.digest}
    if declared.placed:
        fallback = "fleet" in record.fields and record.fields["fleet"].source.fallback
        columns |= _placed(fields, register, today, fallback)
    declared.store(fields)
    for name, column in fields.items():
        if not column.empty.all():
            own = declared.fields.get(name) or Field(name, name)
            columns[own.column or name] = _as_stored(own, column).rows
    return columns


def lacked_columns(records: Records) -> set[str]:
    """The columns that its sheet says nothing of, and that another version of the record may fill."""
    declared = BY_TABLE[records.record.table]
    lacked = {
        each.column or name
        for name, each in declared.fields.items()
        if each.inherited and name not in records.fields
    }
    lacked |= {"section"} if "ata" in lacked else set()
    return lacked & set(bulk.TABLES[declared.table].c.keys())


def _as_stored(field: Field, column: Column) -> Column:
    if field.sort != "date":
        return column
    return column.map(lambda when: (when.last_day if field.is_end else when.day).isoformat())


def _placed(fields: Fields, register: Register, today: date, fallback: bool) -> dict[str, NDArray[Any]]:
    """Only a row that withdraws an id can lack a date."""
    fields["tail"] = fields["tail"].blanked(fields["date"].empty).filled("")
    when = fields["date"] = fields["date"].filled(When(today))
    fields["fallback_fleet" if fallback else "named_fleet"] = fields.pop("fleet", fields["fleet"])
    fields["named_operator"] = fields.pop("operator", fields["operator"])
    said = {name: fields[name].rows for name in SAID if not fields[name].empty.all()}
    first, last = first_days(when).astype(np.int64), last_days(when).astype(np.int64)
    fleet, operator = register.place(fields["tail"], first, last, said)
    month, grain = when.numbers(lambda each: month_number(each.day)), when.numbers(lambda each: each.grain)
    return {
        "month": month.astype(np.int64),
        "grain": grain.astype(np.int64),
        "fleet": fleet,
        "operator": operator,
    }
