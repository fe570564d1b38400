"""Sending files to a desk, and looking at what its database then counts."""

import itertools
from functools import cached_property

import pytest
from sqlalchemy import text

REGISTER = """
    tail,fleet,operator
    SP-LWA,B737,Alpha
    SP-LWB,B737,Beta
"""


class Intake:
    def __init__(self, desk):
        self.desk = desk
        self.numbers = itertools.count(1)

    @cached_property
    def database(self):
        return self.desk.database()

    def file(self, content, name=None):
        """`content` is a path, bytes, or text to be dedented."""
        name = name or f"file{next(self.numbers)}.csv"
        if isinstance(content, bytes):
            (self.desk.folder / name).write_bytes(content)
        elif isinstance(content, str):
            self.desk.write(name, content)
        else:
            return content
        return name

    def send(self, content, options="", name=None, code=0):
        (result,) = self.desk.json(f"ingest {options}", self.file(content, name), code=code)
        return result

    def counts(self, content, options="", code=0):
        result = self.send(content, options, code=code)
        return tuple(result[name] for name in ("added", "unchanged", "corrected", "set_aside"))

    def refusal(self, content, options="", name=None):
        """The message for a file that is refused, of which nothing may be stored."""
        before = self.query("SELECT count(*) FROM loads")
        message = self.desk.run(f"ingest {options}", self.file(content, name), code=1).err
        assert self.query("SELECT count(*) FROM loads") == before
        return message

    def query(self, sql):
        with self.database.read() as connection:
            rows = connection.execute(text(sql)).all()
        return [
            tuple(value.isoformat() if hasattr(value, "isoformat") else value for value in r) for r in rows
        ]

    def live(self, table, columns):
        """The rows that count, in the order they were stored; bare values for one column."""
        self.check_coverage()
        rows = self.query(f"SELECT {columns} FROM {table} WHERE superseded_by IS NULL ORDER BY id")
        return rows if "," in columns else [row[0] for row in rows]

    def total(self, table, column, where="1 = 1"):
        self.check_coverage()
        return self.query(f"SELECT sum({column}) FROM {table} WHERE superseded_by IS NULL AND {where}")[0][0]

    def aside(self):
        return [(entry["row"], entry["reason"]) for entry in self.desk.json("set-aside list")]

    def check_coverage(self):
        """The derived sums must equal the rows after any change."""
        keys = "sheet_id, month, grain, fleet, operator"
        for record, group, kept, summed in (
            ("usage", keys, "sum(hours), sum(cycles)", "sum(hours), sum(cycles)"),
            ("events", f"{keys}, kinds", "sum(events)", "sum(count)"),
        ):
            stored = f'SELECT {group}, sum("rows"), max(last_day), {kept} FROM coverage'
            stored += f" WHERE record = '{record}'"
            true = f"SELECT {group}, count(*), max(day), {summed} FROM {record} WHERE superseded_by IS NULL"
            left, right = (self.query(f"{sql} GROUP BY {group} ORDER BY {group}") for sql in (stored, true))
            assert [*itertools.chain(*left)] == pytest.approx([*itertools.chain(*right)])
