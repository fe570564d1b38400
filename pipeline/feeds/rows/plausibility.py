"""What makes a row impossible although each of its cells can be read."""

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np
from numpy.typing import NDArray

from pipeline.feeds.formats.cells import Refusal
from pipeline.feeds.values.column import Column, Mask

HOURS_IN_A_DAY = 24.000001  # sums of minutes carry rounding errors
# Far above circuits in training, which are the busiest flying there is, and far below a slip of two digits.
CYCLES_IN_A_DAY, _CYCLES_IN_AN_HOUR, _CYCLES_WITHOUT_HOURS = 300, 30, 20
OVER_A_DAY = Refusal(
    "over 24 hours in a day",
    'If the rows are monthly totals, set period = "month" for the feed, or pass --period month.',
)
_REQUIRED = {
    "aircraft": ("tail", "fleet"),
    "usage": ("date",),
    "counters": ("date", "tail"),
    "events": ("date", "kind"),
    "components": ("part", "serial", "tail", "installed"),
    "measurements": ("part", "serial", "date", "parameter", "value"),
    "deferrals": ("tail", "raised"),
}

Finding = tuple[Mask, str, Refusal]
"""The rows, the field to blame, and why."""


def findings(table: str, fields: Mapping[str, Column], today: date) -> Iterator[Finding]:
    """`fields` gives an empty column for any name that it lacks."""
    for name in _REQUIRED[table]:
        yield fields[name].empty, name, Refusal(f"no {name}", "Fill it in.")
    if table in ("usage", "events"):
        yield (
            fields["tail"].empty & fields["fleet"].empty,
            "tail",
            Refusal("no tail or fleet", "Fill one in."),
        )
    for name in ("date", "installed", "removed", "raised", "closed"):
        future = Refusal("date in the future", "Check the year, and the order of day and month.")
        yield fields[name].test(lambda when: when.day > today), name, future
    if table in ("components", "measurements", "deferrals"):
        for name in ("date", "installed", "removed", "raised", "closed"):
            yield (
                fields[name].test(lambda when: when.grain > 0),
                name,
                Refusal("not a single day", "Add the day."),
            )
    if table == "usage":
        days = last_days(fields["date"]) - first_days(fields["date"]) + 1
        too_many = ~fields["tail"].empty & (fields["hours"].numbers() > HOURS_IN_A_DAY * days)
        yield too_many & (days == 1), "hours", OVER_A_DAY
        yield too_many, "hours", Refusal("more hours than the period has", "Is it a running total?")
        cycles, hours = fields["cycles"].numbers(), fields["hours"].numbers()
        too_many = ~fields["tail"].empty & (cycles > CYCLES_IN_A_DAY * days)
        too_many |= (hours > 0) & (cycles > _CYCLES_IN_AN_HOUR * hours + _CYCLES_WITHOUT_HOURS)
        yield too_many, "cycles", Refusal("more cycles than the time can hold", "Is it a running total?")
    if table == "aircraft":
        backwards = last_days(fields["to"]) < first_days(fields["from"])
        yield backwards, "to", Refusal("ends before it starts", "Check the order of day and month.")
    if table == "components":
        backwards = first_days(fields["removed"]) < first_days(fields["installed"])
        yield backwards, "removed", Refusal("removed before it was installed", "Check both dates.")
        inspected = first_days(fields["last_good"])
        outside = (inspected < first_days(fields["installed"])) | (inspected > first_days(fields["removed"]))
        yield outside, "last_good", Refusal("inspected while it was not fitted", "Check the three dates.")
        undated = fields["removed"].empty & ~fields["reason"].empty
        yield undated, "removed", Refusal("removal without a date", "Add the date, or clear the reason.")
    if table == "deferrals":
        yield (
            fields["category"].empty & fields["due"].empty,
            "category",
            Refusal("no category", "Fill it in."),
        )
        for name in ("due", "extended", "closed"):
            backwards = last_days(fields[name]) < first_days(fields["raised"])
            yield backwards, name, Refusal(f"{name} before it was raised", "Check both dates.")


def first_days(column: Column) -> NDArray[np.float64]:
    return column.numbers(lambda when: when.day.toordinal())


def last_days(column: Column) -> NDArray[np.float64]:
    return column.numbers(lambda when: when.last_day.toordinal())
