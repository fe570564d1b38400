"""A manufacturer's world fleet on PostgreSQL, with a review running while a feed loads.

python -m benchmarks.world_fleet [--aircraft N] [--years Y] [--events N] [--parts N]
"""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.commands import compile_package, fleetrel
from benchmarks.fleet_data import LAST_YEAR, FleetFiles, write_components, write_fleet
from tests.postgres import Cluster, find_binaries


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--aircraft", type=int, default=10_000)
    parser.add_argument("--years", type=int, default=3)
    parser.add_argument("--events", type=int, default=10_000_000)
    parser.add_argument("--parts", type=int, default=20, help="on each aircraft")
    options = parser.parse_args()
    compile_package()
    binaries = find_binaries() or sys.exit("PostgreSQL's binaries (initdb, pg_ctl) are not installed.")
    with tempfile.TemporaryDirectory() as temporary, Cluster(binaries, durable=True) as cluster:
        folder, url = Path(temporary), cluster.new_database()

        def step(title: str, *arguments: object) -> None:
            print(f"{title:<44}{fleetrel(*arguments, '--db', url, folder=folder)}", flush=True)

        december, components = FleetFiles.within(folder / "december"), folder / "components.csv"
        files = write_fleet(folder, options.aircraft, options.years, options.events, december=december)
        write_components(components, options.aircraft, options.years, options.parts)
        step("ingest the register and daily usage", "ingest", files.register, files.usage)
        step("ingest the events", "ingest", files.events)
        step("first review, of all months to October", "review", f"{LAST_YEAR}-10", "--no-report")
        with ThreadPoolExecutor() as pool:
            loading = pool.submit(
                step, "ingest December, during the next", "ingest", december.usage, december.events
            )
            step("review November, while December loads", "review", f"{LAST_YEAR}-11", "--no-report")
            loading.result()
        step("ingest the components", "ingest", components)
        step("review December, with reports and parts", "review", f"{LAST_YEAR}-12")
        print(f"experts' page: {(folder / f'out/{LAST_YEAR}-12/experts.html').stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
