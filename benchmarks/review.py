"""One month's review against a pandas script, with reports, and with ten times the history.

    python -m benchmarks.review [--aircraft N] [--events N] [--repeats R] [--keep FOLDER]

Each figure is a whole command on SQLite, start-up included, with the earlier months already reviewed.
"""

import argparse
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.commands import Run, fleetrel, median, run
from benchmarks.fleet_data import LAST_YEAR, write_fleet
from pipeline.api import Workspace
from pipeline.periods import Period

YEARS = 10
MONTH = Period.parse(f"{LAST_YEAR}-12")


def prepare(folder: Path, aircraft: int, years: int, events: int) -> None:
    files = write_fleet(folder, aircraft, years, events)
    loading = fleetrel("ingest", files.register, files.usage, files.events, folder=folder)
    for file in (files.usage, files.events):
        file.unlink()
    first = fleetrel("review", MONTH - 1, "--no-report", folder=folder)
    print(
        f"{years} years: ingest of all {loading}; first review, of {12 * years - 1} months {first}",
        flush=True,
    )


def review_afresh(folder: Path, *options: str) -> Run:
    with closing(sqlite3.connect(folder / "fleetrel.db")) as database, database:
        database.execute("DELETE FROM reviews WHERE period = ?", [MONTH.number])
        database.execute("DELETE FROM alerts WHERE opened = ?", [MONTH.number])
    return fleetrel("review", MONTH, *options, folder=folder)


def check_peer(folder: Path) -> None:
    """The comparison is fair only if both give the same figures."""
    ours = Workspace(db=folder / "fleetrel.db").rates(str(MONTH), str(MONTH), kind="failure")
    theirs = pd.read_csv(folder / "peer.csv").query("kinds == 'failure' and operator.isna() and ata.isna()")
    np.testing.assert_allclose(ours[["events", "exposure", "w"]].astype(float), theirs[["m", "t", "w"]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--aircraft", type=int, default=1000)
    parser.add_argument("--events", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="the median is shown")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the databases for the next run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        base, long = (Path(options.keep or temporary, name).resolve() for name in ("base", "long"))
        for folder, times in ((base, 1), (long, 10)):
            if not folder.exists():
                prepare(folder, options.aircraft, times * YEARS, times * options.events)
        rounds = [
            (
                run("benchmarks.pandas_review", "fleetrel.db", MONTH.number, "peer.csv", folder=base),
                review_afresh(base, "--no-report"),
                review_afresh(base),
                review_afresh(long, "--no-report"),
            )
            for _ in range(options.repeats)
        ]
        check_peer(base)
        peer, plain, reported, longer = map(median, zip(*rounds, strict=True))
        size = (base / "out" / str(MONTH) / "experts.html").stat().st_size / 1e6
    print(f"pandas script        {peer}")
    print(f"review               {plain}  {plain.seconds / peer.seconds:.2f}x the script")
    print(f"with reports         {reported}  {reported.seconds / plain.seconds:.2f}x the review")
    print(f"10 times the history {longer}  {longer.seconds / plain.seconds:.2f}x the review")
    print(f"experts' page: {size:.1f} MB")


if __name__ == "__main__":
    main()
