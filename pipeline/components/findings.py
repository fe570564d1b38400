"""What a review says about a part, as plain data. Days and periods are text, such as `2024-03-05`.

Aircraft, operators and units are named only in fields called `tail`, `operator` and `serial`, never in a
sentence, so that a report can hide them. None stands for a figure that is not known or has no bound.
"""

from dataclasses import dataclass

from pipeline.components.plots import Plot
from pipeline.privacy import Code, Sentence
from pipeline.stats.life import Guarantee
from pipeline.stats.wear import Inspection


@dataclass(frozen=True)
class Bounded:
    value: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class RemovalFigures:
    """Over the months `first` to `last`. `exposure` is the aircraft's usage; each bound is one-sided."""

    first: str
    last: str
    exposure: float | None
    unscheduled: int
    scheduled: int
    confirmed: int
    no_fault_found: int
    mtbur: Bounded | None
    mtbf: Bounded | None
    no_fault_share: Bounded | None
    confidence: float


@dataclass(frozen=True)
class RogueUnit:
    """`tail` and `position` say where it is now; `tail` is empty while it is off the aircraft."""

    serial: str
    removals: int
    no_fault_found: int
    last_removed: str
    tail: str
    position: str


@dataclass(frozen=True)
class Removal:
    serial: str
    tail: str
    position: str
    removed: str
    age: float | None
    finding: Code[str]


@dataclass(frozen=True)
class Forecast:
    """Failures from the end of the review to the end of `through`, and the 95% range of their count."""

    through: str
    expected: float
    fewest: int
    most: int | None
    extrapolated: bool


@dataclass(frozen=True)
class OldUnit:
    serial: str
    tail: str
    position: str
    age: float


@dataclass(frozen=True)
class Replacement:
    """The age to replace at, for a `cost_ratio` or a `risk`; None, with what follows it, where none pays.

    `avoided` is a share of the failures, and `failures_a_year` their number without and with the limit.
    A unit taken off has `wasted` of life left on average. `past` counts the fitted units beyond the age.
    """

    cost_ratio: float | None
    risk: float | None
    sentence: Sentence[str]
    age: float | None = None
    failed_before: Bounded | None = None
    avoided: float | None = None
    failures_a_year: tuple[float, float] | None = None
    wasted: float | None = None
    wasted_share: float | None = None
    saving: float | None = None
    past: int = 0
    units: tuple[OldUnit, ...] = ()
    beyond_oldest: bool = False
    wear_out_shown: bool = False
    plot: Plot | None = None


@dataclass(frozen=True)
class Spares:
    """`spares` cover the removals of `lead_time` days at `confidence`. `expected` is their mean."""

    lead_time: float
    confidence: float
    expected: float
    spares: int
    sentence: Sentence[str]


@dataclass(frozen=True)
class StandOut:
    """Units of one `operator`, `position` or fleet fail sooner; the fields of the other two are empty.

    `expected` is their failures if, age for age, they failed like the rest. For a fleet the rest is one
    other `fleet`, so that an audience gets only the comparisons that it may see.
    """

    operator: str
    position: str
    fleet: str
    against_fleet: bool
    failures: int
    expected: float
    plot: Plot | None


@dataclass(frozen=True)
class ModeFinding:
    """One failure mode, with the others as suspensions."""

    mode: str
    failures: int
    pattern: Code[str]
    shape: Bounded | None
    b10: Bounded | None


@dataclass(frozen=True)
class RemovalRise:
    """A confirmed rise in unscheduled removals, from the period `since`. `expected` is at the former rate."""

    since: Code[str]
    removals: int
    expected: float
    exposure: float
    sentence: Sentence[str]
    plot: Plot
    ata: str = ""  # the chapter whose defects the removals go with, if the data show one


@dataclass(frozen=True)
class LifeFinding:
    """`pattern` is `wear-out`, `early failure` or `no conclusion`. Bounds are two-sided 95%.

    `failure_ages` are the least, the median and the greatest. `removals` are the period's unscheduled ones.
    """

    failures: int
    suspensions: int
    pattern: Code[str]
    sentence: Sentence[str]
    shape: Bounded | None
    scale: Bounded | None
    b10: Bounded | None
    failure_ages: tuple[float, ...]
    removals: tuple[Removal, ...]
    forecast_units: int
    forecasts: tuple[Forecast, ...]
    plots: tuple[Plot, ...]
    replacement: Replacement | None = None
    stand_outs: tuple[StandOut, ...] = ()
    modes: tuple[ModeFinding, ...] = ()


@dataclass(frozen=True)
class DueUnit:
    """`chance` is that of reaching the limit by the next review; `remaining` counts from this one."""

    tail: str
    position: str
    serial: str
    operator: str
    measured: str | None
    reading: float | None
    past_limit: bool
    chance: float
    remaining: Bounded
    extrapolated: bool = False


@dataclass(frozen=True)
class WearFinding:
    """`due` holds the units with a chance of 10% or more, soonest first; `likely` counts those above 50%.

    `trust` says how the model stood up to the measurements; a unit's bounds are None where it did not.
    """

    parameter: Sentence[str]
    unit: Sentence[str]
    nominal: float
    limit: float
    limit_reading: float | None
    sentence: Sentence[str]
    followed: int
    likely: int
    expected: float
    due: tuple[DueUnit, ...]
    plots: tuple[Plot, ...]
    trust: Sentence[str] = ""
    doubted: bool = False
    inspection: Inspection | None = None
    proposal: Sentence[str] = ""


@dataclass(frozen=True)
class PartFinding:
    """One part on one fleet. Only parts named in the settings have `life` and `wear`."""

    fleet: str
    part: str
    name: Sentence[str]
    needs_action: bool
    headline: Sentence[str]
    basis: str
    quantity: int
    quantity_inferred: bool
    fitted: int
    removals: RemovalFigures
    rogues: tuple[RogueUnit, ...]
    life: LifeFinding | None
    wear: tuple[WearFinding, ...]
    notes: Sentence[tuple[str, ...]]
    guarantee: Guarantee | None = None
    guarantee_sentence: Sentence[str] = ""
    rise: RemovalRise | None = None
    spares: Spares | None = None
