"""How often the 95% bounds on B10 and B50 hold, on simulated parts: python benchmarks/parts/life_bounds.py

Survival at a true B-life lies within its bounds just when that B-life does, since both come from one test.
"""

import argparse
import math
import sys

import numpy as np
from coverage_of_bounds import LIFE_WORLDS, draw_lives, header, holds, show

from pipeline.errors import NoFitError
from pipeline.stats import life
from pipeline.stats.life.region import span

SHAPE = 2
TRUTHS = (-math.log(0.9)) ** (1 / SHAPE), math.log(2) ** (1 / SHAPE)


def spread_ages(random, units, share):
    return draw_lives(random, units, share, SHAPE)


def one_age(random, units, share):
    ages, end = random.weibull(SHAPE, units), (-math.log1p(-share)) ** (1 / SHAPE)
    failures = ages[ages < end]
    counts = [1] * failures.size + [units - failures.size]
    return life.lives_from([*failures, end], [1] * failures.size + [0], counts)


def late_entry(random, units, share):
    """Units of any age up to the scale, all watched for the same further time."""
    entry = random.uniform(0, 1, units)
    ages = (entry**SHAPE + random.exponential(size=units)) ** (1 / SHAPE)
    end = entry + (math.sqrt(1 - 4 * math.log1p(-share)) - 1) / 2
    return life.lives_from(np.minimum(ages, end), ages < end, entry=entry)


def inspections(random, units, share):
    """Five inspections of each unit, at intervals that differ from unit to unit."""
    ages = random.weibull(SHAPE, units)
    step = (-math.log1p(-share)) ** (1 / SHAPE) / 5 * random.choice([0.7, 1, 1.3], units)
    found = np.minimum(np.ceil(ages / step), 5)
    return life.lives_from(found * step, ages < 5 * step, after=(found - 1) * step)


WORLDS = [
    *(("To failure" if share == 1 else "To spread ages", spread_ages, n, share) for n, share in LIFE_WORLDS),
    *(("To one age", one_age, n, share) for n, share in [(10, 0.3), (20, 0.25), (200, 0.01), (1000, 0.005)]),
    *(("From late entry", late_entry, n, share) for n, share in [(20, 0.3), (100, 0.2)]),
    *(("At inspections", inspections, n, share) for n, share in [(20, 0.3), (100, 0.2)]),
]


def outcome(lives):
    fit = life.fit_life(lives)
    usual = np.exp(span(fit.model, fit.region, lambda model: np.log(model.age_at(np.log([0.9])))))
    row = [holds((usual[1, 0], usual[2, 0]), TRUTHS[0])]
    for figure, truth in zip(life.b_lives(fit, [10, 50]), TRUTHS, strict=True):
        row += [holds((figure.lower, figure.upper), truth), not holds((figure.lower, None), truth)]
    return row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=4000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rows", type=int, nargs="+", default=range(len(WORLDS)))
    options = parser.parse_args()
    header("Watched", "Units", "Failures expected", "B10, curvature", "B10", "Too high", "B50", "Too high")
    for row in options.rows:
        name, draw, units, share = WORLDS[row]
        random, outcomes = np.random.default_rng([options.seed, row]), []
        while len(outcomes) < options.runs:
            try:
                with np.errstate(over="ignore"):
                    outcomes.append(outcome(draw(random, units, share)))
            except NoFitError:
                continue
        show([name, f"{units:,}", f"{units * share:g}"], outcomes)
        sys.stdout.flush()


if __name__ == "__main__":
    main()
