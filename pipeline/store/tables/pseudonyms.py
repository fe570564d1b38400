"""The table of the numbers that stand for operators in anonymised reports."""

from sqlalchemy import Column, Integer, Table, Text

from pipeline.store.tables.base import metadata

operator_numbers = Table(
    "operator_numbers",
    metadata,
    Column("key", Text, primary_key=True),  # empty for the last number that an earlier release gave out
    Column("number", Integer, nullable=False),
)
