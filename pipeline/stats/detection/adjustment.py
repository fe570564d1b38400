"""What a period is expected to have beyond its exposure: the season, and how full the log is.

Both are frozen with the baseline while an alert is open.
"""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.detection import season
from pipeline.stats.detection.confirmed import SPANS, before_any_rise
from pipeline.stats.detection.model import WINDOW, Evidence, History, Memory, last

SEASON = [f"season_{number}" for number in range(1, season.HARMONICS + 1)]
_AGO = np.arange(WINDOW)[::-1]
_NEWEST = 2  # periods that teach no season, since a rise may have begun in them without showing yet
_EMPTIEST_LOG = 0.1


@dataclass(frozen=True)
class Adjustment:
    harmonics: Floats
    log_rate: Floats
    factors: Floats  # by period
    doubt: Floats  # by span: the variance of its mean factor, as far as the season is uncertain

    @classmethod
    def none(cls, size: int) -> "Adjustment":
        return cls(
            np.zeros((size, season.HARMONICS)),
            np.zeros(size),
            np.ones((size, WINDOW)),
            np.zeros((size, len(SPANS))),
        )


def adjustment(evidence: Evidence, history: History, memory: Memory, learnable: Bools) -> Adjustment:
    """`learnable` marks the periods that may teach a season. A requirement holds all year, for any log."""
    is_open, free = history.alert_span > 0, ~history.stated
    log_rate = np.where(is_open, memory["log_rate"], _usual_log_rate(evidence)) * free
    fullness = 1.0 if evidence.log_rate is None else log_factors(evidence.log_rate, log_rate[:, None])
    history = replace(history, exposure=history.exposure * fullness)

    quiet = learnable & before_any_rise(history) & ~last(np.full(len(free), _NEWEST))
    family = np.arange(len(free)) if evidence.family is None else evidence.family
    own = history.chapter < 0
    events, exposure = history.events * quiet, history.exposure * quiet
    # A section has too few events to show a season, and takes its chapter's.
    taken = (own.cumsum() - 1)[np.where(own, np.arange(len(own)), history.chapter)]
    harmonics, spread = (
        each[taken]
        for each in season.season(
            events[own], exposure[own], family[own], history.pool[own], evidence.per_year
        )
    )
    frozen = season.one_period_on(np.column_stack([memory[name] for name in SEASON]), evidence.per_year)
    harmonics = np.where(is_open[:, None], frozen, harmonics.round(4)) * free[:, None]
    factors = season.factors(harmonics, _AGO, evidence.per_year) * fullness
    return Adjustment(
        harmonics, log_rate, factors, season.doubt(spread, SPANS, evidence.per_year) * free[:, None]
    )


def log_factors(log_rate: Floats, usual: Floats | float) -> Floats:
    """How full the log is in each period; 1 where that is not known, or `usual` is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        factors = log_rate / usual
    return np.where(np.isfinite(factors), np.maximum(factors, _EMPTIEST_LOG), 1.0)


def _usual_log_rate(evidence: Evidence) -> Floats:
    if evidence.log_rate is None or evidence.thinned is None:
        return np.zeros(len(evidence.events))
    known = np.isfinite(evidence.log_rate)
    return np.asarray(
        evidence.thinned * evidence.log_rate.sum(axis=1, where=known) / known.sum(axis=1).clip(1)
    )
