"""Readings of a unit's wear."""

from pipeline.feeds.record_types import shared
from pipeline.feeds.record_types.declaration import Declaration, Field
from pipeline.feeds.values import codes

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
    further=(*shared.DATE_PARTS, *shared.WITHDRAWAL),
    needs=(("part",), ("serial",), shared.WHEN, ("parameter",), ("value",)),
    required=("part", "serial", "date", "parameter", "value"),
    key=lambda hashes: hashes.same("part", "serial", "date", "parameter"),
    replaces_within=("part", "month"),
)
