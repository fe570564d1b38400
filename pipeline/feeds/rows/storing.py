"""From checked records to the columns of their table."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline.feeds.rows import plausibility
from pipeline.feeds.rows.identity import name_key
from pipeline.feeds.rows.records import Fields, Records
from pipeline.feeds.rows.register import SAID, Register
from pipeline.feeds.values.column import Column
from pipeline.feeds.values.dates import When
from pipeline.periods import month_number
from pipeline.store import Connection
from pipeline.store.loading import journal

_RENAMED = {"id": "ref", "kind": "kinds", "date": "day", "from": "first_day", "to": "last_day"}
_REMEMBERED = 100_000


@dataclass
class Spellings:
    """A name is shown as it was first spelled, and a tail as the register spells it."""

    connection: Connection
    _known: dict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))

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


def table_columns(
    records: Records, spellings: Spellings, register: Register, today: date
) -> dict[str, NDArray[Any]]:
    """Columns that are empty throughout are left out."""
    record, fields = records.record, Fields(records.fields, records.fields.length)
    spellings.shown("tail", records.tails, overrule=record.type == "aircraft")
    for name in ("fleet", "operator", "parameter", *(() if record.type == "events" else ("part", "serial"))):
        if name in fields:
            fields[name] = spellings.shown(name, fields[name])
    columns: dict[str, NDArray[Any]] = {"key": records.key, "digest": records.digest}
    if record.type in ("usage", "events"):
        columns |= _placed(
            fields, register, today, "fleet" in fields and record.fields["fleet"].source.fallback
        )
    if record.type == "events":
        ata = fields.pop("ata", fields["ata"])
        fields["ata"], fields["section"] = (
            ata.map(lambda code: code[:2]),
            ata.map(lambda code: code if code[2:] else None),
        )
        fields["kind"], fields["count"] = fields["kind"].filled(""), fields["count"].map(int).filled(1)
    if record.type == "aircraft":
        fields["operator"] = fields["operator"].filled("")
    if record.type == "deferrals":
        _as_deferrals(fields)
    for name, column in fields.items():
        if not column.empty.all():
            as_text = _DAY_TEXT.get(name)
            columns[_RENAMED.get(name, name)] = (column.map(as_text) if as_text else column).rows
    return columns


_DAY_TEXT: dict[str, Callable[[When], str]] = {
    **dict.fromkeys(
        ("date", "from", "installed", "removed", "last_good", "raised", "closed"),
        lambda when: when.day.isoformat(),
    ),
    **dict.fromkeys(("to", "due", "extended"), lambda when: when.last_day.isoformat()),
}


def _as_deferrals(fields: Fields) -> None:
    for name, column in (("id", "item"), ("state", "ended")):
        fields[column] = fields.pop(name, fields[name])
    fields["ata"] = fields["ata"].map(lambda code: code[:2])
    fields["category"] = fields["category"].filled("other")


def _placed(fields: Fields, register: Register, today: date, fallback: bool) -> dict[str, NDArray[Any]]:
    """Only a row that withdraws an id can lack a date."""
    fields["tail"] = fields["tail"].blanked(fields["date"].empty).filled("")
    when = fields["date"] = fields["date"].filled(When(today))
    fields["fallback_fleet" if fallback else "named_fleet"] = fields.pop("fleet", fields["fleet"])
    fields["named_operator"] = fields.pop("operator", fields["operator"])
    said = {name: fields[name].rows for name in SAID if not fields[name].empty.all()}
    first, last = (
        plausibility.first_days(when).astype(np.int64),
        plausibility.last_days(when).astype(np.int64),
    )
    fleet, operator = register.place(fields["tail"], first, last, said)
    month, grain = when.numbers(lambda each: month_number(each.day)), when.numbers(lambda each: each.grain)
    return {
        "month": month.astype(np.int64),
        "grain": grain.astype(np.int64),
        "fleet": fleet,
        "operator": operator,
    }
