"""What detection is given, and what it answers."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.rates import Confidence

WINDOW = 36
CLEAR, WATCH, ALERT = 0, 1, 2

Memory = dict[str, Floats]


class Reason(StrEnum):
    """Why a series is in its state, or why it has just changed to it."""

    SUSTAINED_RISE = "sustained_rise"
    SPIKE = "spike"
    ABOVE_REQUIREMENT = "above_requirement"
    ABOVE_REFERENCE = "above_reference"
    ABOVE_SIGMA_LIMIT = "above_sigma_limit"
    ABOVE_POISSON_LIMIT = "above_poisson_limit"
    ABOVE_FIXED_LEVEL = "above_fixed_level"
    UNFAVOURABLE = "unfavourable"
    SHORT_HISTORY = "short_history"
    RECOVERED = "recovered"
    NEW_LEVEL = "new_level"
    UNCONFIRMED = "unconfirmed"
    ACCEPTED = "accepted"
    DATA_ENDED = "data_ended"
    NO_DATA = "no_data"
    QUIET = "quiet"


REASONS: dict[str, str] = {
    Reason.SUSTAINED_RISE: "the rate has been above its baseline for longer than chance explains",
    Reason.SPIKE: "one period had far more events than chance explains",
    Reason.ABOVE_REQUIREMENT: "the rate is above the stated requirement",
    Reason.ABOVE_REFERENCE: "the lower bound of the rate is above the reference",
    Reason.ABOVE_SIGMA_LIMIT: "the rate is above the limit set in standard deviations",
    Reason.ABOVE_POISSON_LIMIT: "the count is above the Poisson limit",
    Reason.ABOVE_FIXED_LEVEL: "a fixed alert level is exceeded",
    Reason.UNFAVOURABLE: "the tendency is unfavourable, but not confirmed",
    Reason.SHORT_HISTORY: "the tendency is unfavourable, with too little history to confirm it",
    Reason.RECOVERED: "the rate has come back down",
    Reason.NEW_LEVEL: "the higher rate has lasted twelve periods and is now the baseline",
    Reason.UNCONFIRMED: "later periods did not bear the rise out, so the baseline was probably low by chance",
    Reason.ACCEPTED: "the new level was accepted",
    Reason.DATA_ENDED: "there have been no data for twelve periods",
    Reason.NO_DATA: "the period has no rate",
    Reason.QUIET: "there is no sign of a rise",
}


@dataclass(frozen=True)
class FixedLevels:
    """By series, per unit of exposure; NaN for none."""

    exceeded: Bools  # its own level, or that of some of its reports
    mean: Floats
    level: Floats


@dataclass(frozen=True)
class Evidence:
    """One row per series. `events` and `exposure` have WINDOW columns and end with the period judged."""

    events: Floats  # NaN where unknown
    exposure: Floats  # NaN where unknown
    reference: Floats  # W0 of this period per unit of exposure; NaN for none
    required: Bools  # the reference is a stated requirement
    provisional: Bools  # the period may be incomplete: it can open an alert, but not end one
    accepted: Bools  # a person accepted the new level as of this period
    pool: Ints  # series with the same number learn from each other how noisy counts are
    # The rest is what else is known of the series. Each may be left out.
    per_year: int = 12  # periods
    family: Ints | None = None  # series with the same number learn their season from each other
    ceiling: Floats | None = None  # each series' own `false_per_1000`
    chapter: Ints | None = None  # the row of a section's chapter; −1 for none
    log_rate: Floats | None = None  # by period, of the rest of the fleet's log; NaN where there is none
    thinned: Bools | None = None  # that log has thinned out, so the series is held against it
    explained: Bools | None = None  # by period: it has a known cause, and is no part of a baseline
    excused: Bools | None = None  # the open alert has a known cause, so its level is not adopted
    fixed: FixedLevels | None = None


@dataclass(frozen=True)
class Rule:
    name: str = "confirmed"
    false_per_1000: float = 5
    confidence: Confidence = field(default_factory=Confidence)
    sigmas: float = 2
    sample_sd: bool = True
    three_period: bool = False
    poisson_confidence: float = 0.95
    adjusted: bool = True  # `confirmed` allows for seasons and a thinning log, and corrects a low baseline


def _nothing() -> Any:
    return np.zeros(0)


@dataclass(frozen=True)
class Verdicts:
    state: Ints
    reason: NDArray[np.str_]
    span: Ints  # periods that the rise has lasted, this one included; 0 for a quiet series
    baseline: Floats  # the rate the series is held against, frozen while in alert
    level: Floats  # a rate above this raises an alert by itself; NaN for none
    memory: Memory
    harmonics: Floats = field(default_factory=_nothing)  # of the season, as seen from this period
    # Of the rest of the log when the baseline holds; 0 if the series is not held against it.
    log_rate: Floats = field(default_factory=_nothing)
    # Of the span of an alert that has just opened: how many times likelier its counts are with a rise than
    # without; and its events, exposure and expected events, and its baseline's events and exposure.
    odds: Floats = field(default_factory=_nothing)
    totals: Floats = field(default_factory=_nothing)


@dataclass(frozen=True)
class History:
    """The evidence as a rule sees it. Unknown periods hold zero events in zero exposure.

    For an adjusted rule, exposure is weighted by the season and by how full the log is.

    The tables are stored period by period (Fortran order), which makes sums along a row fast.
    """

    events: Floats
    exposure: Floats
    reference: Floats  # raised to the adopted level, where there is one
    required: Bools
    pool: Ints
    usable: Bools  # per period: known, at the present level, and outside the last alert
    adopted: Bools  # a new level has taken the place of the reference
    alert_span: Ints  # of an open alert, this period included; else 0
    alert_baseline: Floats
    high_periods: Ints  # that an open alert has had before its calm run, from the one that opened it
    calm_span: Ints  # periods since the calm run of an open alert began, this one included; else 0
    age: Ints = field(
        default_factory=_nothing
    )  # periods with data that an open alert has had before this one
    ceiling: Floats = field(default_factory=_nothing)
    season_doubt: Floats = field(default_factory=_nothing)
    chapter: Ints = field(default_factory=_nothing)
    fixed: FixedLevels | None = None

    @property
    def stated(self) -> Bools:
        """Held against the requirement itself, not against a level accepted above it."""
        return self.required & ~self.adopted


@dataclass(frozen=True)
class Signal:
    """What a rule makes of the period."""

    raised: Bools
    calm: Bools  # read only for series in alert
    span: Ints
    baseline: Floats
    level: Floats
    short_history: Bools
    reason: NDArray[np.str_]  # of an alert, new or open
    calm_periods: Ints | int = 1  # in a row, to end an alert
    odds: Floats | None = None  # of the span; None if the rule does not weigh evidence
    doubted: Bools | bool = False  # the periods since an open alert began no longer show a rise


def last(periods: Ints | Floats) -> Bools:
    """Per series and period of the window: whether it is one of that many latest periods."""
    ago = np.arange(WINDOW, 0, -1, dtype=np.int8)[:, None]
    return np.asarray(ago <= np.minimum(periods, WINDOW).astype(np.int8)).T
