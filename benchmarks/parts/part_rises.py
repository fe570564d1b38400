"""False and true findings of a rise in removals, on simulated fleets: python benchmarks/parts/part_rises.py

Each part has 0.05 to 3 removals a month, with 15% noise. After 36 months, one with 1 a month triples.
"""

import argparse

import numpy as np

from pipeline.components.rises import confirmed_rises
from pipeline.settings.review import Alerts
from pipeline.stats.detection import ALERT

QUIET, RISEN, SCORED_FROM = 36, 6, 12


def alerts_by_month(events, fleets, months):
    judged = (
        confirmed_rises(events[:, :end], np.ones((len(events), end)), fleets, 12, Alerts()) for end in months
    )
    return np.array([verdicts.state == ALERT for verdicts in judged])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    print("| Parts | False findings a fleet and year | Caught in 6 months |\n|---|---|---|")
    for parts in (5, 30, 150):
        fleets = np.arange(options.fleets).repeat(parts)
        rates = np.exp(random.uniform(np.log(0.05), np.log(3), fleets.size))
        rates[::parts] = 1
        means = rates[:, None] * random.gamma(1 / 0.15**2, 0.15**2, (fleets.size, QUIET + RISEN))
        means[::parts, QUIET:] *= 3
        raised = alerts_by_month(
            random.poisson(means).astype(float), fleets, range(SCORED_FROM, QUIET + RISEN + 1)
        )
        quiet = raised[: QUIET - SCORED_FROM + 1]
        false = (quiet[1:] & ~quiet[:-1]).sum() / options.fleets / ((QUIET - SCORED_FROM) / 12)
        print(f"| {parts} | {false:.3f} | {raised[-RISEN:, ::parts].any(axis=0).mean():.0%} |", flush=True)


if __name__ == "__main__":
    main()
