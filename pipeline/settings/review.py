"""Settings that decide the figures of a review: kinds, groups, references, priors and alert rules."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from pipeline.ata import ata_code
from pipeline.errors import InputError
from pipeline.periods import Every, Period
from pipeline.settings.toml import Section

Basis = Literal["hours", "cycles"]
Level = Literal["fleet", "operator", "ata", "section", "tail"]
RuleName = Literal["confirmed", "w", "sigma", "poisson", "levels"]
BoundConfidence = Annotated[float, Field(gt=0.5, lt=1)]


def _period_text(value: object) -> str:
    try:
        return str(Period.parse(str(value)))
    except InputError as error:
        raise ValueError(str(error)) from None


def _chapter(value: object) -> str:
    try:
        return ata_code(str(value))
    except InputError as error:
        raise ValueError(str(error)) from None


PeriodText = Annotated[str, BeforeValidator(_period_text)]
Chapter = Annotated[str, BeforeValidator(_chapter)]


class Review(Section):
    """What a review covers, and who approves it."""

    every: Every = "month"
    """The length of a period."""
    confidence: BoundConfidence = 0.95
    """The confidence of each bound, so that 0.95 spans 90%."""
    lower_confidence: BoundConfidence | None = None
    """That of the lower bound alone. Default: `confidence`."""
    upper_confidence: BoundConfidence | None = None
    """That of the upper bound alone. Default: `confidence`."""
    by: list[Annotated[list[Level], Field(min_length=1)]] = Field(
        default=[["fleet"], ["fleet", "operator"], ["fleet", "ata"]], min_length=1
    )
    """The groups to review. The fleet is always reviewed."""
    fleets: list[str] | None = Field(default=None, min_length=1)
    """The only fleets to follow. The flying and events of others stay stored, and are in no figure. Default:
    all.
    """
    approval: bool = Field(default=False, exclude=True)  # no figure depends on it
    """Audiences other than the experts [wait for a release](sign-off.md). `init` writes `true`."""


class Kind(Section):
    """A kind of event. A table with a new name adds one.

    The standard kinds are `failure`, `incident`, `accident`, `cancellation`, `delay`, `in_flight_damage` and
    `diversion`. `engine_shutdown`, `engine_removal`, `turn_back`, `ground_return` and `rejected_take_off` are
    known too, and appear once a feed reports them or their table changes something.
    """

    label: str | None = None
    """The plural that reports use. Default: made from its name."""
    basis: Basis | None = None
    """What its rates are divided by. Default: hours; cycles for a fleet that reports no hours."""
    per: PositiveFloat = 1000
    """Rates are per this many hours or cycles. Accidents have 100,000 unless stated."""
    dangerous: bool = False
    """Report each event when it arrives. Accidents are dangerous unless stated."""
    rule: RuleName | None = None
    """Its own alert rule. Default: that of `[alerts]`."""
    aliases: list[str] = []
    """Other names that files use for it."""


STANDARD_KINDS = {
    "failure": {"label": "failures"},
    "incident": {"label": "incidents"},
    "accident": {"label": "accidents", "per": 100_000, "dangerous": True},
    "cancellation": {"label": "cancellations"},
    "delay": {"label": "delays"},
    "in_flight_damage": {"label": "in-flight damage events"},
    "diversion": {"label": "diversions"},
    "engine_shutdown": {"label": "engine shutdowns"},
    "engine_removal": {"label": "engine removals"},
    "turn_back": {"label": "turn-backs"},
    "ground_return": {"label": "returns to the gate"},
    "rejected_take_off": {"label": "rejected take-offs"},
}
ENGINE_KINDS = ("engine_shutdown", "engine_removal")
RARE_KINDS = (
    *ENGINE_KINDS,
    "turn_back",
    "ground_return",
    "rejected_take_off",
)  # with series only where reported


class Scope(Section):
    """Which series and periods an entry applies to. What is left out matches anything."""

    kind: str | None = None
    """Only this kind."""
    fleet: str | None = None
    """Only this fleet."""
    operator: str | None = None
    """Only this operator."""
    ata: Chapter | None = None
    """Only this chapter or section."""
    start: PeriodText | None = Field(default=None, alias="from")
    """The first period that it applies to."""
    end: PeriodText | None = Field(default=None, alias="to")
    """The last period that it applies to."""
    per: PositiveFloat | None = None
    """Its figures are per this many hours or cycles. Default: the kind's."""
    basis: Basis | None = None
    """Only rates on this basis. Default: the kind's."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.start and self.end and Period.parse(self.start).first_day > Period.parse(self.end).last_day:
            raise ValueError("'from' is after 'to'. Swap them.")
        return self


class Reference(Scope):
    """W0, the rate that a series is held against. Where no entry applies, it is `trailing` over 12 periods.

    The entry that narrows most wins, and in a tie the one that names a chapter, then an operator, then a
    fleet. A requirement without `ata` does not apply to single chapters.
    """

    method: Literal["requirement", "initial", "trailing", "peers"] = "requirement"
    """`requirement` is the stated `rate`, and needs a `kind`. `trailing` is the estimate over the last
    `periods`, of which three must have a rate; `initial` over the first with a rate. `peers` is that of the
    fleet's other operators in the same period, for series by operator.
    """
    rate: PositiveFloat | None = None
    """The required rate."""
    periods: int = Field(default=12, ge=1, le=120)
    """How many periods `trailing` and `initial` take."""

    @model_validator(mode="after")
    def _has_what_its_method_needs(self) -> Self:
        if self.method == "requirement" and (self.rate is None or self.kind is None):
            raise ValueError("a requirement needs a kind and a rate. Add them, or choose another method.")
        if self.method != "requirement" and self.rate is not None:
            raise ValueError(f"method '{self.method}' takes no rate. Remove it, or use \"requirement\".")
        return self


class Prior(Scope):
    """A range that a rate is [known to lie in](methods.md#rates-and-intervals), which narrows its interval.

    Entries are chosen like references. One without `ata` does not apply to single chapters.
    """

    kind: str
    """The kind of event."""
    low: float = Field(default=0, ge=0)
    """The least that the rate can be."""
    high: PositiveFloat
    """The most that it can be."""

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.low >= self.high:
            raise ValueError("'low' must be below 'high'.")
        return self


class Alerts(Section):
    """How [alerts](alerts.md) are raised."""

    rule: RuleName = "confirmed"
    """The [rule](alert-methods.md#the-rules) for all kinds that name none of their own."""
    false_per_year: float = Field(default=0.5, ge=0.01, le=50)
    """For `confirmed`: the false findings allowed for each fleet and year."""
    false_per_1000: float = Field(default=5, gt=0, le=100)
    """In place of `false_per_year`: a ceiling on new false alerts per 1,000 series-periods, so that more
    series give more false alarms. Both together are refused. Default: not used.
    """
    sigmas: PositiveFloat = 2
    """For `sigma`: the standard deviations above the mean."""
    sd: Literal["sample", "population"] = "sample"
    """For `sigma`: which standard deviation."""
    three_period: bool = False
    """For `sigma`: judge the rate of three periods together."""
    poisson_confidence: BoundConfidence = 0.95
    """For `poisson`: the chance that an ordinary count stays within the limit."""

    @property
    def budget(self) -> float | None:
        """False findings for each fleet and year; None where a ceiling per 1,000 is stated in its place."""
        return None if "false_per_1000" in self.model_fields_set else self.false_per_year

    @model_validator(mode="after")
    def _has_one_limit(self) -> Self:
        if {"false_per_year", "false_per_1000"} <= self.model_fields_set:
            raise ValueError("false_per_year and false_per_1000 limit the same thing. Remove false_per_1000.")
        return self
