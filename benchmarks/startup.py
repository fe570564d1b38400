"""`fleetrel --help` against importing pandas: python -m benchmarks.startup"""

import statistics
import subprocess
import sys
import time

REPEATS = 15


def seconds(*arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    rounds = [(seconds("-m", "pipeline", "--help"), seconds("-c", "import pandas")) for _ in range(REPEATS)]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    print(f"fleetrel --help {ours:.2f} s, import pandas {theirs:.2f} s: {ours / theirs:.2f}x")


if __name__ == "__main__":
    main()
