"""Simulated tasks and engines, to measure what the verdict on an interval and a finding on oil are worth.

python -m benchmarks.maintenance
"""

from itertools import product

import numpy as np

from pipeline.demo.maintenance import uplifts
from pipeline.stats.consumption import consumption
from pipeline.stats.intervals import Verdict, is_evidence, judge

JET = 0.3 / 0.946353  # cans of a quart, in an hour
_TIMES, _ACCEPTABLE = 1.2, 0.1
_DAYS_PER_ENGINE = 540  # on average, until it is changed for one without a past


def told_extend(random, power, results, yields, tasks):
    """The share that are, of tasks whose true share at the longer interval is just above the acceptable."""
    told = 0
    for _ in range(tasks):
        own = random.uniform(*yields, results)
        found = random.random(results) < 1 - (1 - 1.001 * _ACCEPTABLE) ** ((own / _TIMES) ** power)
        told += (
            judge(own[is_evidence(own, found)], found.sum(), _TIMES, _ACCEPTABLE).verdict == Verdict.EXTEND
        )
    return told / tasks


def engine(random, days, doubles_on=None, rate=JET, **keeping):
    """Each uplift's day, cans and hours. Consumption differs by engine, by day and by season."""
    hours = random.gamma(8, 9 / 8, days) * (random.random(days) > 0.07)
    season = 0.1 * np.sin(2 * np.pi * np.arange(days) / 365 + random.uniform(0, 7))
    used = hours * rate * random.lognormal(0, 0.25) * random.lognormal(season, 0.15)
    used[doubles_on or days :] *= 2
    cans = uplifts(used, random, **keeping)
    on = np.flatnonzero(cans)
    return on[1:], cans[on[1:]], np.diff(hours.cumsum()[on])


def caught(random, engines, days, **how):
    """The share of doublings that are a finding so many days later, after one to twelve sound months."""
    pasts = random.integers(30, 365, engines)
    found = (consumption(*engine(random, past + days, past, **how)[1:]) for past in pasts)
    return np.mean([each.rising_from is not None for each in found])


def false_findings(random, engines, **how):
    """In an engine-year."""
    lives = random.exponential(_DAYS_PER_ENGINE, engines).clip(10, 730).astype(int)
    return sum(consumption(*engine(random, days, **how)[1:]).rises for days in lives) / (lives.sum() / 365)


def main():
    random = np.random.default_rng(2026)
    for power in (1, 2, 3):
        cases = product((60, 150, 400, 1500), ((0.9, 1), (0.8, 1), (0.5, 1), (0.5, 1.3)))
        worst = max(told_extend(random, power, *case, 8000 if power == 3 else 1000) for case in cases)
        print(f"Power {power}: told extend at most {worst:.1%}")
    random = np.random.default_rng(2026)
    for name, how in {
        "Jet": {},
        "Filled to a whole can, a tenth missed": {"filling": 1, "missed": 0.1},
        "Checked every third day": {"checked": 1 / 3},
        "A fifth as much": {"rate": JET / 5},
    }.items():
        shares = ", ".join(f"{caught(random, 400, days, **how):.0%} in {days} days" for days in (10, 20))
        print(f"{name}: {shares}; {false_findings(random, 600, **how):.3f} false findings an engine-year")


if __name__ == "__main__":
    main()
