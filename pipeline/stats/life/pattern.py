"""What the Weibull shape means, said only when the evidence supports it."""

import math
from dataclasses import dataclass

from scipy import special

from pipeline.stats import power_law
from pipeline.stats.life.bounds import shape_evidence
from pipeline.stats.life.fit import fit_life
from pipeline.stats.life.lives import Lives


@dataclass(frozen=True)
class Pattern:
    """`finding` is `wear-out`, `early failure` or `no conclusion`.

    `bounds` are those of the Weibull fit; `small_sample_bounds` keep their confidence with few failures.
    """

    finding: str
    sentence: str
    shape: float
    bounds: tuple[float, float]
    small_sample_bounds: tuple[float, float]
    confidence: float


def failure_pattern(lives: Lives, confidence: float = 0.95) -> Pattern:
    """Judged on the two-parameter Weibull by maximum likelihood; NoLifeFitError where that has no fit.

    Bounds on the log scale claim wear-out too readily with few failures. So a finding needs both those
    bounds on one side of 1, and a one-sided small-sample test at `confidence` that agrees.
    """
    fit = fit_life(lives, confidence=confidence)
    shape, (lower, upper) = math.exp(fit.model.theta[0]), fit.bounds["shape"]
    lower, upper = lower or 0.0, upper or float("inf")
    score, careful = _evidence(lives, confidence) if lives.after is None else shape_evidence(fit)
    needed = special.ndtri(confidence)

    figures = f"shape {shape:.3g}, {100 * confidence:g}% bounds {lower:.3g} to {upper:.3g}"
    finding = "no conclusion"
    if lower > 1 and score > needed:
        finding, words = "wear-out", "The part wears out: the older a unit, the likelier it is to fail"
    elif upper < 1 and score < -needed:
        finding, words = "early failure", "The part fails early: a young unit is likelier to fail than an old"
    elif lower > 1 or upper < 1:
        words = "There are too few failures to trust the bounds, or to say whether the risk changes with age"
    else:
        words = "The lives do not show whether the risk of failure rises or falls with age"
    sentence = f"{words} ({figures})."
    if finding != "no conclusion" and careful[0] <= 1 <= careful[1]:
        sentence += " The evidence is thin, and more failures could overturn it."
    return Pattern(finding, sentence, shape, (lower, upper), careful, confidence)


def _evidence(lives: Lives, confidence: float) -> tuple[float, tuple[float, float]]:
    data = lives.profile()
    law = power_law.maximum(data)
    # A failure cuts the time at risk short; wholly so when the record stops at one.
    stops_at_a_failure = lives.time[lives.failed].max() == lives.time.max()
    depletion = 1.0 if stops_at_a_failure else lives.failures / lives.units
    score = power_law.evidence(data, law, 1.0, depletion)
    return score, power_law.small_sample_bounds(data, law, confidence, depletion)
