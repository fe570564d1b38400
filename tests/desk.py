"""A user's working folder: write files, run commands, read what they print."""

import json
import shlex
from dataclasses import dataclass
from textwrap import dedent

from pipeline.cli import main
from pipeline.settings import load_settings
from pipeline.store import open_database


@dataclass(frozen=True)
class Ran:
    code: int
    out: str
    err: str


class Desk:
    def __init__(self, folder, capsys):
        self.folder = folder
        self.capsys = capsys

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    def configure(self, text):
        return self.write("fleetrel.toml", text)

    @property
    def settings(self):
        return load_settings()

    def database(self):
        return open_database(self.settings)

    def run(self, command, *more, code=0):
        """`command` is split like a shell's line; `more` are taken as they are. `code=None` takes any."""
        self.capsys.readouterr()
        ran = Ran(main([*shlex.split(command), *map(str, more)]), *self.capsys.readouterr())
        assert code is None or ran.code == code, ran.err
        return ran

    def json(self, command, *more, code=0):
        return json.loads(self.run(command, *more, "--format", "json", code=code).out)
