"""False alerts and rises caught, by rule: python benchmarks/alerts.py

The table `chicago` reads real data from the folder that FLEETREL_PUBLIC_DATA names.
"""

import argparse
import os
import time
from itertools import pairwise

import numpy as np
from worlds import QUIET_MONTHS, SETTLED, alerts, chapters_world, chicago_series, measure, replay, world

from pipeline.stats.detection import Reason, Rule

RULES = {
    "`confirmed`": Rule(),
    "`w`": Rule("w"),
    "`sigma`, 2 SD": Rule("sigma"),
    "`sigma`, 3 SD": Rule("sigma", sigmas=3),
    "`sigma`, 2 SD, three periods": Rule("sigma", three_period=True),
    "`poisson`": Rule("poisson"),
}
# The change, and the months allowed for catching it.
CHANGES = {
    "1.5-fold, in 12 months": ((1.5,) * 12, 12),
    "Drift to double over 24 months, in 24": (np.linspace(1, 2, 25)[1:], 24),
    "One month at 4-fold, in that month": ((4.0,), 1),
}
# How the world differs from the test world, and the series in each pool.
CONDITIONS = {
    "Test world": ({}, 3000),
    "Pools of 10 series": ({}, 10),
    "Pools of 3 series": ({}, 3),
    "Each series alone": ({}, 1),
    "0.01 to 0.2 events a period, tenfold rise": ({"counts": (0.01, 0.2), "change": (10.0,) * 12}, 3000),
    "1 to 4 events a period": ({"counts": (1, 4)}, 3000),
    "Quarterly counts, pools of 10": ({"counts": (0.6, 120)}, 10),
    "Yearly counts, pools of 10": ({"counts": (2.4, 480)}, 10),
    "Yearly counts, each alone": ({"counts": (2.4, 480)}, 1),
    "Clusters of 2 events": ({"cluster": 2.0}, 3000),
    "Clusters of 2, each alone": ({"cluster": 2.0}, 1),
    "50% noise in all series": ({"noise": 0.5, "noisy": 1.0}, 3000),
    "50% noise, each alone": ({"noise": 0.5, "noisy": 1.0}, 1),
    "Seasonal rate, ±30%": ({"season": 0.3}, 3000),
    "Seasonal rate, each alone": ({"season": 0.3}, 1),
}


def header(*names):
    print("\n|", " | ".join(names), "|\n" + "|---" * len(names) + "|")


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def rules(seeds):
    header("Rule", "False alerts per 1,000", "Doublings caught in 6 months", "Quiet series in alert")
    for name, rule in RULES.items():
        false, caught, in_alert, _ = measure(rule, seeds)
        row(
            name,
            f"{false.mean():.1f} ({false.min():.1f} to {false.max():.1f})",
            f"{caught.mean():.1%} ({caught.min():.0%} to {caught.max():.0%})",
            f"{in_alert.mean():.2%}",
        )


def changes(seeds):
    header("Rule", *CHANGES, "Clusters of 2: false alerts per 1,000", "Clusters of 2: doublings")
    for name, rule in ((name, RULES[name]) for name in ("`confirmed`", "`sigma`, 2 SD")):
        caught = [measure(rule, seeds, *change)[1].mean() for change in CHANGES.values()]
        false, doublings, _, _ = measure(rule, seeds, cluster=2.0).mean(axis=1)
        row(name, *(f"{share:.0%}" for share in caught), f"{false:.1f}", f"{doublings:.0%}")


def ceilings(seeds):
    header("World", "Ceiling", "False alerts per 1,000", "In the first year", "Doublings caught")
    settings = {name: options | {"pool_size": size} for name, (options, size) in CONDITIONS.items()}
    settings["Requirement just met"] = {"required": True}
    settings["Requirement just met, each alone"] = {"required": True, "pool_size": 1}
    for name, options in settings.items():
        for ceiling in (1, 20) if name == "Test world" else (5,):
            false, caught, _, early = measure(Rule(false_per_1000=ceiling), seeds[:1], **options)[:, 0]
            row(name, str(ceiling), f"{false:.1f}", f"{early:.1f}", f"{caught:.0%}")


def sizes(seeds):
    header("Events a month", "False alerts per 1,000", "Doublings caught", "Of those, wrongly `recovered`")
    edges, outcomes = [0.2, 0.5, 1, 2, 5, 40], []
    for seed in seeds:
        series = world(seed)
        verdicts = replay(Rule(), series.events, series.exposure)
        new = alerts(verdicts)[1]
        recovered = np.column_stack([v.reason == Reason.RECOVERED for v in verdicts[QUIET_MONTHS:]])
        since = new[:, QUIET_MONTHS:].cumsum(axis=1) > 0
        false, ended = 1000 * new[:, SETTLED:].mean(axis=1), (recovered & since).any(axis=1)
        outcomes.append([1000 * series.rate, series.changed, false, since[:, 5], ended])
    count, changed, false, caught, ended = np.hstack(outcomes)
    for low, high in pairwise(edges):
        quiet, doubled = ((low <= count) & (count < high) & (changed == x) for x in (0, 1))
        shares = caught[doubled].mean(), ended[doubled & (caught == 1)].mean()
        row(f"{low} to {high}", f"{false[quiet].mean():.1f}", *(f"{share:.0%}" for share in shares))


def seasons(seeds):
    header("Strongly seasonal chapters", "False alerts per 1,000", "Doublings caught in 6 months")
    for name, fleets, quiet, rule in (
        ("Four fleets, three years of history", 4, 36, Rule()),
        ("Two fleets, two years", 2, 24, Rule()),
        ("One fleet, two years", 1, 24, Rule()),
        ("Two fleets, two years, with no allowance", 2, 24, Rule(adjusted=False)),
    ):
        figures = []
        for seed in seeds[:4]:
            series, office, _, chapter = chapters_world(seed, fleets, 80 // fleets, quiet)
            verdicts = replay(rule, series.events, series.exposure, office, family=office * 24 + chapter)
            new, seasonal = alerts(verdicts)[1], chapter < 4
            caught = new[seasonal & series.changed, quiet : quiet + 6].any(axis=1)
            figures.append([1000 * new[seasonal & ~series.changed, SETTLED:].mean(), caught.mean()])
        false, caught = np.mean(figures, axis=0)
        row(name, f"{false:.1f}", f"{caught:.0%}")


def thinning(seeds):
    header("Reports lost each month", "Logs noted as thinned", "False alerts per 1,000", "Doublings caught")
    for name, lost, rule in (
        ("None", 0, Rule()),
        ("2%", 0.02, Rule()),
        ("2%, with no allowance", 0.02, Rule(adjusted=False)),
    ):
        figures = []
        for seed in seeds[:4]:
            series, office, _, _ = chapters_world(seed, 1, 60, QUIET_MONTHS, seasonal=0, thinning=lost)
            verdicts = replay(rule, series.events, series.exposure, office, logs=office)
            new, noted = alerts(verdicts)[1], verdicts[QUIET_MONTHS].log_rate > 0
            caught = new[series.changed, QUIET_MONTHS : QUIET_MONTHS + 6].any(axis=1)
            figures.append([noted.mean(), 1000 * new[~series.changed, SETTLED:].mean(), caught.mean()])
        noted, false, caught = np.mean(figures, axis=0)
        row(name, f"{noted:.0%}", f"{false:.1f}", f"{caught:.0%}")


def endings(seeds):
    header("False alerts", "Ended within 6 months", "Became the new level")
    for name, rule in (("`confirmed`", Rule()), ("Without the correction", Rule(adjusted=False))):
        ends = []
        for seed in seeds[:2]:
            series = world(seed, (1.0,) * 24)
            verdicts = replay(rule, series.events, series.exposure)
            in_alert, new = alerts(verdicts)
            for at, opened in np.argwhere(new[:, :-14]):
                lasted = np.append(in_alert[at, opened:], False).argmin()
                reason = verdicts[min(opened + lasted, len(verdicts) - 1)].reason[at]
                ends.append([lasted <= 6, reason == Reason.NEW_LEVEL])
        row(name, *(f"{share:.1%}" for share in np.mean(ends, axis=0)))


def chicago(_):
    if not (folder := os.environ.get("FLEETREL_PUBLIC_DATA")):
        print("\nNo Chicago table: FLEETREL_PUBLIC_DATA does not name the folder of public data.")
        return
    months, events, exposure, pool = chicago_series(folder)
    known, april = exposure > 0, months.get_loc("2020-04")
    flying = known[:, april] & (pool == 0)
    header("Rule", f"New alerts, of {known.sum():,} series-months", "In alert", "Cancellations, April 2020")
    for name, rule in RULES.items():
        in_alert, new = alerts(replay(rule, events, exposure, pool))
        caught = f"{in_alert[flying, april].sum()} of {flying.sum()} carriers"
        row(name, f"{new[known].mean():.1%}", f"{in_alert[known].mean():.1%}", caught)


def speed(seeds):
    header("Rule", "Milliseconds a period, 3,000 series")
    series = world(seeds[0], (2.0,) * 96)
    for name, rule in RULES.items():
        began = time.process_time()
        periods = len(replay(rule, series.events, series.exposure))
        row(name, f"{1000 * (time.process_time() - began) / periods:.1f}")


def main():
    every = rules, sizes, changes, seasons, thinning, endings, ceilings, chicago, speed
    tables = {table.__name__: table for table in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--only", choices=tables, nargs="+", default=list(tables))
    options = parser.parse_args()
    for name in options.only:
        tables[name](options.seeds)


if __name__ == "__main__":
    main()
