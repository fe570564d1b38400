"""What a review says about a part, as plain data. Days and periods are text, such as `2024-03-05`.

Aircraft, operators and units are named only in fields called `tail`, `operator` and `serial`, never in a
sentence, so that a report can hide them. None stands for a figure that is not known or has no bound.
"""

from dataclasses import dataclass

from pipeline.components.plots import Plot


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
    finding: str


@dataclass(frozen=True)
class Forecast:
    """Failures from the end of the review to the end of `through`, and the 95% range of their count."""

    through: str
    expected: float
    fewest: int
    most: int | None
    extrapolated: bool


@dataclass(frozen=True)
class LifeFinding:
    """`pattern` is `wear-out`, `early failure` or `no conclusion`. Bounds are two-sided 95%.

    `failure_ages` are the least, the median and the greatest. `removals` are the period's unscheduled ones.
    """

    failures: int
    suspensions: int
    pattern: str
    sentence: str
    shape: Bounded | None
    scale: Bounded | None
    b10: Bounded | None
    failure_ages: tuple[float, ...]
    removals: tuple[Removal, ...]
    forecast_units: int
    forecasts: tuple[Forecast, ...]
    plots: tuple[Plot, ...]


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


@dataclass(frozen=True)
class WearFinding:
    """`due` holds the units with a chance of 10% or more, soonest first; `likely` counts those above 50%."""

    parameter: str
    unit: str
    nominal: float
    limit: float
    limit_reading: float | None
    sentence: str
    followed: int
    likely: int
    expected: float
    due: tuple[DueUnit, ...]
    plots: tuple[Plot, ...]


@dataclass(frozen=True)
class PartFinding:
    """One part on one fleet. Only parts named in the settings have `life` and `wear`."""

    fleet: str
    part: str
    name: str
    needs_action: bool
    headline: str
    basis: str
    quantity: int
    quantity_inferred: bool
    fitted: int
    removals: RemovalFigures
    rogues: tuple[RogueUnit, ...]
    life: LifeFinding | None
    wear: tuple[WearFinding, ...]
    notes: tuple[str, ...]
