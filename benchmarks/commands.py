"""Running a whole command as a user would, and measuring it."""

import compileall
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

# Unlike getrusage, the peak in /proc does not start at the parent process's. It exists on Linux only.
_WITH_PEAK = """
import atexit, pathlib, re, runpy, sys
status = pathlib.Path("/proc/self/status")
peak = lambda: re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1] if status.exists() else "nan"
atexit.register(lambda: print(peak(), file=sys.stderr))
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""


class Run(NamedTuple):
    seconds: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.peak_mb:6.0f} MB"


def compile_package() -> None:
    """As installing does, and as Python does by itself unless it is told to write nothing."""
    compileall.compile_dir(Path(__file__).parent.parent / "pipeline", quiet=1)


def run(module: str, *arguments: object, folder: Path) -> Run:
    """`python -m module arguments` in `folder`."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("FLEETREL_")}
    environment["PYTHONPATH"] = str(Path(__file__).parent.parent)
    command = [sys.executable, "-c", _WITH_PEAK, module, *map(str, arguments)]
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode not in (0, 3):
        sys.exit(done.stderr)
    return Run(seconds, float(done.stderr.splitlines()[-1]) * 1024 / 1e6)


def fleetrel(*arguments: object, folder: Path) -> Run:
    return run("pipeline", *arguments, folder=folder)


def median(runs: Iterable[Run]) -> Run:
    return Run(*map(statistics.median, zip(*runs, strict=True)))
