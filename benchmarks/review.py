"""Workspaces whose earlier months are reviewed, and the last month's review in them.

Each figure is a whole command on SQLite, start-up included.
"""

import os
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.commands import Run, fleetrel, run
from benchmarks.fleet_data import FLEETS, KINDS, LAST_YEAR, write_fleet
from pipeline.api import Workspace
from pipeline.periods import Period

MONTH = Period.parse(f"{LAST_YEAR}-12")
AIRCRAFT_IN_A_FLEET, EVENTS_OF_A_FLEET_YEAR = 100, 10_000


@dataclass(frozen=True)
class Office:
    folder: Path
    years: int = 10
    fleets: int = FLEETS
    kinds: Mapping[str, float] = field(default_factory=KINDS.copy)

    def prepare(self) -> list[Run]:
        """The ingest of everything, and the first review. Nothing if the folder has been prepared before."""
        if (done := self.folder / "prepared").exists():
            return []
        shutil.rmtree(self.folder, ignore_errors=True)
        aircraft, events = (
            self.fleets * AIRCRAFT_IN_A_FLEET,
            self.fleets * self.years * EVENTS_OF_A_FLEET_YEAR,
        )
        files = write_fleet(self.folder, aircraft, self.years, events, fleets=self.fleets, kinds=self.kinds)
        runs = [fleetrel("ingest", files.register, files.usage, files.events, folder=self.folder)]
        for file in (files.usage, files.events):
            file.unlink()
        runs.append(fleetrel("review", MONTH - 1, "--no-report", folder=self.folder))
        done.touch()
        return runs

    def review(self, *options: str) -> Run:
        """In a copy, so that the month is new each time."""
        copy = self.folder / "copy"
        copy.mkdir(exist_ok=True)
        shutil.copyfile(self.folder / "fleetrel.db", copy / "fleetrel.db")
        with (copy / "fleetrel.db").open("rb+") as file:
            os.fsync(file.fileno())  # or the review's commit would wait for the copy to reach the disk
        try:
            return fleetrel("review", MONTH, *options, folder=copy)
        finally:
            shutil.rmtree(copy)

    def peer(self) -> Run:
        return run("benchmarks.pandas_review", "fleetrel.db", MONTH.number, "peer.csv", folder=self.folder)

    def check_peer(self) -> None:
        """The comparison is fair only if both give the same figures."""
        ours = Workspace(db=self.folder / "fleetrel.db").rates(str(MONTH), str(MONTH), kind="failure")
        theirs = pd.read_csv(self.folder / "peer.csv")
        theirs = theirs.query("kinds == 'failure' and operator.isna() and ata.isna()")
        np.testing.assert_allclose(ours[["events", "exposure", "w"]].astype(float), theirs[["m", "t", "w"]])
