"""Fields and checks that several types of record have."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pipeline.feeds.formats.cells import Refusal
from pipeline.feeds.record_types.declaration import Field, Finding
from pipeline.feeds.values import codes
from pipeline.feeds.values.column import Column, Fields


def word(name: str, label: str) -> Field:
    """A field whose words are in `codes.WORDS`."""
    words = tuple(sorted(set(codes.WORDS[name].values()) - {"unknown"}))
    return Field(name, label, "word", partial(codes.parse_word, field=name), words)


DATE = Field("date", "Date", "date", column="day", is_past=True)
DATE_PARTS = tuple(
    Field(name, name.title(), "code", inherited=False) for name in ("year", "quarter", "month", "day")
)
WHEN = ("date", "year", "month", "day")  # a file needs one of them
ID = Field("id", "Record number", "code", codes.parse_id, column="ref", inherited=False)
TAIL = Field("tail", "Registration", "code", codes.parse_tail, inherited=False)
FLEET = Field("fleet", "Fleet", "code", codes.parse_name, is_name=True, inherited=False)
OPERATOR = Field("operator", "Operator", "code", codes.parse_name, is_name=True, inherited=False)
ATA = Field("ata", "ATA chapter", "code", codes.parse_ata)
PART = Field("part", "Part number", "code", codes.parse_code, is_name=True)
SERIAL = Field("serial", "Serial number", "code", codes.parse_code, is_name=True)
DESCRIPTION = Field("description", "Description")
COST = Field(
    "cost",
    "Cost",
    "number",
    codes.parse_cost,
    is_detail=True,
    titled=("cost total", "cost -rate -id -code -number"),
)
WITHDRAWAL = (
    Field("status", "Status that may withdraw the row", "code", codes.parse_status),
    replace(word("withdrawn", "Withdrawn"), inherited=False),
)


def chapter_alone(fields: Fields) -> None:
    fields["ata"] = fields["ata"].map(lambda code: code[:2])


def first_days(column: Column) -> NDArray[np.float64]:
    return column.numbers(lambda when: when.day.toordinal())


def last_days(column: Column) -> NDArray[np.float64]:
    return column.numbers(lambda when: when.last_day.toordinal())


def ends_before(fields: Fields, end: str, start: str, refusal: Refusal) -> Finding:
    return last_days(fields[end]) < first_days(fields[start]), end, refusal
