"""Defects that were deferred under the MEL or a like list."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial

from pipeline.feeds.formats.cells import Refusal
from pipeline.feeds.record_types import shared
from pipeline.feeds.record_types.declaration import Declaration, Field, Finding
from pipeline.feeds.record_types.keys import Hashes, Keys
from pipeline.feeds.values.column import Fields
from pipeline.feeds.values.deferrals import LETTERS, parse_category, parse_closed, stands_for_no_date


def _key(hashes: Hashes) -> Keys:
    """Such lists are often numbered by aircraft."""
    scope = hashes.of("tail") + hashes.constant("deferral")
    return hashes.by_id(scope, hashes.same("tail", "raised", "ata", "description"))


def _checks(fields: Fields, today: date) -> Iterator[Finding]:
    yield fields["category"].empty & fields["due"].empty, "category", Refusal("no category", "Fill it in.")
    for name in ("due", "extended", "closed"):
        backwards = Refusal(f"{name} before it was raised", "Check both dates.")
        yield shared.ends_before(fields, name, "raised", backwards)


def _store(fields: Fields) -> None:
    fields["ata"] = fields["ata"].map(lambda code: code[:2])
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
        Field("closed", "Date closed", "date", is_past=True, no_date=partial(stands_for_no_date, "closed")),
        shared.DESCRIPTION,
    ),
    further=(
        shared.FLEET,
        shared.OPERATOR,
        _limit("extended", "Extended until"),
        Field("state", "Open or closed", "word", parse_closed, ("open", "closed"), column="ended"),
        *shared.WITHDRAWAL,
    ),
    needs=(("tail",), ("raised",), ("category",)),
    required=("tail", "raised"),
    key=_key,
    checks=_checks,
    store=_store,
)
