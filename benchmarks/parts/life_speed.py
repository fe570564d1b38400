"""A censored Weibull fit with bounds, against surpyval: python benchmarks/parts/life_speed.py

Both start from plain arrays of simulated lives and end with bounds on both parameters. The figure is the
least processor time of several runs, after a first that is not counted.
"""

import argparse
import sys
import time

import numpy as np
import surpyval

from pipeline.stats.life import fit_life, lives_from

TARGET = 20


def ours(ages, failed):
    fit = fit_life(lives_from(ages, failed))
    return [fit.parameters["shape"], *fit.bounds["shape"], fit.parameters["scale"], *fit.bounds["scale"]]


def theirs(ages, failed):
    fit = surpyval.Weibull.fit(x=ages, c=(~failed).astype(int))
    scale, shape = fit.params
    return [shape, *fit.param_cb("beta"), scale, *fit.param_cb("alpha")]


def seconds(fit, ages, failed, runs):
    least = np.inf
    for _ in range(runs):
        started = time.process_time()
        fit(ages, failed)
        least = min(least, time.process_time() - started)
    return least


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 10_000, 1_000_000])
    random, met = np.random.default_rng(0), True
    print(f"| Lives | fleetrel | surpyval {surpyval.__version__} | Times faster | Largest difference |")
    print("|---|---|---|---|---|")
    for size in parser.parse_args().sizes:
        life, seen_until = 1000 * random.weibull(2, size), random.uniform(0, 1500, size)
        ages, failed = np.minimum(life, seen_until), life <= seen_until
        difference = np.abs(np.divide(ours(ages, failed), theirs(ages, failed)) - 1).max()
        own, peer = (seconds(fit, ages, failed, runs=20 if size < 100_000 else 3) for fit in (ours, theirs))
        met &= peer / own >= TARGET
        print(
            f"| {size:,} | {own * 1e3:,.2f} ms | {peer * 1e3:,.1f} ms | {peer / own:.0f} | {difference:.0e} |"
        )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
