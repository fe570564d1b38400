"""Readings of a unit's wear."""

import numpy as np

from pipeline import units
from pipeline.feeds.formats.cells import Refusal
from pipeline.feeds.record_types import shared
from pipeline.feeds.record_types.declaration import Declaration, Field, Finding, Known
from pipeline.feeds.values import codes
from pipeline.feeds.values.column import Column, Fields, objects


def _in_parameters_unit(fields: Fields, known: Known) -> list[Finding]:
    """A row without a unit is in that of the settings already."""
    if "unit" not in fields:
        return []
    stated = {
        (number.casefold(), name.casefold()): parameter.unit
        for number, part in known.settings.parts.items()
        for name, parameter in part.parameters.items()
    }
    names = (fields[name].map(str.casefold).rows for name in ("part", "parameter"))
    wanted = Column.of(objects(stated.get(each, "") for each in zip(*names, strict=True)))
    pairs = Column.of(objects(zip(fields["unit"].filled("").rows, wanted.rows, strict=True)))
    factors = pairs.map(lambda pair: units.factor(*pair) if all(pair) else 1).numbers()
    values = np.where(factors == 1, fields["value"].numbers(), (fields["value"].numbers() * factors).round(9))
    converted = Column(objects(values.tolist()), np.arange(fields.length)).blanked(np.isnan(values))
    fields["value"] = converted.otherwise(fields["value"])
    fields["unit"] = pairs.map(lambda pair: (pair[1] or pair[0]) if pair[0] else None)
    return [
        (
            np.isnan(factors) & (wanted.rows == unit),
            "unit",
            Refusal("unit does not fit", f"This parameter is measured in {unit}. Give the value in that."),
        )
        for unit in wanted.values
    ]


MEASUREMENTS = Declaration(
    name="measurements",
    title="Wear measurements",
    noun="measurement",
    table="measurements",
    standard=(
        shared.PART,
        shared.SERIAL,
        shared.DATE,
        Field("parameter", "What was measured", "code", codes.parse_code, is_name=True),
        Field("value", "Value", "number", signed=True),
        Field("age", "Unit's age", "number", unit="hours"),
    ),
    further=(
        Field("unit", "Unit of the value", "code", codes.parse_code, is_detail=True, titled=("measure .",)),
        *shared.DATE_PARTS,
        *shared.WITHDRAWAL,
    ),
    needs=(("part",), ("serial",), shared.WHEN, ("parameter",), ("value",)),
    required=("part", "serial", "date", "parameter", "value"),
    key=lambda hashes: hashes.same("part", "serial", "date", "parameter"),
    adjust=_in_parameters_unit,
    same_in=("part", "serial", "day", "parameter"),
    replaces_within=("part", "month"),
)
