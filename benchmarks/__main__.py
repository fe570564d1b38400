"""The speed benchmarks, one after another: python -m benchmarks"""

import subprocess
import sys

for name in ("startup", "life_speed", "ingest", "review"):
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
