"""Small tidy files, and a month added to ten years, against another installation of fleetrel.

    python -m benchmarks.small_loads PATH/TO/ITS/bin/python [--repeats R]

Each figure is the least CPU time of a whole command that loads a file of usage and one of events.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from itertools import islice
from pathlib import Path

from benchmarks.commands import compile_package
from benchmarks.fleet_data import FleetFiles, write_fleet

AIRCRAFT, SIZES = 50, (100, 2000, 20_000)


def cpu_seconds(python: str, folder: Path, *files: Path) -> float:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    if python == sys.executable:
        environment["PYTHONPATH"] = str(Path(__file__).parent.parent)
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [python, "-m", "pipeline", "ingest", *map(str, files)]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def compare(title: str, other: str, held: list[Path], new: FleetFiles, repeats: int) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        starts = {python: Path(temporary, str(n)) for n, python in enumerate((sys.executable, other))}
        for python, start in starts.items():
            start.mkdir()
            cpu_seconds(python, start, *held)

        def once(python: str) -> float:
            shutil.rmtree(copy := Path(temporary, "copy"), ignore_errors=True)
            return cpu_seconds(python, shutil.copytree(starts[python], copy), new.usage, new.events)

        ours, theirs = map(min, zip(*([*map(once, starts)] for _ in range(repeats)), strict=True))
    print(f"{title:<26}{ours:6.2f} s against {theirs:.2f} s: {ours / theirs:.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", help="the Python of the other installation")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    compile_package()
    with tempfile.TemporaryDirectory() as temporary:
        for size in SIZES:
            files = write_fleet(Path(temporary, str(size)), AIRCRAFT, 2, size)
            files.usage.write_text("".join(islice(files.usage.read_text().splitlines(True), size + 1)))
            compare(f"{size:,} rows each", options.other, [files.register], files, options.repeats)
        month = FleetFiles.within(Path(temporary, "december"))
        files = write_fleet(Path(temporary, "history"), AIRCRAFT, 10, 50_000, december=month)
        held = [files.register, files.usage, files.events]
        compare("A month, after ten years", options.other, held, month, options.repeats)


if __name__ == "__main__":
    main()
