"""A list of removals, with the part that came off and the one that went on. It is stored as installations."""

from dataclasses import replace

from pipeline.feeds.record_types import shared
from pipeline.feeds.record_types.components import COMPONENTS, DETAILS, FINDING, MODE, POSITION, REASON
from pipeline.feeds.record_types.declaration import Field
from pipeline.feeds.values import codes
from pipeline.feeds.values.column import Column, Fields


def _as_installations(fields: Fields) -> list[Fields]:
    """A row ends one installation and begins another.

    When the first began is not said. It is dated by its removal and marked as `listed`.
    """
    day = fields["installed"] = fields["removed"] = fields.pop("date")
    part, serial = (fields.pop(name, fields[name]) for name in ("part_on", "serial_on"))
    fields["listed"] = Column.constant(True, fields.length)
    fitted = {"part": part.otherwise(fields["part"]), "serial": serial, "installed": day}
    fitted |= {name: fields[name] for name in ("tail", "position", "name", "ata") if name in fields}
    return [fields, Fields(fitted, fields.length)]


REMOVALS = replace(
    COMPONENTS,
    name="removals",
    title="Component removals, with part off and part on",
    noun="removal",
    standard=(),
    further=(
        replace(shared.DATE, label="Date removed"),
        shared.TAIL,
        POSITION,
        replace(shared.PART, label="Part number off"),
        replace(shared.SERIAL, label="Serial number off"),
        Field("part_on", "Part number on", "code", codes.parse_code),
        Field("serial_on", "Serial number on", "code", codes.parse_code),
        REASON,
        FINDING,
        Field("hours_on_wing", "Hours since installed", "duration", unit="hours"),
        Field("cycles_on_wing", "Cycles since installed", "number"),
        MODE,
        *DETAILS,
        *shared.DATE_PARTS,
    ),
    needs=(shared.WHEN, ("tail",), ("part",), ("serial",)),
    split=_as_installations,
    made_if="serial",
)
