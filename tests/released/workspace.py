"""A workspace driven through the command line, on a stopped clock. Freezing and the tests share it.

It runs under a release as well as under today's code, so it imports only names that are offered.
"""

import io
import json
import os
import re
import shlex
import sqlite3
from contextlib import chdir, closing, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from datetime import UTC, datetime
from unittest import mock

import psycopg
import time_machine

from pipeline.cli import main
from tests.released.site import REQUEST, Site

ENGINES = ("sqlite", "postgresql")
STORED_FOLDER, STORED_PORT = "/srv/fleetrel", 2525  # what recordings say in place of the real ones


@dataclass(frozen=True)
class Ran:
    code: int
    out: str
    err: str


class Workspace:
    """`server` gets its mail. `url` names a PostgreSQL database; without one the settings name SQLite."""

    def __init__(self, folder, server, moment, url=None):
        self.folder, self.server, self.moment, self.url = folder.resolve(), server, moment, url

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, name):
        return (self.folder / name).read_text("utf-8")

    def set_port(self, port):
        self.write("fleetrel.toml", re.sub(r"(?m)^port = \d+", f"port = {port}", self.read("fleetrel.toml")))

    @property
    def environment(self):
        others = {name: value for name, value in os.environ.items() if not name.startswith("FLEETREL_")}
        return others | {"FLEETREL_DEBUG": "1"} | ({"FLEETREL_DB": self.url} if self.url else {})

    @contextmanager
    def entered(self):
        with (
            chdir(self.folder),
            mock.patch.dict(os.environ, self.environment, clear=True),
            time_machine.travel(self.now.timestamp(), tick=False),
        ):
            yield

    def run(self, command, codes=(0, 3)):
        out, err = io.StringIO(), io.StringIO()
        with self.entered(), redirect_stdout(out), redirect_stderr(err):
            ran = Ran(main(shlex.split(command)), out.getvalue(), err.getvalue())
        assert ran.code in codes, f"fleetrel {command} ended with exit code {ran.code}:\n{ran.out}{ran.err}"
        return ran

    @property
    def now(self):
        return datetime.fromisoformat(self.moment).replace(tzinfo=UTC)

    def json(self, command):
        return self.answer(command)["json"]

    def answers(self, steps):
        """By step. Each is a command, or a request to the web application."""
        if not any(map(REQUEST.match, steps)):
            return {command: self.answer(command) for command in steps}
        with self.entered():
            site = Site(self)
            with closing(site.office):
                return {step: (site if REQUEST.match(step) else self).answer(step) for step in steps}

    def answer(self, command):
        """The exit code and the JSON of a command, without what depends on the machine."""
        ran = self.run(f"{command} --format json", codes=(0, 1, 3))
        assert ran.out, f"fleetrel {command} printed no JSON:\n{ran.err}"
        printed = json.loads(
            ran.out, object_hook=lambda found: {k: self.portable(v) for k, v in found.items()}
        )
        if command == "status":
            printed["database"] = type(printed["database"]).__name__
        elif command == "check":  # by name, so that a new check is an added key
            printed = {row["part"]: row | {"detail": type(row["detail"]).__name__} for row in printed}
        elif command == "feeds list":  # likewise a newly shipped feed
            printed = {row["feed"]: row | {"file": row["file"].rpartition("/")[2]} for row in printed}
        return {"code": ran.code, "json": printed}

    def portable(self, value):
        if isinstance(value, list):
            return [self.portable(each) for each in value]
        if not isinstance(value, str):
            return value
        text = value.replace(str(self.folder), STORED_FOLDER).replace(os.sep, "/")
        return text.replace(f"127.0.0.1:{self.server.port}", f"127.0.0.1:{STORED_PORT}")

    def moved_here(self, text):
        return text.replace(STORED_FOLDER, str(self.folder))

    def connect(self):
        if self.url:
            return psycopg.connect(self.url, autocommit=True)
        return closing(sqlite3.connect(self.folder / "fleetrel.db", isolation_level=None))

    def rows(self, query):
        with self.connect() as connection:
            cursor = connection.execute(query)
            names = [column[0] for column in cursor.description]
            return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def tables(self):
        """Every stored row, by table."""
        query = (
            "SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public'"
            if self.url
            else "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        )
        names = sorted(row["name"] for row in self.rows(query))
        return {name: self.rows(f'SELECT * FROM "{name}"') for name in names}

    def restore(self, dump):
        with self.connect() as connection:
            (connection.execute if self.url else connection.executescript)(dump)
