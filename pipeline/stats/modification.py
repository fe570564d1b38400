"""Did a modification work, when it reached the aircraft one by one? Modified flying against unmodified.

The worst aircraft usually get it first. Some of them are truly worse, and some were only unlucky, so each
aircraft's exposure is weighted by as much of its earlier excess as chance does not explain. The aircraft
that still wait are a control: a fall that they share is not the modification's doing.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.comparison import dispersion
from pipeline.stats.effect import Effect, Periods, Verdict, judge_action
from pipeline.stats.rates import Confidence

# These were set by simulation; benchmarks/modifications.py measures the result.
_SHARE_FOR_THE_CONTROL = 0.2  # of the risk, for modified against waiting aircraft in the same periods
# The waiting aircraft have stayed high at this log likelihood ratio. Where they flew too little to reach it,
# and will fly no more, it is enough to be within so many standard deviations of what staying high gives.
_STAYED_HIGH, _NEAR_ENOUGH = 2.3, 1.5
_FELL_LATER = 1.4  # a log likelihood ratio for a fall in their latest periods


@dataclass(frozen=True)
class Flying:
    """A row for each aircraft and a column for each period. What does not count has no exposure."""

    events: Floats
    exposure: Floats

    def where(self, wanted: Bools) -> "Flying":
        wanted = wanted & (self.exposure > 0)
        return Flying(np.where(wanted, self.events, 0.0), np.where(wanted, self.exposure, 0.0))

    def periods(self, levels: Floats) -> Periods:
        return Periods(self.events.sum(axis=0), levels @ self.exposure)


@dataclass(frozen=True)
class Modification:
    effect: Effect
    levels: Floats  # of each aircraft, as a multiple of the fleet's
    fell_without_it: bool  # the rate fell, but the aircraft that waited did not do clearly worse


def judge_modification(
    quiet: Flying,
    unmodified: Flying,
    modified: Flying,
    campaign: Bools,
    reference: float,
    *,
    required: bool = False,
    confidence: Confidence | None = None,
) -> Modification:
    """As `judge_action`. The three have the same aircraft and periods, and `quiet` is before the rise.

    `campaign` marks the periods from that in which the first aircraft got it.
    """
    confidence = confidence or Confidence()
    earlier, waiting = unmodified.where(~campaign), unmodified.where(campaign)
    known = np.where(quiet.exposure > 0, [quiet.events, quiet.exposure], [earlier.events, earlier.exposure])
    levels = own_levels(Flying(*known))
    before, after = unmodified.periods(levels), modified.periods(levels)
    effect = judge_action(
        before, after, reference, quiet=quiet.periods(levels), required=required, confidence=confidence
    )
    risk = _SHARE_FOR_THE_CONTROL * (1 - confidence.upper)
    if effect.verdict == Verdict.EFFECTIVE:
        stayed_high = _stayed_high(earlier.periods(levels), waiting.periods(levels), after)
        if not stayed_high and _chance_of_so_few(after, waiting.periods(levels)) >= risk:
            return Modification(Effect(Verdict.TOO_EARLY, effect.ratio, None), levels, True)
    return Modification(effect, levels, False)


def own_levels(flying: Flying) -> Floats:
    """Each aircraft's rate over its fleet's, shrunk toward 1 as far as chance explains the differences."""
    flown = flying.exposure.sum(axis=0)
    expected = flying.exposure @ (flying.events.sum(axis=0) / np.where(flown > 0, flown, 1))
    events, seen = flying.events.sum(axis=1), expected > 0
    if seen.sum() < 2:
        return np.ones(len(events))
    noise = dispersion(flying.events, flying.exposure)
    excess = ((events - expected)[seen] ** 2 / expected[seen]).sum() - noise * (seen.sum() - 1)
    variance = max(excess, 0.0) / (expected.sum() - (expected**2).sum() / expected.sum())
    return np.asarray((noise + variance * events) / (noise + variance * expected))


def _stayed_high(earlier: Periods, waiting: Periods, modified: Periods) -> bool:
    """Whether the waiting aircraft fit the earlier rate rather than the modified one; also if none flew."""
    # Since each period in turn, the latest first: they may have fallen part of the way through.
    events, exposure = (np.cumsum(np.flip(each)) for each in (waiting.events, waiting.exposure))
    if not exposure[-1] or not np.sum(earlier.exposure):
        return not exposure[-1]
    high, low = ((np.sum(each.events) + 0.5) / np.sum(each.exposure) for each in (earlier, modified))
    step, needed = np.log(high / low), _STAYED_HIGH
    if not np.asarray(waiting.exposure)[np.flatnonzero(modified.exposure)[-1]]:
        usual = high * exposure[-1]
        needed = min(needed, (usual - _NEAR_ENOUGH * np.sqrt(usual)) * step - (high - low) * exposure[-1])
    odds = events * step - (high - low) * exposure
    return bool(step > 0 and odds[-1] > needed and odds.min() > min(needed, 0) - _FELL_LATER)


def _chance_of_so_few(modified: Periods, waiting: Periods) -> float:
    """That the modified aircraft get no more of the events of the periods in which both kinds flew."""
    (m1, t1), (m0, t0) = (np.array([each.events, each.exposure]) for each in (modified, waiting))
    both = (t1 > 0) & (t0 > 0)
    events, own = (m1 + m0)[both], m1[both].sum()
    if own >= events.sum():
        return 1.0
    # A binomial with the mean share varies at least as much as the periods' own binomials together.
    share = events @ (t1[both] / (t1 + t0)[both]) / events.sum()
    return float(special.betainc(events.sum() - own, own + 1, 1 - share))
