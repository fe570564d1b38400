"""How often the verdict on an action is wrong, on simulated series: python benchmarks/actions.py"""

import argparse

import numpy as np
from worlds import QUIET_MONTHS, alerts, replay, world

from pipeline.stats.detection import Rule
from pipeline.stats.effect import Periods, Verdict, judge_action

FOUND_WITHIN, LOOKS = 12, 24
# The rise, the months from the alert to the action, and how the world differs from the test world.
WORLDS = {
    "Doubling, action at once": (2.0, 0, {}),
    "Doubling, action after 3 months": (2.0, 3, {}),
    "1.5-fold, action at once": (1.5, 0, {}),
    "4-fold, action at once": (4.0, 0, {}),
    "Doubling, 0.2 to 2 events a month": (2.0, 0, {"counts": (0.2, 2)}),
    "Doubling, 50% noise in all series": (2.0, 0, {"noise": 0.5, "noisy": 1.0}),
    "Doubling, clusters of 2": (2.0, 0, {"cluster": 2.0}),
}


def first_verdicts(events, exposure, began, acted, reference):
    """The first look at which the action is called effective, and not effective; infinity for never."""
    quiet, before = (Periods(events[at], exposure[at]) for at in (np.s_[:began], np.s_[began:acted]))
    first = {}
    for look in range(1, LOOKS + 1):
        after = Periods(events[acted : acted + look], exposure[acted : acted + look])
        first.setdefault(judge_action(before, after, reference, quiet=quiet).verdict, look)
    return [first.get(verdict, np.inf) for verdict in (Verdict.EFFECTIVE, Verdict.NOT_EFFECTIVE)]


def trial(seed, cases, rise, delay, options):
    """Each alert on a real rise gets an action, once useless and once bringing the old rate back."""
    months = FOUND_WITHIN + delay + LOOKS
    high = world(seed, (rise,) * months, n=8 * cases, share=0.5, **options)
    fixed = world(seed, (1.0,) * months, n=8 * cases, share=0.5, draw=1, **options)
    watched = np.s_[:, : QUIET_MONTHS + FOUND_WITHIN]
    verdicts = replay(Rule(adjusted=False), high.events[watched], high.exposure[watched])
    new = alerts(verdicts)[1][:, QUIET_MONTHS:]
    outcomes = []
    for row in np.flatnonzero(high.changed & new.any(axis=1))[:cases]:
        opened = QUIET_MONTHS + new[row].argmax()
        began, acted = opened + 1 - verdicts[opened].span[row], opened + 1 + delay
        mended = np.append(high.events[row, :acted], fixed.events[row, acted:])
        case = high.exposure[row], began, acted, verdicts[opened].baseline[row]
        outcomes.append(first_verdicts(high.events[row], *case) + first_verdicts(mended, *case))
    return np.array(outcomes).T


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=101)
    options = parser.parse_args()
    print(
        "| World | Actions | Useless: ever effective | Useless: not effective in 6, 24 months "
        "| Fix: effective in 6, 24 months | Fix: median months | Fix: ever not effective |\n"
        + "|---" * 7
        + "|"
    )
    for name, setting in WORLDS.items():
        praised, exposed, proven, blamed = trial(options.seed, options.cases, *setting)
        soon = [f"{np.mean(x <= 6):.0%}, {np.mean(x <= LOOKS):.0%}" for x in (exposed, proven)]
        wrong = [f"{np.mean(x <= LOOKS):.1%}" for x in (praised, blamed)]
        median = f"{np.median(proven):g}" if np.median(proven) <= LOOKS else f"over {LOOKS}"
        print("|", " | ".join([name, f"{len(proven):,}", wrong[0], *soon, median, wrong[1]]), "|", flush=True)


if __name__ == "__main__":
    main()
