"""What makes a row impossible although each of its cells can be read."""

from collections.abc import Iterator
from datetime import date

from pipeline.feeds.formats.cells import Refusal
from pipeline.feeds.record_types import BY_TABLE
from pipeline.feeds.record_types.declaration import Finding
from pipeline.feeds.record_types.shared import first_days, last_days
from pipeline.feeds.record_types.usage import HOURS_IN_A_DAY, OVER_A_DAY
from pipeline.feeds.values.column import Fields

__all__ = ["HOURS_IN_A_DAY", "OVER_A_DAY", "findings", "first_days", "last_days"]

_FUTURE = Refusal("date in the future", "Check the year, and the order of day and month.")


def findings(table: str, fields: Fields, today: date) -> Iterator[Finding]:
    """What holds for every record, and then the checks of its own type."""
    declared = BY_TABLE[table]
    for name in declared.required:
        yield fields[name].empty, name, Refusal(f"no {name}", "Fill it in.")
    if declared.placed:
        yield (
            fields["tail"].empty & fields["fleet"].empty,
            "tail",
            Refusal("no tail or fleet", "Fill one in."),
        )
    past = [name for name, field in declared.fields.items() if field.is_past]
    for name in past:
        yield fields[name].test(lambda when: when.day > today), name, _FUTURE
    for name in () if declared.placed else past:
        yield (
            fields[name].test(lambda when: when.grain > 0),
            name,
            Refusal("not a single day", "Add the day."),
        )
    yield from declared.checks(fields, today)
