"""How often a part gets a verdict of wear-out or early failure, in monthly reviews of simulated lives."""

import argparse

import numpy as np

from pipeline.components.models.lives import budgeted_pattern
from pipeline.errors import NoFitError
from pipeline.stats import life
from pipeline.stats.arrays import Bools
from pipeline.stats.detection.budget import pattern_confidence

FIRST, LAST = 12, 48  # the months of the first review and the last
CONFIDENCES = {"no budget": 0.95, **{f"{n} followed": pattern_confidence(0.5, n) for n in (1, 10)}}


def verdicts(random: np.random.Generator, shape: float, positions: int, scale: float) -> Bools:
    """By review and confidence. Each unit that fails is replaced at once."""
    spells = []
    for _ in range(positions):
        start = 0.0
        while start < LAST:
            spells.append((start, span := scale * random.weibull(shape)))
            start += span
    starts, spans = np.array(spells).T
    found = np.zeros((LAST - FIRST + 1, len(CONFIDENCES)), bool)
    for at, month in enumerate(range(FIRST, LAST + 1)):
        ages, fitted = month - starts, starts < month
        try:
            lives = life.lives_from(np.minimum(spans, ages)[fitted], (spans <= ages)[fitted])
            if life.failure_pattern(lives).finding != "no conclusion":
                patterns = (budgeted_pattern(lives, each).finding for each in CONFIDENCES.values())
                found[at] = [each != "no conclusion" for each in patterns]
        except NoFitError:
            continue
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, default=400, help="simulated for each line")
    parts, random = parser.parse_args().parts, np.random.default_rng(1)
    print(f"{'':52}", *(f"{name:>12}" for name in CONFIDENCES))
    for positions, scale in ((12, 24), (24, 12)):
        for shape in (1, 2):
            runs = np.array([verdicts(random, shape, positions, scale) for _ in range(parts // shape**3)])
            what, shares = "found by the last review", runs[:, -1].mean(axis=0)
            if shape == 1:
                what, shares = "false findings a year", runs.any(axis=1).mean(axis=0) * 12 / (LAST - FIRST)
            label = f"{positions} fitted, shape {shape}: {what}"
            print(f"{label:52}", *(f"{each:12.4f}" for each in shares))


if __name__ == "__main__":
    main()
