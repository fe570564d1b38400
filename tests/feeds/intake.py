"""Sending files to a desk, and looking at what its database then counts."""

import itertools
import shlex
from dataclasses import asdict
from datetime import UTC, datetime
from functools import cached_property

import pytest
from sqlalchemy import text

from pipeline.errors import FleetrelError
from pipeline.feeds import ingest
from pipeline.feeds.questions import OpenQuestions
from pipeline.settings.feeds import Conventions
from pipeline.store.loading import aside
from tests.store.true_totals import check_totals

NOW = datetime(2026, 1, 1, tzinfo=UTC)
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

    def ingest(self, content, options, name):
        """`options` are written as for the command, which is passed by because it is slow to build."""
        given, said, words = {}, {"answers": {}}, iter(shlex.split(options))
        for flag in words:
            if flag in ("--accept", "--replace"):
                said[flag[2:]] = True
            elif flag == "--answer":
                said["answers"].update([next(words).split("=")])
            elif flag == "--as":
                said["holds"] = next(words)
            elif flag in ("--use", "--only"):
                name, value = next(words).split("=")
                said.setdefault(flag[2:], {})[name] = value if flag == "--use" else [value]
            else:
                given[flag[2:].replace("-", "_")] = next(words)
        path, feed = self.file(content, name), given.pop("feed", None)
        said |= {"feed": feed, "conventions": Conventions(**given)}
        return ingest(self.database, self.desk.settings, path, now=NOW, **said)

    def questions(self, content, options="", name=None):
        """By id, the suggested answers to a file of which nothing may be stored."""
        before = self.query("SELECT count(*) FROM loads")
        with pytest.raises(OpenQuestions) as stopped:
            self.ingest(content, options, name)
        assert self.query("SELECT count(*) FROM loads") == before
        return {question.id: question.suggested for question in stopped.value.questions}

    def send(self, content, options="", name=None, code=0):
        """`code` is 3 where the file should need a person, and None where it may."""
        result = self.ingest(content, options, name)
        assert code is None or result.needs_a_person == (code == 3), result
        return asdict(result)

    def counts(self, content, options="", code=0):
        result = self.send(content, options, code=code)
        return tuple(result[name] for name in ("added", "unchanged", "corrected", "set_aside"))

    def refusal(self, content, options="", name=None):
        """The message for a file that is refused, of which nothing may be stored."""
        before = self.query("SELECT count(*) FROM loads")
        with pytest.raises(FleetrelError) as refused:
            self.ingest(content, options, name)
        assert self.query("SELECT count(*) FROM loads") == before
        return str(refused.value)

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
        with self.database.read() as connection:
            return [(entry["row"], entry["reason"]) for entry in aside.open_entries(connection)]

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
        with self.database.read() as connection:
            check_totals(connection)
