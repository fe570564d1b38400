"""Wrong verdicts on modifications, in simulated fleets: python benchmarks/modifications.py"""

import argparse
from dataclasses import dataclass

import numpy as np

from pipeline.stats.effect import Verdict
from pipeline.stats.modification import Flying, judge_modification

QUIET, HIGH, LOOKS = 24, 6, 24


@dataclass(frozen=True)
class Campaign:
    aircraft: int = 12
    months: int = 6  # from the first aircraft to the last
    usual: float = 0.4  # events for each aircraft and month
    rise: float = 2.5
    spread: float = 0.0  # between the aircraft's true rates, as a coefficient of variation
    order: str = "worst"
    reached: float = 1.0  # the share of the aircraft that ever get it
    ends: int | None = None  # the rise ends by itself, in this month of the campaign
    cluster: float = 1.0


CAMPAIGNS = {
    "Like aircraft, the unluckiest first": Campaign(),
    "Unlike aircraft, the worst first": Campaign(spread=0.6),
    "Unlike aircraft, the best first": Campaign(spread=0.6, order="best", months=12),
    "Only the worst third ever get it": Campaign(spread=0.3, reached=1 / 3, months=3),
    "40 aircraft in 18 months, in any order": Campaign(aircraft=40, months=18, spread=0.6, order="any"),
    "4 aircraft, rare events": Campaign(aircraft=4, usual=0.25, spread=0.3),
    "Events in clusters of 2": Campaign(cluster=2.0, spread=0.3),
    "No rise, the worst first": Campaign(rise=1.0, usual=1.0, spread=0.3),
    "The rise ends by itself as a 6-month campaign starts": Campaign(ends=0, spread=0.3),
    "The rise ends by itself in month 3 of 12": Campaign(ends=2, spread=0.3, months=12),
}


def first_verdicts(seed, campaign, factor):
    """The first look at which it is called effective, and not effective. It multiplies rates by `factor`."""
    rng, n, start = np.random.default_rng(seed), campaign.aircraft, QUIET + HIGH
    months = np.arange(start + campaign.months + LOOKS)
    hours = rng.uniform(0.8, 1.2, (n, len(months)))
    own = rng.gamma(campaign.spread**-2, campaign.spread**2, (n, 1)) if campaign.spread else 1.0
    risen = (months >= QUIET) & (months < (np.inf if campaign.ends is None else start + campaign.ends))
    mean = campaign.usual * hours * own * np.where(risen, campaign.rise, 1)
    mean *= rng.gamma(0.15**-2, 0.15**2, len(months))

    def drawn(mean):
        events = rng.poisson(mean / campaign.cluster)
        return events + (events > 0) * rng.negative_binomial(np.maximum(events, 1), 1 / campaign.cluster)

    events = drawn(mean)
    seen = events[:, QUIET:start].sum(axis=1) + rng.random(n)
    place = {"worst": -seen, "best": seen, "any": rng.random(n)}[campaign.order].argsort().argsort()
    reached = round(n * campaign.reached)
    # The month in which an aircraft gets it is on neither side.
    month = np.where(place < reached, start + place * campaign.months // reached, np.inf)[:, None]
    flying = Flying(np.where(months > month, drawn(mean * factor), events).astype(float), hours)
    quiet, began = flying.where(months < QUIET), QUIET if campaign.rise > 1 else QUIET - 12
    reference, first = (quiet.events.sum() + 0.5) / quiet.exposure.sum(), {}
    for last in months[start + 1 :]:
        so_far = flying.where((months >= began) & (months <= last))
        judged = judge_modification(
            quiet, so_far.where(months < month), so_far.where(months > month), months >= start, reference
        )
        first.setdefault(judged.effect.verdict, last - start)
        if factor == 1 and Verdict.EFFECTIVE in first:
            break
    return [first.get(verdict, np.inf) for verdict in (Verdict.EFFECTIVE, Verdict.NOT_EFFECTIVE)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=400)
    parser.add_argument("--first-seed", type=int, default=1001)
    options = parser.parse_args()
    print(
        "| Campaign | Useless: ever effective | Useless: not effective in 12 months "
        "| Fix: effective in 12 months, ever | Fix: ever not effective |\n|---|---|---|---|---|"
    )
    seeds = range(options.first_seed, options.first_seed + options.cases)
    for name, campaign in CAMPAIGNS.items():
        (praised, exposed), (proven, blamed) = (
            np.array([first_verdicts(seed, campaign, factor) for seed in seeds]).T for factor in (1, 0.4)
        )
        wrong = [f"{np.isfinite(each).mean():.1%}" for each in (praised, blamed)]
        shown = f"{np.mean(proven <= 12):.0%}, {np.isfinite(proven).mean():.0%}"
        print(f"| {name} | {wrong[0]} | {np.mean(exposed <= 12):.0%} | {shown} | {wrong[1]} |", flush=True)


if __name__ == "__main__":
    main()
