"""A manufacturer's world fleet on PostgreSQL, with a review running while a feed loads.

python -m benchmarks.world_fleet [--aircraft N] [--years Y] [--events N]
"""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from benchmarks.commands import fleetrel
from benchmarks.fleet_data import LAST_YEAR, write_fleet
from tests.postgres import Cluster, find_binaries


def split_off_december(file: Path) -> Path:
    """Move the last month's rows into a file of their own."""
    earlier, december = file.with_suffix(".earlier"), file.with_stem(f"{file.stem}-december")
    for number, rows in enumerate(pd.read_csv(file, dtype=str, chunksize=500_000)):
        late = rows["date"] >= f"{LAST_YEAR}-12"
        for part, target in ((rows[~late], earlier), (rows[late], december)):
            part.to_csv(target, mode="a", header=number == 0, index=False)
    earlier.replace(file)
    return december


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--aircraft", type=int, default=10_000)
    parser.add_argument("--years", type=int, default=3)
    parser.add_argument("--events", type=int, default=10_000_000)
    options = parser.parse_args()
    binaries = find_binaries() or sys.exit("PostgreSQL's binaries (initdb, pg_ctl) are not installed.")
    with tempfile.TemporaryDirectory() as temporary, Cluster(binaries, durable=True) as cluster:
        folder, url = Path(temporary), cluster.new_database()

        def step(title: str, *arguments: object) -> None:
            print(f"{title:<44}{fleetrel(*arguments, '--db', url, folder=folder)}", flush=True)

        files = write_fleet(folder, options.aircraft, options.years, options.events)
        december = [split_off_december(file) for file in (files.usage, files.events)]
        step("ingest the register and daily usage", "ingest", files.register, files.usage)
        step("ingest the events", "ingest", files.events)
        step("first review, of all months to October", "review", f"{LAST_YEAR}-10", "--no-report")
        with ThreadPoolExecutor() as pool:
            loading = pool.submit(step, "ingest December, during the next", "ingest", *december)
            step("review November, while December loads", "review", f"{LAST_YEAR}-11", "--no-report")
            loading.result()
        step("review December, with reports", "review", f"{LAST_YEAR}-12")
        print(f"experts' page: {(folder / f'out/{LAST_YEAR}-12/experts.html').stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
