"""Symptoms found, and false ones, in logs drawn from real narratives: python benchmarks/symptoms.py FILE

FILE is a CSV file of difficulty reports with the column `text`. Each log has 100 reports a month.
"""

import argparse
import re

import numpy as np
import pandas as pd

from pipeline.settings.programme import standard_symptoms
from pipeline.stats.detection.budget import SYMPTOMS_SHARE
from pipeline.stats.symptoms.phrases import says
from pipeline.stats.symptoms.rising import rising
from pipeline.stats.symptoms.wording import Texts

MONTHS, SEEN, REPORTS = 36, 24, 100
WORDS = [
    "vibrat",
    "windshield",
    "hydraulic",
    "corrosion",
    "lavatory",
    "generator",
    "autopilot",
    "oxygen",
    "slide",
    "tire",
]
PHRASES = [
    "entered through the electronic logbook, signature on file",
    "tooling accounted for and work area left tidy",
    "duplicate sign off recorded by shift supervisor",
    "xlog",
]
SYNONYMS = {
    "replaced": "swapped",
    "lavatory": "washroom",
    "cracked": "fractured",
    "engine": "powerplant",
    "light": "lamp",
}


def steady(random, pool, months):
    return [list(random.choice(pool, random.poisson(REPORTS))) for _ in range(months)]


def stock_phrases(random, pool, months):
    log = steady(random, pool, months)
    for phrase in PHRASES:
        share, form = random.choice([0.1, 0.3, 1]), random.choice(["{0}. {1}", "{1}: {0}"])
        for month in range(random.integers(SEEN - 6, months), months):
            log[month] = [
                form.format(text, phrase) if random.random() < share else text for text in log[month]
            ]
    return log


def synonyms(random, pool, months):
    log = steady(random, pool, months)
    for old, new in SYNONYMS.items():
        share = random.choice([0.5, 1])
        for month in range(random.integers(SEEN - 6, months), months):
            log[month] = [
                re.sub(rf"\b{old}", new, text) if random.random() < share else text for text in log[month]
            ]
    return log


def other_writers(random, pool, months):
    """Month by month, the reports come more from the other half of the narratives."""
    halves = np.array_split(random.permutation(pool), 2)
    return [
        [random.choice(halves[int(random.random() < month / months)]) for _ in range(random.poisson(REPORTS))]
        for month in range(months)
    ]


def found_in(log, named):
    texts = [text for month in log for text in month]
    month = np.repeat(np.arange(len(log)), list(map(len, log)))
    columns = {name: np.array([text in own for text in texts]) for name, own in named.items()}
    return rising(
        month, len(log), np.arange(len(texts)), Texts.of(texts), columns, 0.5 * SYMPTOMS_SHARE
    ), texts


def false_findings(random, pool, named, wording):
    log = wording(random, pool, MONTHS)
    seen = [
        {each.name or each.words[0] for each in found_in(log[end - SEEN : end], named)[0]}
        for end in range(SEEN, MONTHS + 1)
    ]
    return set().union(*seen[1:]) - seen[0]


def caught(random, pool, named, wording, own):
    """Reports of `own` go from one a month to nine."""
    log, own = (
        wording(random, np.array([text for text in pool if text not in own], dtype=object), SEEN),
        sorted(own),
    )
    for month in range(SEEN):
        log[month] += list(random.choice(own, random.poisson(9 if month >= SEEN - 3 else 1)))
    for end in range(SEEN, SEEN - 3, -1):
        found, texts = found_in(log[:end], named)
        if any(
            np.mean([texts[at] in own for at in np.flatnonzero(each.reports)[-each.observed :]]) > 0.5
            for each in found
        ):
            return True
    return False


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--logs", type=int, default=40, help="for each figure")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    pool, random = (
        pd.read_csv(options.file)["text"].unique().astype(object),
        np.random.default_rng(options.seed),
    )
    named = {
        name: {text for text in pool if says(text, own["words"], own.get("ignore", ()))}
        for name, own in standard_symptoms().items()
    }
    fumes = {text for text in pool if re.search("fume|odou?r|smell", text)}
    print("| Wording | False findings a year | Fumes found | An unnamed word found |\n|---|---|---|---|")
    for wording in (steady, stock_phrases, synonyms, other_writers):
        false = [word for _ in range(options.logs) for word in false_findings(random, pool, named, wording)]
        planted = (
            [fumes] * options.logs,
            [{t for t in pool if WORDS[n % len(WORDS)] in t} for n in range(options.logs)],
        )
        shares = (np.mean([caught(random, pool, named, wording, own) for own in each]) for each in planted)
        print(
            f"| {wording.__name__} | {len(false) / options.logs:.2f} |",
            *(f"{each:.0%} |" for each in shares),
            flush=True,
        )


if __name__ == "__main__":
    main()
