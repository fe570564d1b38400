"""Defects that were deferred under the MEL or a like list."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial

from pipeline.feeds.formats.cells import Refusal
from pipeline.feeds.record_types import shared
from pipeline.feeds.record_types.declaration import Declaration, Field, Finding, Known, Parser
from pipeline.feeds.record_types.keys import Hashes, Keys
from pipeline.feeds.values.column import Fields
from pipeline.feeds.values.deferrals import (
    LETTERS,
    parse_category,
    parse_closed,
    says_open,
    stands_for_no_date,
)

_OPEN = "open"
_STATUS, _WITHDRAWN = shared.WITHDRAWAL


def _key(hashes: Hashes) -> Keys:
    """Such lists are often numbered by aircraft."""
    scope = hashes.of("tail") + hashes.constant("deferral")
    return hashes.by_id(scope, hashes.same("tail", "raised", "ata", "description"))


def _or_open(parse: Parser) -> Parser:
    return lambda cell: _OPEN if says_open(cell) else parse(cell)


def _reopen(fields: Fields, known: Known) -> list[Finding]:
    """Systems keep the date of an earlier closing on an item that was opened again."""
    is_open = fields["state"].test(lambda state: state == _OPEN)
    fields["state"] = fields["state"].blanked(is_open)
    fields["closed"] = fields["closed"].blanked(is_open | fields["status"].test(_OPEN.__eq__))
    return []


def _checks(fields: Fields, today: date) -> Iterator[Finding]:
    yield fields["category"].empty & fields["due"].empty, "category", Refusal("no category", "Fill it in.")
    for name in ("due", "extended", "closed"):
        backwards = Refusal(f"{name} before it was raised", "Check both dates.")
        yield shared.ends_before(fields, name, "raised", backwards)


def _store(fields: Fields) -> None:
    shared.chapter_alone(fields)
    fields["category"] = fields["category"].filled("other")


def _limit(name: str, label: str) -> Field:
    return Field(name, label, "date", is_end=True, no_date=partial(stands_for_no_date, name))


DEFERRALS = Declaration(
    name="deferrals",
    title="Deferred defects (MEL)",
    noun="deferred defect",
    table="deferrals",
    standard=(
        shared.TAIL,
        Field("raised", "Date raised", "date", is_past=True),
        Field("category", "MEL category", "word", parse_category, (*LETTERS, "CDL", "NEF", "other")),
        replace(shared.ID, label="Item number", column="item"),
        shared.ATA,
        _limit("due", "Date due"),
        # A list that has no column for closing is one of open items.
        replace(_limit("closed", "Date closed"), is_end=False, is_past=True, inherited=False),
        shared.DESCRIPTION,
    ),
    further=(
        shared.FLEET,
        shared.OPERATOR,
        _limit("extended", "Extended until"),
        Field(
            "state",
            "Open or closed",
            "word",
            _or_open(parse_closed),
            (_OPEN, "closed"),
            "ended",
            inherited=False,
        ),
        replace(_STATUS, parse=_or_open(_STATUS.parse)),
        _WITHDRAWN,
    ),
    needs=(("tail",), ("raised",), ("category",)),
    required=("tail", "raised"),
    key=_key,
    checks=_checks,
    adjust=_reopen,
    store=_store,
    same_in=("tail", "raised"),
    told_by=("ata", "description"),
    numbered_by=("item",),
)
