"""Ingest against unchecked pandas, side by side, on simulated events.

    python -m benchmarks.ingest [--events N] [--repeats R] [--engines sqlite postgresql] [--memory N ...]

Each run is a process of its own on an empty database, timed from after its imports to its commit.
CPU time is that process's alone, so it leaves out the PostgreSQL server.
"""

import argparse
import multiprocessing
import re
import statistics
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from sqlalchemy import create_engine

from benchmarks.fleet_data import FleetFiles, write_fleet
from pipeline.feeds import ingest
from pipeline.settings import Settings
from pipeline.store import open_database
from tests.postgres import Cluster, find_binaries

AIRCRAFT, YEARS, EVENTS = 1000, 10, 1_000_000
Work = Callable[[], object]
Contender = Callable[[str, FleetFiles], Work]


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float


def fleetrel(url: str, files: FleetFiles) -> Work:
    settings = Settings(database=url, folder=files.events.parent)
    database = open_database(settings)
    ingest(database, settings, files.register, now=datetime.now(UTC))
    return lambda: ingest(database, settings, files.events, now=datetime.now(UTC))


def pandas_to_sql(url: str, files: FleetFiles) -> Work:
    engine = create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    return lambda: pd.read_csv(files.events).to_sql("events", engine, index=False)


def plain_copy(url: str, files: FleetFiles) -> Work:
    import psycopg

    def work() -> None:
        with psycopg.connect(url) as connection, files.events.open("rb") as file:
            columns = ", ".join(f"{name} text" for name in file.readline().decode().strip().split(","))
            connection.execute(f"CREATE TABLE events ({columns})")
            with connection.cursor().copy("COPY events FROM STDIN (FORMAT csv)") as copy:
                while block := file.read(2**20):
                    copy.write(block)

    return work


def _measured(contender: Contender, url: str, files: FleetFiles) -> Cost:
    work = contender(url, files)
    start, cpu_start = time.perf_counter(), time.process_time()
    work()
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
    # Linux only. Unlike getrusage, this peak does not start at the parent process's.
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return Cost(seconds, cpu_seconds, int(peak[1]) * 1024 / 1e6 if peak else float("nan"))


def measure(contender: Contender, cluster: Cluster | None, files: FleetFiles) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        url = cluster.new_database() if cluster else f"sqlite:///{folder}/bench.db"
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(_measured, contender, url, files).result()


def compare(engine: str, cluster: Cluster | None, files: FleetFiles, repeats: int) -> None:
    contenders = [pandas_to_sql, fleetrel, *([plain_copy] if cluster else [])]
    rounds = [[measure(contender, cluster, files) for contender in contenders] for _ in range(repeats)]
    medians = [Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]
    for contender, cost in zip(contenders, medians, strict=True):
        wall, cpu = cost.seconds / medians[0].seconds, cost.cpu_seconds / medians[0].cpu_seconds
        times = f"{cost.seconds:6.1f} s ({wall:.2f}x){cost.cpu_seconds:7.1f} s CPU ({cpu:.2f}x)"
        print(f"{engine:<11}{contender.__name__:<14}{times}{cost.peak_mb:7.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--events", type=int, default=EVENTS)
    parser.add_argument("--repeats", type=int, default=3, help="the median is shown; 0 skips the comparison")
    parser.add_argument(
        "--engines", nargs="+", choices=["sqlite", "postgresql"], default=["sqlite", "postgresql"]
    )
    parser.add_argument("--memory", type=int, nargs="*", default=[10_000_000], help="further sizes, run once")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        clusters: dict[str, Cluster | None] = {"sqlite": None} if "sqlite" in options.engines else {}
        if "postgresql" in options.engines:
            if binaries := find_binaries():
                clusters["postgresql"] = stack.enter_context(Cluster(binaries, durable=True))
            else:
                print("PostgreSQL is left out: its binaries (initdb, pg_ctl) are not installed.")
        if options.repeats:
            print(f"{options.events:,} events, median of {options.repeats}")
            files = write_fleet(folder, AIRCRAFT, YEARS, options.events, usage=False)
            for engine, cluster in clusters.items():
                compare(engine, cluster, files, options.repeats)
        for events in options.memory:
            files = write_fleet(folder, AIRCRAFT, YEARS, events, usage=False)
            for engine, cluster in clusters.items():
                cost = measure(fleetrel, cluster, files)
                print(
                    f"{engine:<11}{events:,} events: {cost.seconds:.0f} s, peak {cost.peak_mb:.0f} MB",
                    flush=True,
                )


if __name__ == "__main__":
    main()
