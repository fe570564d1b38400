"""The memory for the repeated defects of one very busy aircraft: python -m benchmarks.repeats [REPORTS]

Six simulated aircraft fly for a year. In its last month one of them has all those reports.
"""

import random
import sys
import tempfile
from pathlib import Path

from benchmarks.commands import fleetrel

TARGET_MB = 300
TAILS = [f"SP-A{letter}" for letter in "ABCDEF"]
ITEMS = ["fan", "battery", "seat", "spoiler", "brake", "lamp", "radar", "valve", "pump", "sensor"]
FAULTS = ["leaking", "noisy", "worn", "cracked", "loose", "stuck"]


def write_files(folder: Path, reports: int) -> None:
    pick = random.Random(0).choice
    usual = [(month, tail) for month in range(1, 13) for tail in TAILS]
    usage = [f"2024-{month:02d},Q400,{tail},200" for month, tail in usual]
    events = [
        f"E{number},2024-{month:02d}-{pick(range(1, 29)):02d},Q400,{tail},failure,{pick(range(21, 39))}-10,"
        f"{pick(['Forward', 'Aft', 'Upper', 'Lower'])} {pick(ITEMS)} {pick(FAULTS)}"
        for number, (month, tail) in enumerate(usual * 10 + [(12, TAILS[0])] * reports)
    ]
    (folder / "usage.csv").write_text("\n".join(["date,fleet,tail,hours", *usage, ""]))
    (folder / "events.csv").write_text("\n".join(["id,date,fleet,tail,kind,ata,description", *events, ""]))


def main() -> None:
    reports = int(sys.argv[1]) if sys.argv[1:] else 6000
    with tempfile.TemporaryDirectory() as name:
        write_files(folder := Path(name), reports)
        fleetrel("ingest", "usage.csv", "events.csv", "--accept", folder=folder)
        print(f"{reports:,} reports of one aircraft in a month; the target is {TARGET_MB} MB")
        for command in ("repeats", "review"):
            print(f"{command:8}{fleetrel(command, folder=folder)}")


if __name__ == "__main__":
    main()
