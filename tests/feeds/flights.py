"""A simulated quarter's flying of three aircraft, for tests to draw in many ways."""

from datetime import date
from typing import NamedTuple

import pytest

REGISTER = "tail,fleet,operator\nOE-KAA,AT72,Alpine\nOE-KAB,AT72,Alpine\nOE-KAC,AT72,Alpine\n"
TAILS = ["OE-KAA", "OE-KAB", "OE-KAC"]
MONTHS = [1, 2, 3]


class Flight(NamedTuple):
    day: date
    tail: str
    minutes: int

    @property
    def hours(self):
        return self.minutes / 60

    def clock(self, mark=":", width=1):
        return f"{self.minutes // 60:0{width}d}{mark}{self.minutes % 60:02d}"


FLIGHTS = [
    Flight(date(2025, month, 5 + 6 * leg + at), tail, 45 + 3 * ((17 * month + 29 * at + 11 * leg) % 47))
    for at, tail in enumerate(TAILS)
    for month in MONTHS
    for leg in range(4)
]


def flights(month=None, tail=None):
    return [each for each in FLIGHTS if month in (None, each.day.month) and tail in (None, each.tail)]


def hours(month=None, tail=None):
    return round(sum(each.hours for each in flights(month, tail)), 2)


HOURS, CYCLES = [hours(month) for month in MONTHS], [12, 12, 12]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def monthly(intake, figure, table="usage", where="1 = 1"):
    live = f"FROM {table} WHERE superseded_by IS NULL AND {where}"
    intake.check_coverage()
    sums = [row[0] for row in intake.query(f"SELECT sum({figure}) {live} GROUP BY month ORDER BY month")]
    return pytest.approx(sums) if any(sums) else []
