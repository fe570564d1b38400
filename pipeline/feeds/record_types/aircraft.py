"""The register: which fleet and operator each tail belongs to, and when."""

from collections.abc import Iterator
from datetime import date

from pipeline.feeds.formats.cells import Refusal
from pipeline.feeds.record_types.declaration import Declaration, Field, Finding
from pipeline.feeds.record_types.shared import FLEET, OPERATOR, TAIL, ends_before
from pipeline.feeds.values import codes
from pipeline.feeds.values.column import Fields

UNPLACED = "tail not in the register"


def _checks(fields: Fields, today: date) -> Iterator[Finding]:
    backwards = Refusal("ends before it starts", "Check the order of day and month.")
    yield ends_before(fields, "to", "from", backwards)


def _store(fields: Fields) -> None:
    fields["operator"] = fields["operator"].filled("")


AIRCRAFT = Declaration(
    name="aircraft",
    title="Aircraft register",
    noun="",
    table="aircraft",
    standard=(
        TAIL,
        FLEET,
        OPERATOR,
        Field("from", "In the fleet from", "date", column="first_day"),
        Field("to", "In the fleet until", "date", column="last_day", is_end=True),
        Field("msn", "Manufacturer's serial number", "code", codes.parse_id),
        Field("engines", "Number of engines", "code", codes.parse_engines),
    ),
    further=(),
    needs=(("tail",), ("fleet",)),
    required=("tail", "fleet"),
    key=lambda hashes: hashes.same("tail", "from"),
    checks=_checks,
    store=_store,
    is_register=True,
    awaited_by=UNPLACED,
    replaces_within=("fleet", "operator"),
    identified_by="tail and start",
)
