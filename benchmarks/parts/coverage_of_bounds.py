"""How often the 95% bounds hold the truth, on simulated parts.

python benchmarks/parts/coverage_of_bounds.py
"""

import argparse
import math

import numpy as np

from pipeline.errors import NoFitError
from pipeline.stats import life, wear
from pipeline.stats.growth import fit_growth

# Units, and the share of them that fails. The others are suspended at ages spread evenly from zero.
LIFE_WORLDS = [(5, 1.0), (10, 1.0), (30, 1.0), (200, 1.0), (20, 0.3), (100, 0.3), (1000, 0.003), (1000, 0.02)]
# Units, most measurements of each, spread of their drifts, error of the gauge in mm, alpha (None: fitted).
WEAR_WORLDS = [
    (1, 5, 0.0, 0.0, 1),
    (3, 4, 0.0, 0.0, 1),
    (30, 10, 0.0, 0.0, 1),
    (3, 4, 0.25, 0.0, 1),
    (10, 6, 0.25, 0.0, 1),
    (30, 10, 0.25, 0.0, 1),
    (10, 6, 0.25, 0.0, None),
    (10, 6, 0.25, 0.1, 1),
]
DRIFT, VARIANCE, LIMIT = 0.0166, 0.00051, 7.0


def holds(bounds, truth):
    lower, upper = bounds
    return lower is not None and lower <= truth <= (math.inf if upper is None else upper)


def show(labels, outcomes):
    print("|", " | ".join([*map(str, labels), *(f"{share:.1%}" for share in np.mean(outcomes, axis=0))]), "|")


def header(*names):
    print("\n|", " | ".join(names), "|\n" + "|---" * len(names) + "|")


def draw_lives(random, units, share, shape):
    """Lives of scale 1, as the same sample for any shape."""
    ages = random.weibull(2, units)
    if share == 1:
        return life.lives_from(ages ** (2 / shape))
    ends = np.geomspace(1e-3, 10, 400)
    shares = 1 - np.array([math.erf(end) for end in ends]) * math.sqrt(math.pi) / (2 * ends)
    until = random.uniform(0, np.interp(share, shares, ends), units)
    return life.lives_from(np.minimum(ages, until) ** (2 / shape), ages <= until)


def shapes(random, runs):
    header(
        "Units", "Failures expected", "Shape", "Shape, small-sample", "False wear-out", "False early failure"
    )
    for units, share in LIFE_WORLDS:
        outcomes = []
        while len(outcomes) < runs:
            lives = draw_lives(random, units, share, shape=1)
            try:
                pattern = life.failure_pattern(lives)
            except NoFitError:
                continue
            verdicts = (pattern.finding == finding for finding in ("wear-out", "early failure"))
            outcomes.append([holds(pattern.bounds, 1), holds(pattern.small_sample_bounds, 1), *verdicts])
        show([units, f"{units * share:g}"], outcomes)


def removals(random, runs):
    header("Units", "Failures expected", "Count of removals", "Count above its range")
    for units, share in LIFE_WORLDS[4:]:
        outcomes = []
        while len(outcomes) < runs // 4:
            lives = draw_lives(random, units, share, shape=2)
            ages, usage = lives.time[~lives.failed], lives.time.max() / 4
            try:
                forecast = life.expected_removals(life.fit_life(lives), ages, usage)
            except NoFitError:
                continue
            used, count = np.sqrt(ages**2 + random.exponential(size=ages.size)) - ages, 0
            while (used <= usage).any():
                count += (used <= usage).sum()
                used += random.weibull(2, ages.size)
            outcomes.append(
                [holds((forecast.fewest, forecast.most), count), not holds((0, forecast.most), count)]
            )
        show([units, f"{units * share:g}"], outcomes)


def remaining(random, runs):
    header(
        *("Units", "Measurements of each", "Spread of rates", "Gauge error", "Alpha"),
        *("Inverse Gaussian", "Its lower bound too late", "Remaining life", "Its lower bound too late"),
    )
    for units, most, spread, gauge, alpha in WEAR_WORLDS:
        outcomes = []
        for _ in range(runs // min(units, 4)):
            drifts = DRIFT * np.exp(spread * random.standard_normal(units))
            steps = random.integers(most // 2, most + 1, units)
            ages = 250 / most * np.arange(1, most + 1)
            noise = random.normal(0, math.sqrt(VARIANCE * ages[0]), (units, most))
            worn = np.outer(drifts, ages) + noise.cumsum(axis=1)
            unit, step = np.nonzero(np.arange(most) < steps[:, None])
            values = worn[unit, step] + random.normal(0, gauge, unit.size)
            try:
                fit = wear.fit_wear(wear.measurements_from(unit, ages[step], values), alpha)
            except NoFitError:
                continue
            gaps = LIMIT - worn[np.arange(units), steps - 1]
            both = wear.remaining_lives_given(fit.model, fit.paths, LIMIT), wear.remaining_lives(fit, LIMIT)
            for gap, drift, *bounded in zip(gaps, drifts, *both, strict=True):
                if gap > 0:
                    truth = random.wald(gap / drift, gap**2 / VARIANCE)
                    pairs = [
                        (holds((b.lower, b.upper), truth), not holds((b.lower, None), truth)) for b in bounded
                    ]
                    outcomes.append(np.ravel(pairs))
        show([units, f"{most // 2} to {most}", f"{spread:.0%}", f"{gauge:g} mm", alpha or "fitted"], outcomes)


def growth(random, runs):
    header("Units", "Failures of each", "Record ends", "Beta", "Beta, exact", "False trend")
    for units, each, at_failure in [
        (1, 5, False),
        (1, 5, True),
        (10, 5, False),
        (10, 5, True),
        (1, 50, False),
    ]:
        outcomes = []
        while len(outcomes) < runs:
            rows = []
            for unit in range(units):
                if at_failure:
                    rows += [(unit, age, 1) for age in random.exponential(size=each).cumsum()]
                else:
                    rows += [(unit, age, 1) for age in random.uniform(0, each, random.poisson(each))]
                    rows.append((unit, each, 0))
            try:
                fit = fit_growth(*zip(*rows, strict=True))
            except NoFitError:
                continue
            outcomes.append(
                [holds(fit.beta_bounds, 1), holds(fit.exact_bounds, 1), fit.trend != "no conclusion"]
            )
        show([units, each, "at a failure" if at_failure else "at a set age"], outcomes)


def trends(random, runs):
    """Steady records, in which each fault brings a geometric number of failures in quick succession."""
    header("Units", "Faults of each", "Failures in a cluster", "False trend, Laplace", "False trend, robust")
    for units, faults, size in [(1, 20, 1), (1, 20, 2), (5, 10, 2), (20, 3, 2), (5, 10, 4)]:
        outcomes = []
        while len(outcomes) < runs:
            rows = [(unit, faults, 0) for unit in range(units)]
            for unit in range(units):
                starts = random.uniform(-1, faults, random.poisson(faults + 1))
                ages = starts.repeat(random.geometric(1 / size, starts.size))
                ages += random.exponential(0.03, ages.size)
                rows += [(unit, age, 1) for age in ages[(ages > 0) & (ages < faults)]]
            fit = fit_growth(*zip(*rows, strict=True))
            outcomes.append([fit.laplace_p < 0.05, fit.robust_p < 0.05])
        show([units, faults, size], outcomes)


def groups(random, runs):
    header("Groups", "Units in each", "Failures in each", "Said to differ", "One said to stand out")
    for number, units, share in [(2, 5, 1.0), (2, 100, 0.3), (5, 100, 0.03), (10, 30, 0.3)]:
        outcomes, labels = [], np.arange(number).repeat(units)
        while len(outcomes) < runs // 2:
            lives = draw_lives(random, labels.size, share, shape=2)
            members = [lives.only(labels == label) for label in range(number)]
            if test := life.compare_groups(lives, members):
                model = life.fit_life(lives).model
                least = min(life.excess_of(model, lives, member).p for member in members)
                outcomes.append([test.p < 0.05, least < 0.01 / number])
        show([number, units, f"{units * share:g}"], outcomes)


def rejections(random, runs):
    header("Units", "Measurements of each", "Spread of rates", "Gauge error", "Steady wear rejected")
    for units, most, spread, gauge, alpha in WEAR_WORLDS:
        outcomes, ages = [], 250 / most * np.arange(1, most + 1)
        for _ in range(runs // 2 if alpha else 0):
            worn = np.outer(DRIFT * np.exp(spread * random.standard_normal(units)), ages)
            worn += random.normal(0, math.sqrt(VARIANCE * ages[0]), worn.shape).cumsum(axis=1)
            values = (worn + random.normal(0, gauge, worn.shape)).ravel()
            measurements = wear.measurements_from(np.arange(units).repeat(most), np.tile(ages, units), values)
            outcomes.append([wear.model_test(1.0, measurements).rejected])
        if outcomes:
            show([units, most, f"{spread:.0%}", f"{gauge:g} mm"], outcomes)


def main():
    tables = {
        table.__name__: table for table in (shapes, removals, groups, remaining, rejections, growth, trends)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=tables, nargs="+", default=list(tables))
    options = parser.parse_args()
    for name in options.only:
        tables[name](np.random.default_rng(options.seed), options.runs)


if __name__ == "__main__":
    main()
