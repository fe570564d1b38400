"""A private PostgreSQL from the system's binaries, on a socket in a temporary folder."""

import itertools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import psycopg


def find_binaries():
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return found[-1].resolve().parent if found and os.name == "posix" else None


class Cluster:
    def __init__(self, binaries, durable=False):
        self.binaries = binaries
        self.folder = Path(tempfile.mkdtemp(prefix="fleetrel-pg-"))
        self.options = f"-k {self.folder} -c listen_addresses='' -c fsync={'on' if durable else 'off'}"
        self.numbers = itertools.count()
        self.as_owner = ["runuser", "-u", "nobody", "--"] if os.geteuid() == 0 else []
        if self.as_owner:
            shutil.chown(self.folder, "nobody")
        self.run("initdb", "-D", "data", "-U", "fleetrel", "-A", "trust", "-E", "UTF8", "--no-locale", "-N")
        self.start()

    def run(self, program, *arguments):
        command = [*self.as_owner, self.binaries / program, *arguments]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True)

    def start(self):
        self.run("pg_ctl", "-D", "data", "-l", "log", "-o", self.options, "-w", "start")

    def stop(self):
        self.run("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop")

    def new_database(self, options=""):
        name = f"test{next(self.numbers)}"
        with psycopg.connect(
            host=str(self.folder), user="fleetrel", dbname="postgres", autocommit=True
        ) as admin:
            admin.execute(f"CREATE DATABASE {name} {options}")
        return f"postgresql://fleetrel@/{name}?host={self.folder}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)
