"""The demo's files, as operators would send them, and its settings."""

import numpy as np

from pipeline.demo.components import simulate_components
from pipeline.demo.events import event_log
from pipeline.demo.flying import LAST_DAY, daily_usage, in_heavy_check, register
from pipeline.demo.maintenance import oil_log, task_list, task_results
from pipeline.demo.programme import deferral_list, engine_log
from pipeline.resources import bundled

_SEED = 2026
_UNSENT = "operator == 'Skerry' and '2025-06' <= date < '2025-07'"


def demo_files() -> tuple[dict[str, str], str]:
    """The text of each data file by its name, in the order to load them, and the text of the settings."""
    flying, logging, wearing, deferring, running, oiling, checking = np.random.default_rng(_SEED).spawn(7)
    aircraft = register()
    usage = daily_usage(aircraft, flying)
    parts = simulate_components(usage, wearing, pump_fleet="E190", tyre_fleet="Q400")
    log = event_log(usage, logging)
    tables = {
        "aircraft.csv": aircraft.assign(to=aircraft["to"].where(aircraft["to"] < LAST_DAY), engines=2),
        "usage.csv": usage[~in_heavy_check(usage)].query(f"not ({_UNSENT})")[
            ["date", "tail", "hours", "cycles"]
        ],
        "events.csv": log,
        "engines.csv": engine_log(usage, running),
        "deferrals.csv": deferral_list(log, deferring),
        "components.csv": parts.components,
        "measurements.csv": parts.measurements,
        "oil.csv": oil_log(usage, oiling),
        "tasks.csv": task_list(),
        "task_results.csv": task_results(usage, checking),
    }
    settings = (bundled("config") / "demo.toml").read_text(encoding="utf-8")
    files = {name: table.to_csv(index=False, lineterminator="\n") for name, table in tables.items()}
    return files, f"{settings}\n{parts.settings}"
