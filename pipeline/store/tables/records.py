"""Tables for what operators send.

A row is never overwritten. It counts while `superseded_by` is null; otherwise that names the load
which replaced or withdrew it, or which holds the same row already. An unknown fleet, operator or
tail is the empty text, so that it groups. Only a column that its sheet `lacks` is filled in later,
from another version of the record.
"""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    SmallInteger,
    Table,
    Text,
    text,
)
from sqlalchemy.schema import SchemaItem

from pipeline.store.tables.base import Moment, RowId, metadata

_Sum = BigInteger().with_variant(Integer, "sqlite")  # whose integers are all of 64 bits

sources = Table(
    "sources",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("confirmed_to", Date),  # a person has said that it is complete up to this day
    Column("confirmed_by", Text),
    Column("ended", Boolean),  # and that nothing follows
    Column("unjudged_to", Integer),  # the last month of an earlier release's data, whose figures stay
)

load_changes = Table(
    "load_changes",
    metadata,
    Column("load_id", Integer, primary_key=True, autoincrement=False),
    Column(
        "changes", JSON, nullable=False
    ),  # the stored rows that it changed and removed, as they were shown
)

loads = Table(
    "loads",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("feed", Text, nullable=False),
    Column("file", Text, nullable=False),
    Column("loaded_at", Moment, nullable=False),
    Column("withdrawn_at", Moment),
    Column("notes", JSON, nullable=False),  # sentences on how the file was read
    Column("checksum", Text, index=True),  # of the file's bytes
    Column("fingerprint", Text),  # of the layout and conventions that it was read with
    Column("conventions", JSON),  # those given on the command line
    Column("added", Integer, nullable=False, default=0),
    Column("unchanged", Integer, nullable=False, default=0),
    Column("corrected", Integer, nullable=False, default=0),
    Column("omits", JSON),  # by table, the ids of earlier rows that it might have repeated, and did not
    Column("removed", Integer, nullable=False, server_default="0"),
    Column("summary", Text),  # what it holds, with its totals
    Column("source_id", Integer),
    Column("traits", JSON),  # by which its source knows later files
    Column("sent_by", Text),  # the account that sent it to the web application
    Column("answers", JSON),  # to the questions that it raised, or that it settled itself
    Column("layout", JSON),  # all about how its file was read
)

sheets = Table(
    "sheets",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("load_id", ForeignKey("loads.id"), nullable=False, index=True),
    Column("name", Text, nullable=False),  # empty for a plain text file
    Column("reports", Text, nullable=False),  # the kinds its layout declares, joined by ;
    Column("mixed", Boolean, nullable=False),  # its rows give both usage and events
    Column("records", Text, nullable=False, default=""),  # its record types, joined by ;
    Column("rank", BigInteger, nullable=False, default=0),  # the higher supersedes; equal ones add up
    Column("standing", Boolean, nullable=False, default=True),  # false once withdrawn or read anew
    Column("rows", Integer, nullable=False, default=0),
    Column("header", JSON),
    Column("signs", JSON),  # what its columns showed about date order and decimal mark
    Column("layout", JSON),  # where no feed file gave one: how it was understood
    Column(
        "origin", JSON
    ),  # by title, the few values of unread columns that may tell its source, such as a region
    Column("unreported", JSON),  # by month, the kinds that it declares but gives no causes for, joined by ;
    Column("lacks", JSON),  # by table, the columns that its rows say nothing of; null for an old sheet
)

set_aside = Table(
    "set_aside",
    metadata,
    Column("id", RowId, primary_key=True),
    Column("sheet_id", Integer, nullable=False, index=True),
    Column("row", Integer, nullable=False),
    Column("rows", Integer, nullable=False),  # above 1 for all the held rows of one tail
    Column("reason", Text, nullable=False),
    Column("detail", Text, nullable=False),
    Column("cells", Text),  # a JSON list
    Column("key", BigInteger),
    Column("tail", Text, nullable=False),
    Column("held", Boolean, nullable=False),  # the row is stored, and counts once other data make room for it
    Column("closed_by", Integer),  # the load that settled it
    Column("dismissed_at", Moment),
)

spellings = Table(
    "spellings",
    metadata,
    Column("field", Text, primary_key=True),  # tail, fleet, operator, part, serial or parameter
    Column("key", Text, primary_key=True),
    Column("text", Text, nullable=False),
)


RECORD_TABLES: dict[str, Table] = {}


def record_table(
    name: str,
    *own: SchemaItem,
    dated_by: str = "day",
    id_column: str = "",
    repeats_add_up: bool = False,
    apart_by: str = "",
) -> Table:
    """A table of records, each with where it came from and whether it still counts.

    Of the rows that one file has for a record the last counts; with `repeats_add_up` all do, unless they
    have an id. Rows without one that differ in the column `apart_by` are records of their own.
    """
    RECORD_TABLES[name] = Table(
        name,
        metadata,
        Column("id", RowId, primary_key=True),
        Column("sheet_id", Integer, nullable=False),
        Column("row", Integer, nullable=False),
        Column("superseded_by", Integer),
        Column("key", BigInteger, index=True),  # a hash of what makes rows versions of the same record
        Column("digest", Integer),  # a hash of its values
        Column("withdrawn", Boolean),  # true if the row only takes back its earlier versions
        Column("extra", Text),  # the cells that hold no field; see store.records.extra
        Column("extra_sheet", Integer),  # whose header has their titles
        *own,
        info={
            "dated_by": dated_by,
            "id_column": id_column,
            "repeats_add_up": repeats_add_up,
            "apart_by": apart_by,
        },
    )
    return RECORD_TABLES[name]


def _placed() -> list[Column[Any]]:
    """When, and on which aircraft. A whole period is dated its first day."""
    return [
        Column("day", Date, nullable=False),
        Column("month", Integer, nullable=False),
        Column("grain", SmallInteger, nullable=False),  # 0 for a day, else the period's months: 1, 3, 12
        Column("tail", Text, nullable=False),  # the key in `spellings`
        Column("fleet", Text, nullable=False),
        Column("operator", Text, nullable=False),
        Column("ref", Text),  # the row's id in its feed
        # What the row itself said, so that it can be placed again when the register changes.
        Column("named_fleet", Text),
        Column("named_operator", Text),
        Column("fallback_fleet", Text),
    ]


def _live_index(table: str, column: str) -> Index:
    live = text("superseded_by IS NULL")
    return Index(f"ix_{table}_{column}", column, sqlite_where=live, postgresql_where=live)


aircraft = record_table(
    "aircraft",
    Column("tail", Text, nullable=False),
    Column("fleet", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("first_day", Date),
    Column("last_day", Date),
    Column("msn", Text),  # the manufacturer's serial number
    Column("engines", SmallInteger),
    dated_by="first_day",
)

usage = record_table(
    "usage",
    *_placed(),
    Column("hours", Double),
    Column("cycles", Double),
    Column("spread", Integer),  # for a share of the step between two counter readings: that step's days
    Column("flight", Text),
    _live_index("usage", "month"),
    apart_by="flight",
    id_column="ref",
    repeats_add_up=True,
)

# Readings of running counters. The usage between them is derived into `usage`.
counters = record_table(
    "counters",
    *_placed(),
    Column("total_hours", Double),
    Column("total_cycles", Double),
    Column("cells", Text),  # a JSON list, for the day that another reading contradicts this one
    _live_index("counters", "tail"),
    id_column="ref",
    repeats_add_up=True,
)

events = record_table(
    "events",
    *_placed(),
    Column("kinds", Text, nullable=False),  # sorted, joined by ;
    Column("count", Integer, nullable=False),
    Column("ata", Text),  # the chapter, two digits
    Column("section", Text),  # four digits, the chapter's included
    Column("part", Text),
    Column("serial", Text),
    Column("minutes", Double),
    Column("phase", Text),
    Column("cause", Text),
    Column("source", Text),
    Column("description", Text),
    Column("action", Text),
    Column("station", Text),
    Column("flight", Text),
    Column("cost", Double),
    _live_index("events", "month"),
    id_column="ref",
    repeats_add_up=True,
)

components = record_table(
    "components",
    Column("part", Text, nullable=False, index=True),
    Column("serial", Text, nullable=False),
    Column("tail", Text, nullable=False),
    Column("position", Text),
    Column("installed", Date, nullable=False),
    Column("removed", Date),
    Column("reason", Text),  # scheduled or unscheduled
    Column("finding", Text),  # confirmed or no_fault_found
    Column("hours_at_install", Double),
    Column("cycles_at_install", Double),
    Column(
        "listed", Boolean
    ),  # true for a removal whose installation is not dated; `installed` repeats `removed`
    Column("hours_on_wing", Double),  # as stated at the removal
    Column("cycles_on_wing", Double),
    Column("mode", Text),  # of its failure
    Column("last_good", Date),  # the last inspection that found it working
    Column("name", Text),  # of the part
    Column("ata", Text),  # the chapter
    Column("cost", Double),  # of the removal
    dated_by="installed",
)

measurements = record_table(
    "measurements",
    Column("part", Text, nullable=False, index=True),
    Column("serial", Text, nullable=False),
    Column("day", Date, nullable=False),
    Column("parameter", Text, nullable=False),
    Column("value", Double, nullable=False),
    Column("age", Double),
    Column("unit", Text),
    repeats_add_up=True,
)

# Deferred defects. Their fleet and operator are looked up when they are read.
deferrals = record_table(
    "deferrals",
    Column("tail", Text, nullable=False),
    Column("fleet", Text),  # as the row said
    Column("operator", Text),
    Column("item", Text),  # its id on its aircraft
    Column("raised", Date, nullable=False),
    Column("category", Text, nullable=False),  # A to D, CDL, NEF or other
    Column("ata", Text),  # the chapter
    Column("due", Date),
    Column("extended", Date),  # a later due date
    Column("closed", Date),
    Column("ended", Boolean),  # true if it is said to be closed, with a day or without
    Column("description", Text),
    dated_by="raised",
    id_column="item",
    repeats_add_up=True,
)

# Derived: the usage and events that count, summed by sheet, group and month. Each change rebuilds the
# months it touched, so that "who sent what, and when" never needs a pass over the rows themselves.
coverage = Table(
    "coverage",
    metadata,
    Column("sheet_id", Integer, nullable=False),
    Column("record", Text, nullable=False),  # usage or events
    Column("month", Integer, nullable=False),
    Column("grain", SmallInteger, nullable=False),
    Column("fleet", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("kinds", Text, nullable=False),  # empty for usage
    Column("rows", Integer, nullable=False),
    Column("events", _Sum, nullable=False),  # the sum of `count`; 0 for usage
    Column("hours", Double),
    Column("cycles", Double),
    Column("last_day", Date, nullable=False),
    # With these, a review never has to read the rows of the distant past.
    Index("ix_coverage_month", "month", "grain", "record", "sheet_id", "rows"),
    Index("ix_coverage_log", "fleet", "operator", "kinds"),
)

# Derived likewise: whatever a feed has ever sent, with its first month.
senders = Table(
    "senders",
    metadata,
    *(Column(name, Text, nullable=False) for name in ("record", "feed", "fleet", "operator", "kinds")),
    Column("month", Integer, nullable=False),
)

# Derived likewise: for each month and sheet, a number that changes whenever its coverage does.
month_stamps = Table(
    "month_stamps",
    metadata,
    Column("month", Integer, primary_key=True),
    Column("grain", SmallInteger, primary_key=True),
    Column("record", Text, primary_key=True),
    Column("sheet_id", Integer, primary_key=True),
    Column("rows", BigInteger, nullable=False),
    Column("stamp", BigInteger, nullable=False),
)

# Derived likewise: the same rows summed by aircraft and system. A month's pieces add up. See store.monthly.
month_totals = Table(
    "month_totals",
    metadata,
    Column("id", RowId, primary_key=True),
    Column("record", Text, nullable=False),
    Column("month", Integer, nullable=False),
    Column("rows", Integer, nullable=False),  # of totals in this piece
    Column("packed", LargeBinary, nullable=False),
    Index(None, "record", "month"),
)
