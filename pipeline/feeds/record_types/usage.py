"""Hours and cycles: those that were flown, or the readings of running counters."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from pipeline.feeds.formats.cells import Refusal
from pipeline.feeds.record_types import shared
from pipeline.feeds.record_types.declaration import Declaration, Field, Finding, Known
from pipeline.feeds.values import codes
from pipeline.feeds.values.column import Fields
from pipeline.feeds.values.dates import When

HOURS_IN_A_DAY = 24.000001  # sums of minutes carry rounding errors
# Far above circuits in training, which are the busiest flying there is, and far below a slip of two digits.
CYCLES_IN_A_DAY, _CYCLES_IN_AN_HOUR, _CYCLES_WITHOUT_HOURS = 300, 30, 20
OVER_A_DAY = Refusal(
    "over 24 hours in a day",
    'If the rows are monthly totals, load the file again with the period "month".',
)
COUNTERS = ("total_hours", "total_cycles")


def _checks(fields: Fields, today: date) -> Iterator[Finding]:
    days = shared.last_days(fields["date"]) - shared.first_days(fields["date"]) + 1
    cycles, hours = fields["cycles"].numbers(), fields["hours"].numbers()
    too_many = ~fields["tail"].empty & (hours > HOURS_IN_A_DAY * days)
    yield too_many & (days == 1), "hours", OVER_A_DAY
    yield too_many, "hours", Refusal("more hours than the period has", "Is it a running total?")
    too_many = ~fields["tail"].empty & (cycles > CYCLES_IN_A_DAY * days)
    too_many |= (hours > 0) & (cycles > _CYCLES_IN_AN_HOUR * hours + _CYCLES_WITHOUT_HOURS)
    yield too_many, "cycles", Refusal("more cycles than the time can hold", "Is it a running total?")


def _at_end_of_period(fields: Fields, known: Known) -> list[Finding]:
    fields["date"] = fields["date"].map(lambda when: When(min(when.last_day, max(known.today, when.day))))
    return []


_FLOWN = Declaration(
    name="usage",
    title="Flying hours and cycles",
    noun="usage row",
    table="usage",
    standard=(
        shared.DATE,
        shared.ID,
        shared.TAIL,
        shared.FLEET,
        shared.OPERATOR,
        Field("hours", "Flying hours", "duration", unit="hours"),
        Field("cycles", "Cycles", "number"),
    ),
    further=(
        Field("total_hours", "Hours since new", "duration", unit="hours"),
        Field("total_cycles", "Cycles since new", "number"),
        Field("flight", "Flight number", "code", codes.parse_flight_number, is_detail=True, inherited=False),
        *shared.DATE_PARTS,
        *shared.WITHDRAWAL,
    ),
    needs=(shared.WHEN, ("tail", "fleet"), ("hours", "cycles", *COUNTERS)),
    required=("date",),
    key=lambda hashes: hashes.in_feed(hashes.same("date", "tail")),
    checks=_checks,
    same_in=("day", "grain", "tail"),
    placed=True,
    monthly=True,
    totals=("hours", "cycles"),
    replaces_within=("fleet", "operator", "month", "grain"),
)
_READINGS = replace(
    _FLOWN,
    name="counters",
    noun="counter reading",
    table="counters",
    further=[each for each in _FLOWN.further if not each.is_detail],
    required=("date", "tail"),
    checks=lambda fields, today: (),
    adjust=_at_end_of_period,
    monthly=False,
)
USAGE = replace(_FLOWN, variants={COUNTERS: _READINGS})
