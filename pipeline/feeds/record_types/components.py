"""Installations: one unit on one aircraft, from its fitting to its removal."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from pipeline.feeds.formats.cells import Refusal
from pipeline.feeds.record_types.declaration import Declaration, Field, Finding
from pipeline.feeds.record_types.keys import Hashes, Keys
from pipeline.feeds.record_types.shared import ATA, COST, PART, SERIAL, TAIL, chapter_alone, first_days, word
from pipeline.feeds.values.column import Fields

POSITION = Field("position", "Position")
REASON = word("reason", "Reason for removal")
FINDING = word("finding", "Shop finding")
MODE = Field("mode", "Failure mode")
DETAILS = (
    Field(
        "name",
        "Name of the part",
        is_detail=True,
        titled=(
            "name part",
            "name .",
            "name component",
            "description part",
            "description component",
            "component .",
            "description .",
        ),
    ),
    replace(ATA, is_detail=True, titled=("ata",)),
    replace(COST, label="Cost of the removal"),
)


def _key(hashes: Hashes) -> Keys:
    """A unit may come off and go on again in one day, so a listed removal is a record of its own."""
    key = hashes.same("part", "serial", "installed")
    return key + hashes.constant("removal") if "listed" in hashes.fields else key


def _checks(fields: Fields, today: date) -> Iterator[Finding]:
    installed, removed, inspected = (
        first_days(fields[name]) for name in ("installed", "removed", "last_good")
    )
    yield removed < installed, "removed", Refusal("removed before it was installed", "Check both dates.")
    outside = (inspected < installed) | (inspected > removed)
    yield outside, "last_good", Refusal("inspected while it was not fitted", "Check the three dates.")
    undated = fields["removed"].empty & ~fields["reason"].empty
    yield undated, "removed", Refusal("removal without a date", "Add the date, or clear the reason.")


COMPONENTS = Declaration(
    name="components",
    title="Component installations",
    noun="installation",
    table="components",
    standard=(
        PART,
        SERIAL,
        TAIL,
        Field("installed", "Date installed", "date", is_past=True),
        POSITION,
        Field("removed", "Date removed", "date", is_past=True),
        REASON,
        FINDING,
        Field("hours_at_install", "Unit's hours when installed", "duration", unit="hours"),
        Field("cycles_at_install", "Unit's cycles when installed", "number"),
        *DETAILS,
    ),
    further=(MODE, Field("last_good", "Last found working", "date")),
    needs=(("part",), ("serial",), ("tail",), ("installed",)),
    required=("part", "serial", "tail", "installed"),
    key=_key,
    checks=_checks,
    store=chapter_alone,
    same_in=("part", "serial", "installed", "listed"),
    replaces_within=("part", "month"),
    identified_by="installation",
)
