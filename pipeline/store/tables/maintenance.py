"""Tables for oil and for maintenance tasks. An aircraft's fleet is looked up when its rows are read."""

from sqlalchemy import Boolean, Column, Date, Double, Integer, Table, Text

from pipeline.store.tables.base import Moment, metadata
from pipeline.store.tables.records import record_table

oil = record_table(
    "oil",
    Column("day", Date, nullable=False),
    Column("tail", Text, nullable=False),
    Column("position", Text, nullable=False),  # a number or APU; empty where only the serial number is known
    Column("unit", Text, nullable=False),
    Column("fleet", Text),  # as the row said
    Column("operator", Text),
    Column("serial", Text),
    Column("quantity", Double, nullable=False),
    Column("hours", Double),  # since the uplift before
    repeats_add_up=True,
)

tasks = record_table(
    "tasks",
    Column("task", Text, nullable=False),
    Column("fleet", Text, nullable=False),
    Column("unit", Text, nullable=False),  # hours, cycles, days or months
    Column("title", Text),
    Column("ata", Text),
    Column("category", Text),
    Column("interval", Double, nullable=False),
    Column("restricted", Boolean),
)

task_results = record_table(
    "task_results",
    Column("day", Date, nullable=False),
    Column("tail", Text, nullable=False),
    Column("task", Text, nullable=False),
    Column("fleet", Text),  # as the row said
    Column("operator", Text),
    Column("item", Text),  # its id
    Column("finding", Text),  # null where its sheet leaves that to the non-routine cards
    Column("description", Text),
    Column("since", Double),  # in the unit of its task, whichever that is
    Column("since_hours", Double),
    Column("since_cycles", Double),
    Column("since_days", Double),
    Column("card", Boolean),  # true for a non-routine card, which is a finding of a result
    id_column="item",
    repeats_add_up=True,
)

# A person either classes the finding of a `result`, or records that an `interval` was adopted.
task_decisions = Table(
    "task_decisions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("at", Moment, nullable=False),
    Column("author", Text, nullable=False),
    Column("fleet", Text, nullable=False),
    Column("task", Text, nullable=False),
    Column("note", Text, nullable=False),
    Column("result", Text),  # its key and digest, so that it lapses when the row is corrected
    Column("finding", Text),
    Column("unit", Text),
    Column("day", Date),
    Column("interval", Double),
    Column("before", Double),
)
