"""Oil that was added to an engine or the APU."""

import re
from collections.abc import Iterator

import numpy as np

from pipeline import units
from pipeline.feeds.formats.cells import Refusal, is_nothing, simple, without_point
from pipeline.feeds.record_types import shared
from pipeline.feeds.record_types.declaration import Declaration, Field, Finding, Known
from pipeline.feeds.record_types.keys import Hashes, Keys
from pipeline.feeds.values import codes
from pipeline.feeds.values.amounts import Amount, parse_amount
from pipeline.feeds.values.column import Column, Fields
from pipeline.feeds.values.titles import title_of

APU = "APU"
_MOST_LITRES = 40  # more than the tank of the largest engine
_MOST_HOURS = 2000
_SIDES = {"1": "l lh left port links gauche", "2": "r rh right stbd starboard rechts droit"}


def parse_position(cell: str) -> str | Refusal | None:
    """`2`, `Eng #2`, `RH` or `APU`. Left and right are those of a twin."""
    text = without_point(simple(cell)).casefold()
    if is_nothing(text):
        return None
    words = re.findall(r"[^\W\d_]+|\d+", text)
    words = [w for w in words if not title_of(w, "record_titles").only("engine", "number", "position")]
    named = words[0].lstrip("0") if len(words) == 1 else ""
    if "apu" in text and named in ("", "1"):
        return APU
    number = next((number for number, sides in _SIDES.items() if named in sides.split()), named)
    unknown = Refusal("unknown position", "Write the engine's number, or APU.")
    return number if re.fullmatch("[1-8]", number) else unknown


def parse_unit(cell: str) -> str | Refusal | None:
    if is_nothing(simple(cell)):
        return None
    known = (unit for unit in ("qt", "l", "ml") if units.factor(cell, unit) == 1)
    return next(known, Refusal("unknown unit", "Write qt or l."))


def _parse_quantity(cell: str) -> Amount | Refusal | None:
    return parse_amount(cell, parse_unit, thousands=False)


def _adjust(fields: Fields, known: Known) -> Iterator[Finding]:
    """A row that names no unit is in that of the settings."""
    stated = fields["quantity"].map(lambda amount: amount.unit).otherwise(fields["unit"])
    fields["unit"] = stated.filled(known.settings.oil.unit)
    fields["quantity"] = fields["quantity"].map(lambda amount: amount.value)
    litres = fields["quantity"].numbers() * fields["unit"].numbers(lambda unit: units.factor(unit, "l") or 0)
    yield litres > _MOST_LITRES, "quantity", Refusal("more oil than a tank holds", "Check it and its unit.")
    total = Refusal("too many hours between uplifts", "Is it a running total?")
    yield fields["hours"].numbers() > _MOST_HOURS, "hours", total
    yield fields["position"].empty & fields["serial"].empty, "position", Refusal("no position", "Fill it in.")
    register = known.stored.get("aircraft")
    engines = {} if register is None else register.groupby("tail")["engines"].max().dropna().to_dict()
    numbers = fields["position"].numbers(lambda position: 0 if position == APU else int(position))
    too_high = Refusal("unknown position", "The register gives this aircraft fewer engines.")
    yield numbers > fields["tail"].map(engines.get).numbers(), "position", too_high
    fields["position"] = fields["position"].otherwise(Column.constant("", fields.length))


def _key(hashes: Hashes) -> Keys:
    unplaced = hashes.fields["position"].test("".__eq__)
    return hashes.same("tail", "date", "position") + np.where(unplaced, hashes.of("serial"), np.uint64(0))


OIL = Declaration(
    name="oil",
    title="Oil uplifts",
    noun="oil uplift",
    table="oil",
    standard=(
        shared.DATE,
        shared.TAIL,
        Field("position", "Engine number or APU", "code", parse_position, titled=("position", "engine -oil")),
        Field(
            "quantity",
            "Oil added",
            "number",
            _parse_quantity,
            titled=(
                "oil uplift -gauge",
                "uplift -gauge",
                "oil -gauge -hours",
                "count -gauge",
                "volume -gauge",
            ),
        ),
        Field("unit", "Unit of the oil", "word", parse_unit, ("qt", "l"), titled=("measure",)),
        Field(
            "serial",
            "Engine's serial number",
            "code",
            codes.parse_id,
            is_name=True,
            titled=("serial -aircraft", "engine number", "engine ."),
        ),
        Field(
            "hours",
            "Hours since the last uplift",
            "duration",
            unit="hours",
            titled=("since hours", "since time"),
        ),
    ),
    further=(shared.FLEET, shared.OPERATOR, *shared.DATE_PARTS, *shared.WITHDRAWAL),
    needs=(shared.WHEN, ("tail",), ("position", "serial"), ("quantity",)),
    required=("date", "tail", "quantity"),
    key=_key,
    adjust=_adjust,
    consults=("aircraft",),
    same_in=("tail", "day", "position", "quantity"),
)
