"""Speed and memory against their peers and targets, on simulated data, in about ten minutes.

    python -m benchmarks [--repeats R] [--long-fleets N] [--keep FOLDER]

The workspaces are prepared side by side. Then each figure is measured alone, right beside its peer.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks import ingest
from benchmarks.commands import Run, compile_package, median
from benchmarks.fleet_data import THREE_KINDS, write_fleet
from benchmarks.review import Office
from tests.postgres import Cluster, find_binaries

MOST_MB = 500


class Row(NamedTuple):
    work: str
    ours: Run
    peer: Run
    target: float

    def __str__(self) -> str:
        ratio = self.ours.seconds / self.peer.seconds
        times = f"{self.ours.seconds:7.1f} s{self.peer.seconds:7.1f} s{ratio:7.2f}{self.target:8.1f}"
        return f"{self.work:<50}{times}{self.ours.peak_mb:6.0f} MB{'  missed' * (ratio > self.target)}"


def reviews(usual: Office, uniform: Office, short: Office, long: Office, repeats: int) -> Iterator[Row]:
    def measured(work: Callable[..., Run], *options: str) -> Run:
        return median([work(*options) for _ in range(repeats)])

    peer = usual.peer()
    usual.check_peer()
    yield Row("A month's review, against the pandas script", measured(usual.review, "--no-report"), peer, 0.2)
    yield Row("The same with both reports", measured(usual.review), peer, 0.4)
    yield Row("With reports, on uniform events of three kinds", measured(uniform.review), uniform.peer(), 0.4)
    for title, options in (("without", ["--no-report"]), ("with", [])):
        pairs = [(long.review(*options), short.review(*options)) for _ in range(repeats)]
        longer, shorter = map(median, zip(*pairs, strict=True))
        yield Row(f"Ten times the history, {title} reports", longer, shorter, 1.2)


def ingests(folder: Path) -> Iterator[Row]:
    files = write_fleet(folder, ingest.AIRCRAFT, ingest.YEARS, ingest.EVENTS, usage=False)

    def row(name: str, cluster: Cluster | None, target: float) -> Row:
        costs = (ingest.measure(each, cluster, files) for each in (ingest.fleetrel, ingest.pandas_to_sql))
        ours, peer = (Run(cost.seconds, cost.peak_mb) for cost in costs)
        return Row(f"Checked ingest against to_sql: {name}", ours, peer, target)

    yield row("SQLite", None, 0.7)
    if binaries := find_binaries():
        with Cluster(binaries, durable=True) as cluster:
            yield row("PostgreSQL", cluster, 0.3)
    else:
        print("PostgreSQL is left out: its binaries (initdb, pg_ctl) are not installed.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--repeats", type=int, default=3, help="of each review; the median is shown")
    parser.add_argument("--long-fleets", type=int, default=1, help="of the ten, for ten times the history")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the workspaces for the next run")
    options, start = parser.parse_args(), time.perf_counter()
    compile_package()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(options.keep or temporary).resolve()
        usual, uniform = Office(folder / "usual"), Office(folder / "uniform", kinds=THREE_KINDS)
        short, long = (
            Office(folder / f"{n}-years-{options.long_fleets}", n, options.long_fleets) for n in (10, 100)
        )
        offices, peaks = (long, usual, uniform, short), []
        print("Simulating, loading and reviewing the earlier months ...", file=sys.stderr)
        with ProcessPoolExecutor(2) as pool:
            for office, runs in zip(offices, pool.map(Office.prepare, offices), strict=True):
                peaks += [run.peak_mb for run in runs]
                if runs:
                    print(f"{office.folder.name:<14}ingest {runs[0]}   first review {runs[1]}", flush=True)
        print(f"\n{'Work':<50}{'fleetrel':>9}{'Peer':>9}{'Ratio':>7}{'Target':>8}{'Memory':>9}")
        for rows in (
            reviews(usual, uniform, short, long, options.repeats),
            ingests(Path(temporary, "files")),
        ):
            for row in rows:
                peaks.append(row.ours.peak_mb)
                print(row, flush=True)
    memory = f"{MOST_MB:8}{max(peaks):6.0f} MB{'  missed' * (max(peaks) > MOST_MB)}"
    print(f"{'Peak memory, first reviews included':<75}{memory}")
    print(
        f"\nThis took {(time.perf_counter() - start) / 60:.1f} minutes. For a world fleet: make bench-world"
    )


if __name__ == "__main__":
    main()
