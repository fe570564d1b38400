"""Verdicts on simulated parts that are known only by a list of removals.

python benchmarks/parts/removal_lists.py

Twelve aircraft carry two of each part, and fly 200 hours a month. The list covers three years.
"""

import argparse
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.api import Workspace
from pipeline.components.ageing.ages import ages_of
from pipeline.components.models.gaps import gap_in
from pipeline.components.models.spells import lives_of
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import load_settings
from pipeline.stats import life
from pipeline.store import open_database

TAILS = [f"ZZ-AB{letter}" for letter in "ABCDEFGHJKLM"]
START, DAYS, DAILY = pd.Timestamp("2022-01-01"), 1096, 200 / 30.4
# Shape, scale in hours, and the days that the aircraft had flown when the list began.
WORLDS = [(1, 3000, 0), (1, 3000, 2000), (1, 10_000, 2000), (3, 3000, 2000), (3, 8000, 0), (3, 8000, 2000)]


def removals(random, part, shape, scale, served):
    for tail in TAILS:
        for side in ("LH", "RH"):
            day, number = -served, 0
            while (day := day + (days := 1 + int(scale / DAILY * random.weibull(shape)))) <= DAYS:
                off, on = (f"{tail[3:]}{side}{number + step}" for step in (0, 1))
                number += 1
                if day > 0:
                    yield START + pd.Timedelta(days=day - 1), tail, side, part, off, on, "U", days * DAILY


def verdicts(settings):
    """As a review gives them, without the time that its plots and forecasts take."""
    with open_database(settings) as database, database.read() as connection:
        ages = ages_of(Snapshot(connection, settings), Period.parse("2024-12"), settings.parts)
        for part, rows in ages.installations.groupby("part"):
            gap = gap_in(rows, settings.parts[part], ages.logbooks["hours"])
            yield "withheld" if gap else life.failure_pattern(lives_of(rows)).finding


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    random, parts = np.random.default_rng(options.seed), [f"P{number}" for number in range(options.parts)]
    months = pd.period_range(START, periods=36, freq="M")
    usage = [(str(month), tail, "Q400", DAILY * month.days_in_month) for tail in TAILS for month in months]
    titles = ["Date", "Reg", "Position", "P/N", "S/N off", "S/N on", "Reason", "TSI"]
    print(
        "| Shape | Scale | Aircraft | Wear-out, by the removals alone | Wear-out | Withheld |\n"
        + "|---" * 6
        + "|"
    )
    for shape, scale, served in WORLDS:
        table = pd.DataFrame(
            [row for part in parts for row in removals(random, part, shape, scale, served)], columns=titles
        )
        alone = [life.failure_pattern(life.lives_from(own)).finding for _, own in table.groupby("P/N")["TSI"]]
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            Path("fleetrel.toml").write_text("".join(f"[parts.{part}]\nquantity = 2\n" for part in parts))
            pd.DataFrame(usage, columns=["date", "tail", "fleet", "hours"]).round(4).to_csv(
                "usage.csv", index=False
            )
            table.round({"TSI": 1}).to_csv("removals.csv", index=False)
            Workspace().ingest_files(["usage.csv", "removals.csv"])
            found = list(verdicts(load_settings()))
            os.chdir(Path(folder).parent)
        shares = alone.count("wear-out"), found.count("wear-out"), found.count("withheld")
        cells = [
            shape,
            f"{scale:,}",
            "Old" if served else "New",
            *(f"{each / len(parts):.0%}" for each in shares),
        ]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
