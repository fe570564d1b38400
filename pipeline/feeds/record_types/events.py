"""Defects, delays and all else that is counted against the flying."""

from dataclasses import replace
from functools import partial

from pipeline.feeds.record_types import shared
from pipeline.feeds.record_types.declaration import Declaration, Field
from pipeline.feeds.record_types.keys import Hashes, Keys
from pipeline.feeds.values import codes
from pipeline.feeds.values.column import Fields

DELAY_FIELDS = ("delay_code", "technical")  # either makes a log one of delays, whose kinds are worked out


def _key(hashes: Hashes) -> Keys:
    """A period's total is restated as a whole; single events are told apart by all that they say."""
    is_total = hashes.fields["date"].test(lambda when: when.grain > 0) & (hashes.of("count") != 0)
    key = hashes.same("date", "tail", "kind", "ata", "part", "serial", "phase", "cause", "source")
    return hashes.in_feed(key + hashes.of("minutes", "description") * ~is_total)


def _store(fields: Fields) -> None:
    ata = fields["ata"]
    fields["ata"] = ata.map(lambda code: code[:2])
    fields["section"] = ata.map(lambda code: code if code[2:] else None)
    fields["kind"], fields["count"] = fields["kind"].filled(""), fields["count"].map(int).filled(1)


def _flag(name: str, label: str, meaning: str) -> Field:
    return Field(name, label, "word", partial(codes.parse_flag, meaning=meaning), ("yes", "no"))


EVENTS = Declaration(
    name="events",
    title="Defects, delays and other events",
    noun="",
    table="events",
    standard=(
        shared.DATE,
        Field("kind", "Kind of event", "word", column="kinds"),
        shared.ID,
        shared.TAIL,
        shared.FLEET,
        shared.OPERATOR,
        Field("count", "Number of events", "number", inherited=False),
        shared.ATA,
        replace(shared.PART, is_name=False),
        replace(shared.SERIAL, is_name=False),
        Field("minutes", "Length of the delay", "duration", unit="minutes"),
        Field("phase", "Phase of flight"),
        Field("cause", "Cause"),
        Field("source", "Source, such as PIREP or MAREP"),
        shared.DESCRIPTION,
        Field(
            "action", "Action taken", is_detail=True, titled=("action -date -code -id -number -time -hours",)
        ),
        Field("station", "Station", is_detail=True, titled=("station",)),
        Field("flight", "Flight number", "code", codes.parse_id, is_detail=True, titled=("flight number .",)),
        shared.COST,
    ),
    further=(
        Field("delay_code", "Delay code", "code"),
        _flag("technical", "Technical delay", "technical"),
        _flag("cancelled", "Cancelled", "cancellation"),
        *shared.DATE_PARTS,
        *shared.WITHDRAWAL,
    ),
    needs=(shared.WHEN, ("tail", "fleet"), ("kind", *DELAY_FIELDS)),
    required=("date", "kind"),
    key=_key,
    store=_store,
    same_in=("day", "grain", "tail", "kinds", "count"),
    told_by=("ata", "section", "part", "serial", "phase", "cause", "source", "minutes", "description"),
    placed=True,
    monthly=True,
    replaces_within=("fleet", "operator", "month", "grain"),
)
